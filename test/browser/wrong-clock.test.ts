// A page whose clock is three years ahead, with today's code and each release's at either end.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createCollector } from 'hindlog/node';
import { expect, onTestFinished } from 'vitest';
import { serve } from '../http/receiver.ts';
import { readLogs, tempDir, testIf } from '../node/support.ts';
import { buildRelease, HAS_HISTORY, RELEASES } from './support/release.ts';
import { inBrowsers } from './support/suite.ts';

const YEARS = 3 * 365 * 86_400_000;
const test = testIf(HAS_HISTORY, 'the releases are not in this clone');

async function collectorOf(release) {
  if (!release) return createCollector;
  const file = join(tempDir(), 'collector.mjs');
  writeFileSync(
    file,
    await buildRelease(
      ['node'],
      { format: 'esm', platform: 'node', mainFields: ['module', 'main'] },
      RELEASES[release],
    ),
  );
  return (await import(file)).createCollector;
}

/** Resolves to what a collector on another origin stored: one record that was flushed, and one sent on leaving. */
async function deliver(web, { page, collector: release }) {
  const dir = tempDir();
  const collector = (await collectorOf(release))({ file: { path: join(dir, 'a.jsonl') } });
  onTestFinished(() => collector.close());
  const url = (await serve(collector)).replace('127.0.0.1', 'localhost');
  if (page)
    web.server.serve(
      '/kit.js',
      await buildRelease(['core', 'idb', 'http'], { format: 'iife', globalName: 'kit' }, RELEASES[page]),
    );
  const tab = await web.open();
  await tab.evaluate(
    async (url, ahead) => {
      const { now } = Date;
      Date.now = () => now() + ahead;
      const ring = kit.ringBuffer();
      kit.configure({ sinks: [ring] });
      const shipper = kit.ship(ring, { url, interval: 60_000 });
      kit.getLogger('app').info('flushed');
      await shipper.flush();
      kit.getLogger('app').info('on leaving');
    },
    url,
    YEARS,
  );
  await tab.goto('about:blank');
  await expect.poll(() => readLogs(dir)[0].map(({ message }) => message)).toEqual(['flushed', 'on leaving']);
  const yearsAhead = (time) => time && Math.round((3 * (time - Date.now())) / YEARS) + 0;
  return readLogs(dir)[0].map(({ time, deviceTime }) => [yearsAhead(time), yearsAhead(deviceTime)]);
}

inBrowsers('a wrong clock', (web) => {
  test('is corrected', async () => {
    expect(await deliver(web, {})).toEqual(Array(2).fill([0, 3]));
  });

  if (web.engine !== 'chromium') return;
  for (const release of Object.keys(RELEASES)) {
    for (const end of ['page', 'collector']) {
      test(`loses nothing with a ${end} of release ${release}`, async () => {
        expect(await deliver(web, { [end]: release })).toEqual(Array(2).fill([3, undefined]));
      });
    }
  }
});
