// `hindlog collect` beside a bare Node server that parses and appends the same bodies, and as a relay beside direct
// requests to ClickHouse and OpenSearch. Each is a process of its own.
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createCollector } from 'hindlog/node';
import { expect, test } from 'vitest';
import { bulk } from '../../src/http/bulk.ts';
import { acceptWithClock } from '../../src/http/sender-clock.ts';
import { LOGIN, RELAY_HEADERS, startClickhouse, TABLE, testWithClickhouse } from '../apps/clickhouse-server.ts';
import { useOpensearch } from '../apps/opensearch-server.ts';
import { parseLines } from '../http/receiver.ts';
import { startProgram, tempDir } from '../node/support.ts';
import { capture, range, record } from '../support/capture.ts';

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

async function start(args, env) {
  const stdio = ['ignore', 'pipe', 'inherit', 'ipc'];
  const child = startProgram(process.execPath, ['--expose-gc', '--import', PROBE, ...args], { stdio, env });
  const [url] = /http:\S+/.exec((await once(child.stdout, 'data'))[0]);
  return { url, memory: async () => (child.send(0), (await once(child, 'message'))[0]) };
}

/** Every body is a new page's, so that none is a repeat. */
function bodiesOf(round, requests = REQUESTS) {
  const fields = { sku: 'A-1042', qty: 2, gift: false, user: { id: 77, plan: 'team' } };
  const more = { logger: 'shop.cart', message: 'added A-1042', template: 'added {sku}', fields, source: '@' };
  const text = range(0, BATCH)
    .map((seq) => `${JSON.stringify(record(seq, more))}\n`)
    .join('');
  return range(0, requests).map((index) => Buffer.from(text.replaceAll('@', `page-${round * 1e6 + index + 1e15}`)));
}

