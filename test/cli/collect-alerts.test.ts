import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startReceiver } from '../http/receiver.ts';
import { record } from '../support/capture.ts';
import { ndjson } from '../tree/support.ts';
import { folderWith, hindlog, launch } from './support.ts';

let seq = 0;
const fails = (message, release) => record(++seq, { level: 'error', message, time: Date.now(), fields: { release } });

/** Starts a collector, gives it these records and stops it. */
async function collect(cwd, webhook, records, beforeStop, flags = []) {
  const { child, output, done } = launch(cwd, ['collect', '--port', '0', ...flags], { HINDLOG_ALERT_WEBHOOK: webhook });
  await once(child.stdout, 'data');
  const post = (some) => fetch(/http:\S+/.exec(output.stdout)[0], { method: 'POST', body: ndjson(some) });
  expect((await post(records)).status).toBe(200);
  await beforeStop?.(post);
  child.kill('SIGTERM');
  return done;
}

test('posts what is new and what is back to a webhook, and heeds hindlog problems', async () => {
  const [cwd, receiver] = [folderWith(), await startReceiver()];
  const bodies = () => receiver.requests.map(({ text }) => JSON.parse(text));
  const log = (release) => [fails('no cart for <!channel>', release), fails('the bank is away', release)];
  await collect(cwd, receiver.url, log('1.0'), () => expect.poll(bodies, { timeout: 20_000 }).toHaveLength(2));
  const [cart, bank] = ['cart', 'bank'].map((word) => bodies().find(({ subject }) => subject.includes(word)));
  expect(cart).toMatchObject({
    kind: 'new',
    text: expect.stringMatching(/^New problem: no cart for &lt;!channel&gt;\n/),
  });

  expect((await hindlog(cwd, 'problems', 'logs', '--resolve', cart.problem.id, '--mute', bank.problem.id)).code).toBe(
    0,
  );
  for (const release of ['1.0', '1.1', '1.1'])
    expect(await collect(cwd, receiver.url, log(release))).toMatchObject({ code: 0, stderr: '' });
  expect(bodies().slice(2)).toMatchObject([{ kind: 'regressed', problem: { id: cart.problem.id } }]);
}, 60_000);

test('a release whose maps came after the start brings a problem back under its id', async () => {
  const map = JSON.stringify({
    version: 3,
    sources: ['src/cart.js'],
    sourcesContent: ['function total() { throw a; }'],
    names: [],
    mappings: 'AAAmB',
  });
  const [cwd, receiver] = [folderWith({ 'dist/app-1.js.map': map }), await startReceiver()];
  const bodies = () => receiver.requests.map(({ text }) => JSON.parse(text));
  const thrown = (build) => ({
    ...fails('failed', `${build}.0`),
    error: {
      name: 'Error',
      message: 'no cart',
      stack: `Error: no cart\n    at a (https://shop.test/app-${build}.js:1:1)`,
    },
  });
  const maps = ['--source-maps', 'dist'];
  async function release(post) {
    await expect.poll(bodies, { timeout: 20_000 }).toMatchObject([{ problem: { location: 'total (src/cart.js:1)' } }]);
    expect((await hindlog(cwd, 'problems', 'logs', ...maps, '--resolve', bodies()[0].problem.id)).code).toBe(0);
    writeFileSync(join(cwd, 'dist/app-2.js.map'), map);
    await post([thrown(2)]);
    await expect.poll(bodies, { timeout: 20_000 }).toHaveLength(2);
  }
  await collect(cwd, receiver.url, [thrown(1)], release, maps);
  expect(bodies()[1]).toMatchObject({ kind: 'regressed', problem: { id: bodies()[0].problem.id } });
}, 60_000);

test('a webhook that fails costs no record, and its address is not printed', async () => {
  const receiver = await startReceiver(() => ({ status: 404, text: 'Cannot POST /s3cret' }));
  const { stdout, stderr } = await collect(folderWith(), `${receiver.url}s3cret`, [fails('no cart')]);
  expect(stdout + stderr).toMatch(/alertSink.*404/);
  expect(stdout).toContain('1 records stored');
  expect(stdout + stderr).not.toContain('s3cret');
});

test.each([
  ['s3cret', [], 'must be an http or https address'],
  ['', ['--state', 'team.json'], '--state is for alerts'],
])('refuses the webhook %j with %j', async (webhook, flags, message) => {
  const { code, stderr } = await launch(folderWith(), ['collect', '--port', '0', ...flags], {
    HINDLOG_ALERT_WEBHOOK: webhook,
  }).done;
  expect([code, stderr.includes('s3cret'), stderr]).toEqual([2, false, expect.stringContaining(message)]);
});
