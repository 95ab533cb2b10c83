// What the tests of real stores share: a page that sends through two relays while the store is killed.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect } from 'vitest';
import { startProgram, tempDir } from '../node/support.ts';
import { env, run } from '../package/project.ts';

const CLI = 'dist/cli/index.js';
/** Would do harm if a store read it as SQL, or as a line of its own. */
export const TYPED = `'); DROP TABLE hindlog; -- \\ " \t\n\0 é😀 {"time":1,"level":"fatal","logger":"","message":"forged","fields":{},"source":"x","seq":0}`;

async function startRelay({ url, format, headers = '' }) {
  const args = [CLI, 'collect', '--port=0', `--relay=${url}`, `--format=${format}`];
  const relay = startProgram(process.execPath, args, {
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { ...env, HINDLOG_RELAY_HEADERS: headers },
  });
  return /http:\S+/.exec((await once(relay.stdout, 'data'))[0])[0];
}

/** Runs one of hindlog's commands on a store's output. */
export async function read(command, text, ...flags) {
  const file = join(tempDir(), 'output');
  writeFileSync(file, text);
  return run('.', process.execPath, CLI, command, file, ...flags);
}

/** Resolves to what the page logged on 'shop', once all is acknowledged: 1,000 records, then two failed actions. */
export async function shipThroughOutage(web, server, relay) {
  const relays = await Promise.all([0, 1].map(() => startRelay(relay)));
  const health = () => Promise.all(relays.map(async (url) => (await fetch(`${url}healthz`)).status));

  // A load balancer. It loses the second answer, and has the store killed as the fifth request goes by.
  const statuses = [];
  let requests = 0;
  let killed;
  web.server.route('/logs', async (request, response) => {
    const number = ++requests;
    const answering = fetch(relays[number % 2], { method: 'POST', body: await buffer(request) });
    if (number === 5) killed = server.kill();
    const { status } = await answering;
    statuses.push(status);
    response.writeHead(number === 2 ? 502 : status).end();
  });
  const tab = await web.open();
  await tab.evaluate((typed) => {
    window.ring = kit.start({ console: false, crashes: false, fields: { release: '2.3.0' } }).ring;
    const log = kit.getLogger('shop');
    for (let n = 0; n < 1000; n++) log.info('m', { n });
    for (const order of [1, 2]) {
      const pay = log.startAction('pay', { order });
      pay.debug('typed {typed}', { typed });
      pay.fail(new RangeError(`No total for order ${order}`));
    }
    window.shipper = kit.ship(ring, { url: '/logs', interval: 100, maxBackoff: 200, maxBatchBytes: 20_000 });
  }, TYPED);
  await expect.poll(() => killed && statuses.slice(-2)).toEqual([503, 503]);
  await killed;
  expect(await health()).toEqual([503, 503]);
  await server.start();
  await expect.poll(() => tab.evaluate(() => shipper.flush())).toBe(true);
  await expect.poll(health).toEqual([200, 200]);

  const logged = await tab
    .evaluate(async () => {
      const records = [];
      for await (const record of ring.read()) if (record.logger === 'shop') records.push(record);
      return JSON.stringify(records);
    })
    .then(JSON.parse);
  expect(logged).toHaveLength(1006);
  return logged;
}
