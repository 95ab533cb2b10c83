import { spawn } from 'node:child_process';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inBrowsers } from './support/suite.ts';

let server;
let url;
beforeAll(async () => {
  server = spawn(process.execPath, ['demo/serve.mjs'], {
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  for await (const text of server.stdout.iterator({ destroyOnReturn: false }))
    if ((url = /demo is at (\S+)/.exec(text)?.[1])) break;
});
afterAll(() => void server.kill());

inBrowsers(
  'the demo',
  (web) => {
    const shown = (tab) => tab.$$eval('#records pre', (rows) => rows.map((row) => JSON.parse(row.textContent)));
    const failures = async (tab) => (await shown(tab)).filter((record) => record.level === 'error');

    test('a job that fails in the worker is one tree with its held records, before and after a reload', async () => {
      const tab = await web.open(url);
      await tab.click('#develop');
      await expect
        .poll(async () => (await shown(tab)).at(-1))
        .toMatchObject({ message: 'develop photo', status: 'succeeded' });
      expect((await shown(tab)).filter((record) => record.level !== 'info')).toEqual([]);

      await tab.click('#poster');
      await expect
        .poll(async () => (await failures(tab)).map((record) => record.message))
        .toEqual(['resize', 'develop', 'develop photo']);
      const records = await shown(tab);
      const task = records.filter((record) => record.task === records.at(-1).task);
      const typeOf = (id) => task.find((record) => record.action === id && record.status)?.message;
      expect(
        task.filter((record) => record.status === 'started').map((record) => [record.message, typeOf(record.parent)]),
      ).toEqual([
        ['develop photo', undefined],
        ['develop', 'develop photo'],
        ['decode', 'develop'],
        ['resize', 'develop'],
      ]);
      expect(
        task
          .filter((record) => record.released)
          .map((record) => [record.source.split('-')[0], typeOf(record.action), record.message]),
      ).toEqual([
        ['page', 'develop photo', 'sending lake.png to the lab'],
        ['lab', 'decode', 'lake.png begins with 89 50 4e 47 0d 0a 1a 0a'],
        ['lab', 'decode', 'decoded 960 × 600'],
        ['lab', 'resize', '400000 × 250000 needs 400000 MB'],
      ]);

      await tab.reload();
      await expect.poll(() => shown(tab)).toEqual(records);

      await tab.select('[name=level]', 'error');
      await expect.poll(async () => (await shown(tab)).length).toBe(3);
      await tab.click('#damaged');
      await tab.click('#prefetch');
      await expect.poll(async () => (await shown(tab)).length).toBe(7);
      await tab.type('[name=text]', 'UNCAUGHT');
      await expect.poll(() => shown(tab)).toMatchObject([{ error: { name: 'TypeError' } }]);
    });
  },
  ['chromium'],
);