async function recordsPerSecond(url, bodies, more) {
  const agent = new Agent({ keepAlive: true });
  const left = [...bodies];
  const began = performance.now();
  await Promise.all(
    range(0, SENDERS).map(async () => {
      for (let body; (body = left.pop());) {
        const headers = { accept: acceptWithClock(), ...more };
        const [response] = await once(request(url, { method: 'POST', agent, headers }).end(body), 'response');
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

/** Prints how `ours` did against `theirs` in each round, and returns the median ratio. */
function compare(title, peer, rounds) {
  const ratios = rounds.map(({ ours, theirs }) => ours / theirs);
  const rate = (key) => Math.round(median(rounds.map((round) => round[key])));
  console.log(
    `${title}: ${median(ratios).toFixed(2)} × ${peer} (${Math.min(...ratios).toFixed(2)} to ` +
      `${Math.max(...ratios).toFixed(2)}); ${rate('ours')} against ${rate('theirs')} records/s`,
  );
  return median(ratios);
}

test('the collector takes over 0.6 of the records a second of a bare server, in flat memory', async () => {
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
  let first;
  // The first round warms both up, and fills the collector's memory of ids.
  for (const round of range(0, ROUNDS + 1)) {
    const bodies = bodiesOf(round);
    const rates = { theirs: await recordsPerSecond(bare.url, bodies), ours: await recordsPerSecond(ours.url, bodies) };
    if (round) rounds.push(rates);
    // Not between rounds, since a forced collection would slow only this side's next one.
    else first = await ours.memory();
  }
  const last = await ours.memory();
  console.log(
    `heap ${megabytes(first.heapUsed)} → ${megabytes(last.heapUsed)} MB and resident ${megabytes(first.rss)} → ` +
      `${megabytes(last.rss)} MB over ${ROUNDS * REQUESTS * BATCH} records`,
  );
  expect(compare('collect', 'bare', rounds)).toBeGreaterThan(0.6);
  expect(last.heapUsed).toBeLessThan(first.heapUsed * 1.25);
});

testWithClickhouse('a relay takes at least half the records a second of direct inserts', async (program) => {
  const server = await startClickhouse(program);
  await server.query(TABLE);
  await server.query(TABLE.replace('hindlog', 'direct'));
  const args = ['dist/cli/index.js', 'collect', '--port=0', '--max-rate=1000000', '--format=clickhouse'];
  const relay = await start([...args, `--relay=${server.url}`], { HINDLOG_RELAY_HEADERS: RELAY_HEADERS });
  const insert = `${server.url}?query=${encodeURIComponent('INSERT INTO direct FORMAT JSONEachRow')}`;
  const requests = 200;
  const rounds = [];
  for (const round of range(0, ROUNDS + 1)) {
    await server.query('TRUNCATE TABLE hindlog');
    await server.query('TRUNCATE TABLE direct');
    const relayed = await recordsPerSecond(relay.url, bodiesOf(round, requests));
    // The very rows that the relay made, in batches of the same size.
    const rows = (await server.query('SELECT * FROM hindlog ORDER BY received_us FORMAT JSONEachRow')).split('\n');
    expect(rows.length - 1).toBe(requests * BATCH);
    await server.query('TRUNCATE TABLE hindlog');
    const bodies = range(0, requests).map((at) => Buffer.from(rows.slice(at * BATCH, (at + 1) * BATCH).join('\n')));
    const direct = await recordsPerSecond(insert, bodies, LOGIN);
    if (round) rounds.push({ ours: relayed, theirs: direct });
  }
  expect(compare('relay to ClickHouse', 'direct', rounds)).toBeGreaterThanOrEqual(0.5);
});

// With the JVM's full compiler, which the tests turn off for a quick start.
useOpensearch({ javaOptions: '' })(
  'a relay takes at least half the records a second of direct _bulk',
  async (server) => {
    const args = ['dist/cli/index.js', 'collect', '--port=0', '--max-rate=1000000', '--format=elasticsearch'];
    const relay = await start([...args, `--relay=${server.url}hindlog/_bulk`]);
    const requests = 60;
    async function indexedPerSecond(url, bodies, headers) {
      await server.call('PUT', 'hindlog');
      const rate = await recordsPerSecond(url, bodies, headers);
      await server.call('POST', 'hindlog/_refresh');
      expect((await server.call('GET', 'hindlog/_count')).count).toBe(requests * BATCH);
      await server.call('DELETE', 'hindlog');
      return rate;
    }
    const warmUps = 4;
    const rounds = [];
    for (const round of range(0, warmUps + ROUNDS)) {
      const bodies = bodiesOf(round, requests);
      // The very requests that the relay makes.
      const encoded = bodies.map((body) => Buffer.from(bulk.encode(parseLines(`${body}`))));
      const ours = await indexedPerSecond(relay.url, bodies);
      const theirs = await indexedPerSecond(`${server.url}hindlog/_bulk`, encoded, {
        'content-type': bulk.type,
        accept: '*/*',
      });
      if (round >= warmUps) rounds.push({ ours, theirs });
    }
    expect(compare('relay to OpenSearch', 'direct', rounds)).toBeGreaterThanOrEqual(0.5);
  },
);

test('no small gzip costs more CPU than honest records of its unpacked size', async () => {
  capture();
  const honest = Buffer.concat(bodiesOf(0, 140)).toString();
  const { length } = honest;
  const withField = (json) => JSON.stringify(record(0)).replace('{}', () => `{"a":${json}}`);
  const fill = (unit, size = length) => unit.repeat(size / Buffer.byteLength(unit));
  const bodies = Object.entries({
    honest,
    'blank lines': fill('\n'),
    'nested brackets': withField(fill('[', length / 2) + fill(']', length / 2)),
    'empty objects': withField(`[${fill('{},')}0]`),
    // Each of these is just within the limit on values, and is parsed.
    'empty objects, padded': withField(`[${'{},'.repeat(300_000)}"${fill('x', length - 9e5)}"]`),
    'control characters': fill('\n', length - 25e4) + withField(`"${'\x7f'.repeat(250_000)}"`),
    backslashes: fill('\n', length - 27e5) + withField(`"${fill('\\\\', 27e5)}\\ud800"`),
  }).map(([name, text]) => ({ name, body: gzipSync(text), times: [] }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const { body, times } of bodies) {
      const collector = createCollector({ file: { path: '/dev/null' } });
      const init = { method: 'POST', body, headers: { 'content-encoding': 'gzip' } };
      const began = process.cpuUsage();
      const { status } = await collector.fetch(new Request('http://localhost/', init));
      const { user, system } = process.cpuUsage(began);
      times.push((user + system) / 1000);
      if (body === bodies[0].body) expect(status).toBe(200);
      await collector.close();
    }
  }
  console.log(bodies.map(({ name, times }) => `${name}: ${median(times).toFixed(0)} ms of CPU`).join('\n'));
  expect(bodies.filter(({ times }) => median(times) > median(bodies[0].times)).map(({ name }) => name)).toEqual([]);
});
