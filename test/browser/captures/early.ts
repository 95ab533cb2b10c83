import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { beforeAll, expect, test } from 'vitest';
import { alias } from '../../../vitest.config.mjs';
import { inBrowsers } from '../support/suite.ts';

const APP = {
  'main.js': `
    import { getLogger } from 'hindlog';
    import { captureEarly } from 'hindlog/browser';
    captureEarly();
    captureEarly();
    getLogger().debug('before');
    window.fail = (message) => new Promise((resolve) => {
      addEventListener('error', (event) => resolve(event.preventDefault()), { once: true });
      setTimeout(() => { throw new Error(message); });
    });
    window.reject = (message) => new Promise((resolve) => {
      addEventListener('unhandledrejection', resolve, { once: true });
      Promise.reject(new Error(message));
    });
    window.log = getLogger();
    window.loadCopy = (url = '/kit.js') => import(/* @vite-ignore */ url);
    window.loadKit = () => import('./logging.js').then((kit) => kit.begin);`,
  'logging.js': `
    import { stats } from 'hindlog';
    import { start } from 'hindlog/browser';
    export const begin = (options) => (start(options), stats());`,
};

let chunks;
beforeAll(async () => {
  const root = mkdtempSync(join(tmpdir(), 'hindlog-early-'));
  for (const [name, code] of Object.entries(APP)) writeFileSync(join(root, name), code);
  const options = { write: false, rollupOptions: { input: join(root, 'main.js') } };
  ({ output: chunks } = await build({
    root,
    configFile: false,
    logLevel: 'silent',
    resolve: { alias },
    build: options,
  }));
  rmSync(root, { recursive: true });
});

test('the first chunk has nothing else of hindlog/browser', () => {
  const first = chunks.find(({ isEntry }) => isEntry);
  const loaded = chunks.filter((each) => each === first || first.imports.includes(each.fileName));
  const modules = loaded.flatMap(({ modules }) => Object.entries(modules));
  const ours = modules.filter(([id, { renderedLength }]) => renderedLength && /src\/(browser|idb)\//.test(id));
  expect(ours.map(([id]) => id.split('src/').pop())).toEqual(['browser/errors/early.ts']);
  expect(gzipSync(ours[0][1].code).length).toBeLessThan(600);
});

inBrowsers('captureEarly', (web) => {
  function open() {
    for (const { fileName, code } of chunks) web.server.serve(`/${fileName}`, code);
    const page = `<!doctype html><script type="module" src="/${chunks.find(({ isEntry }) => isEntry).fileName}"></script>`;
    return web.open(web.server.serve('/app', page, 'text/html'));
  }

  test('errors from before start() keep their time, page and story, and none comes twice', async () => {
    const tab = await open();
    const { records, loaded } = await tab.evaluate(async () => {
      await fail('thrown');
      await reject('rejected');
      await new Promise((resolve) => setTimeout(resolve, 5));
      history.pushState(null, '', '/next');
      const loaded = Date.now();
      const records = [];
      const options = { console: false, ring: false, sinks: [{ write: (record) => records.push(record) }] };
      const begin = await loadKit();
      begin(options);
      await fail('after');
      begin(options);
      return { records, loaded };
    });
    const { origin } = web.server;
    expect(records.map(({ message, time, page }) => [message, time < loaded, page?.url])).toEqual([
      ['before', true, undefined],
      ['Uncaught Error: thrown', true, `${origin}/app`],
      ['Unhandled rejection: Error: rejected', true, `${origin}/app`],
      ['Uncaught Error: after', false, `${origin}/next`],
    ]);
  });

  test('an early error has its place among the early calls, and releases only what came before it', async () => {
    const tab = await open();
    const messages = await tab.evaluate(async () => {
      await fail('thrown');
      await new Promise((resolve) => setTimeout(resolve, 5));
      log.info('after');
      log.debug('after, and held');
      const messages = [];
      (await loadKit())({ console: false, ring: false, sinks: [{ write: ({ message }) => messages.push(message) }] });
      return messages;
    });
    expect(messages).toEqual(['before', 'Uncaught Error: thrown', 'after']);
  });

  test('a flood of one error leaves room for others, and captureErrors() takes them as start() does', async () => {
    const tab = await open();
    const messages = await tab.evaluate(async () => {
      const message = 'ResizeObserver loop limit exceeded';
      for (let n = 0; n < 150; n++) dispatchEvent(new ErrorEvent('error', { message }));
      await fail('thrown');
      await reject('first');
      await reject('second');
      await loadCopy();
      const sink = kit.collector();
      kit.configure({ sinks: [sink] });
      kit.captureErrors();
      return sink.records.map(({ message }) => message);
    });
    expect(messages).toEqual([
      'Uncaught Error: thrown',
      'Unhandled rejection: Error: first',
      'Unhandled rejection: Error: second',
      expect.stringMatching(/^50 more errors/),
    ]);
  });

  test('another copy of the package finds them, and counts those past the limit', async () => {
    const tab = await open();
    const { errors, last, dropped } = await tab.evaluate(async () => {
      for (let n = 0; n < 105; n++) dispatchEvent(new ErrorEvent('error', { message: 'no', lineno: n }));
      await loadCopy();
      const sink = kit.collector();
      kit.start({ console: false, ring: false, sinks: [sink] });
      const errors = sink.records.filter(({ error }) => error).length;
      return { errors, last: sink.records.at(-1).message, dropped: kit.stats().dropped.early };
    });
    expect([errors, dropped, last]).toEqual([100, 5, '5 more errors came before start() than could be kept']);
  });
});
