// The app's own rules reach every record, whenever and wherever the call was made.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { beforeAll, describe, expect, test } from 'vitest';
import { bundle } from '../../browser/support/bundle.ts';
import { collector, freshPackage } from '../../support/capture.ts';

const redact = { keys: ['ssn'] };

const CALLS = {
  'a label': (log) => log.info('ssn:', 'S3CRET-1'),
  'a label among arguments': (log) => log.info('user', 7, 'ssn:', 'S3CRET-1'),
  'a label with a warning': (log) => log.warn('ssn:', 'S3CRET-1'),
  'a specifier': (log) => log.info('ssn=%s', 'S3CRET-1'),
  'a placeholder after a built-in key': (log) => log.info('retry with token={t}', { t: 'S3CRET-1' }),
  "a placeholder after the app's key": (log) => log.info('look up ssn={n}', { n: 'S3CRET-1' }),
  'a placeholder with a path': (log) => log.info('look up ssn: {user.n}', { user: { n: 'S3CRET-1' } }),
  'bound fields': (log) => log.with({ ssn: 'S3CRET-1' }).info('hello {ssn}'),
  'a note': (log) => log.action('pay', (action) => action.note('ssn={n}', { n: 'S3CRET-1' })),
  "an error's property": (log) => log.error(Object.assign(new Error('no'), { ssn: 'S3CRET-1' })),
};

let kit;
beforeAll(async () => {
  kit = await bundle('test/worker/thread-kit.ts', { format: 'iife', name: 'kit' });
});

function expectHidden(records) {
  expect(JSON.stringify(records)).toContain('[redacted]');
  expect(JSON.stringify(records)).not.toContain('S3CRET');
}

describe.each(Object.entries(CALLS))('%s', (_, call) => {
  test.each(['before', 'after'])('%s the configuration', async (when) => {
    const { configure, getLogger } = await freshPackage();
    const sink = collector();
    if (when === 'before') call(getLogger());
    configure({ sinks: [sink], redact });
    if (when === 'after') call(getLogger());
    expectHidden(sink.records);
  });

  test('in a worker that forwards to the page', async () => {
    const { configure, flush } = await freshPackage();
    const { receiveLogs } = await import('hindlog/worker');
    const sink = collector();
    configure({ sinks: [sink], redact });
    const worker = new Worker(`${kit}\nkit.forwardLogs(); (${call})(kit.getLogger());`, { eval: true });
    receiveLogs(worker);
    await once(worker, 'exit');
    await flush();
    expectHidden(sink.records);
  });
});

test('fields that withContext bound before the configuration, in a record after it', async () => {
  const { configure, getLogger, withContext } = await freshPackage();
  const sink = collector();
  withContext({ fields: { ssn: 'S3CRET' } }, () => {
    configure({ sinks: [sink], redact });
    getLogger().info('hello {ssn}');
    getLogger().action('pay', () => {});
  });
  expectHidden(sink.records);
});
