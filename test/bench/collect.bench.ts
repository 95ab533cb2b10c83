// `hindlog collect` beside a bare Node server that parses and appends the same bodies. Each is a process of its own.
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startProgram, tempDir } from '../node/support.ts';
import { range, record } from '../support/capture.ts';

const BATCH = 250;
const REQUESTS = 800;
const ROUNDS = 7;
const SENDERS = 8;

const BARE = `
  const fs = require('node:fs');
  const fd = fs.openSync(process.argv[1], 'a');
  const server = require('node:http').createServer((request, response) => {
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk)).on('end', () => {
      const body = Buffer.concat(chunks);
      for (const line of body.toString().split('\\n')) if (line) JSON.parse(line);
      fs.writeSync(fd, body);
      response.end();
    });
  }).listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port + '/'));`;

const PROBE = `data:text/javascript,process.on('message', () => (gc(), gc(), process.send(process.memoryUsage())))`;

async function start(args) {
  const stdio = ['ignore', 'pipe', 'inherit', 'ipc'];
  const child = startProgram(process.execPath, ['--expose-gc', '--import', PROBE, ...args], { stdio });
  const [url] = /http:\S+/.exec((await once(child.stdout, 'data'))[0]);
  return { url, memory: async () => (child.send(0), (await once(child, 'message'))[0]) };
}

/** Every body is a new page's, so that none is a repeat. */
function bodiesOf(round) {
  const fields = { sku: 'A-1042', qty: 2, gift: false, user: { id: 77, plan: 'team' } };
  const more = { logger: 'shop.cart', message: 'added A-1042', template: 'added {sku}', fields, source: '@' };
  const text = range(0, BATCH)
    .map((seq) => `${JSON.stringify(record(seq, more))}\n`)
    .join('');
  return range(0, REQUESTS).map((index) => Buffer.from(text.replaceAll('@', `page-${round * 1e6 + index + 1e15}`)));
}

async function recordsPerSecond(url, bodies) {
  const agent = new Agent({ keepAlive: true });
  const left = [...bodies];
  const began = performance.now();
  await Promise.all(
    range(0, SENDERS).map(async () => {
      for (let body; (body = left.pop());) {
        const [response] = await once(request(url, { method: 'POST', agent }).end(body), 'response');
        if (response.statusCode !== 200) throw new Error(`${url} answered ${response.statusCode}`);
        await once(response.resume(), 'end');
      }
    }),
  );
  agent.destroy();
  return (bodies.length * BATCH * 1000) / (performance.now() - began);
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const megabytes = (bytes) => (bytes / 1e6).toFixed(1);

test('the collector takes at least half the records a second of a bare server, in flat memory', async () => {
  const dir = tempDir();
  const bare = await start(['-e', BARE, join(dir, 'bare')]);
  const ours = await start([
    'dist/cli/index.js',
    'collect',
    '--port=0',
    '--max-rate=1000000',
    `--file=${join(dir, 'a')}`,
  ]);
  const rounds = [];
  // The first round warms both up, and fills the collector's memory of ids.
  for (const round of range(0, ROUNDS + 1)) {
    const bodies = bodiesOf(round);
    const rates = { bare: await recordsPerSecond(bare.url, bodies), ours: await recordsPerSecond(ours.url, bodies) };
    if (round) rounds.push({ ...rates, ratio: rates.ours / rates.bare, ...(await ours.memory()) });
  }
  const of = (key) => rounds.map((round) => round[key]);
  const [first, last] = [rounds[0], rounds.at(-1)];
  console.log(
    `collect: ${median(of('ratio')).toFixed(2)} × bare ` +
      `(${Math.min(...of('ratio')).toFixed(2)} to ${Math.max(...of('ratio')).toFixed(2)}); ` +
      `${Math.round(median(of('ours')))} against ${Math.round(median(of('bare')))} records/s\n` +
      `heap ${megabytes(first.heapUsed)} → ${megabytes(last.heapUsed)} MB and resident ${megabytes(first.rss)} → ` +
      `${megabytes(last.rss)} MB over ${(ROUNDS - 1) * REQUESTS * BATCH} records`,
  );
  expect(median(of('ratio'))).toBeGreaterThanOrEqual(0.5);
  expect(last.heapUsed).toBeLessThan(first.heapUsed * 1.25);
});
