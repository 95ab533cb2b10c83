import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { getLogger, memoryRing } from 'hindlog';
import { createCollector } from 'hindlog/node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RecentIds } from '../../src/node/collector/recent-ids.ts';
import { parseLines, serve, shipFor, startReceiver } from '../http/receiver.ts';
import { capture, range } from '../support/capture.ts';
import { lines, readLogs, seqsIn, startCollector as start, testIf } from './support.ts';

const nested = (depth) => `${'['.repeat(depth)}${']'.repeat(depth)}`;

test('writes what ship() sends to rotating files, the deepest record that a logger makes included', async () => {
  const { dir, url } = await start({ token: 's3cret', file: { maxBytes: 20_000, fsync: true } });
  const ring = memoryRing();
  const told = capture({ sinks: [ring] });
  range(0, 300).forEach((n) => getLogger('app').info('é {n}', { n }));
  const deep = range(0, 60).reduce((error) => new AggregateError([error], 'deep'), new Error('root'));
  getLogger('app').error(deep);
  expect(await shipFor(ring, { url, gzip: true, headers: { authorization: 'Bearer s3cret' } }).flush()).toBe(true);
  expect([readLogs(dir).length > 2, readLogs(dir).flat()]).toEqual([true, told.records]);
});

test('drops repeats within a request, across requests and across a restart', async () => {
  const { dir, post, collector } = await start();
  await post(lines([0, 1, 1]));
  expect(await post(lines([1, 2]) + lines([1], { source: 'other' }))).toMatchObject({ text: '2 stored, 1 repeats\n' });
  expect(collector.stats()).toEqual({ stored: 4, repeats: 2, refusals: 0 });
  await (await start({}, dir)).post(lines([2, 3]));
  expect(seqsIn(dir)).toEqual([[0, 1, 2, 1, 3]]);
});

test('remembers the last 100,000 ids, and not all', () => {
  const ids = new RecentIds();
  for (let seq = 0; seq < 250_000; seq++) ids.add({ source: 'a', seq });
  expect([0, 150_000, 249_999].map((seq) => ids.has({ source: 'a', seq }))).toEqual([false, true, true]);
});

test.each([
  ['a long body', () => [lines(range(0, 200))], 413, /body is 10000 bytes/],
  ['a long body of unstated length', () => [new Blob([lines(range(0, 2000))]).stream()], 413, /body is 10000 bytes/],
  [
    'much once unpacked',
    () => [gzipSync(' '.repeat(1e6)), { 'content-encoding': 'gzip' }],
    413,
    /unpacked body is 50000/,
  ],
  ['broken gzip', () => ['x', { 'content-encoding': 'gzip' }], 400, /not gzip/],
  ['another encoding', () => ['x', { 'content-encoding': 'br' }], 415, /gzip/],
  ['deep nesting', () => [lines([0]).replace('{}', `{"a":${nested(4000)}}`)], 400, /Line 1 .* limit of 100/],
  ['a line that is no record', () => [`${lines([0])}{"a":1}\n`], 400, /Line 2 is not/],
  ['a foreign origin', () => [lines([0]), { origin: 'https://example.com' }], 403, /origin/],
  ['a lookalike origin', () => [lines([0]), { origin: 'http://localhost.example.com' }], 403, /origin/],
  ['a GET', () => [undefined, {}, 'GET'], 405, /only takes logs in/],
])('refuses %s, writes none of it, says so once and goes on', async (_, request, status, text) => {
  const told = capture();
  const { dir, post, postWeb } = await start({ maxBodyBytes: 10_000, maxUnpackedBytes: 50_000 });
  expect(await post(...request())).toMatchObject({ status, text: expect.stringMatching(text) });
  expect(await postWeb(...request())).toMatchObject({ status, text: expect.stringMatching(text) });
  expect(told.records).toMatchObject([
    { logger: 'hindlog.collector', fields: { status, reason: expect.stringMatching(text) } },
  ]);
  expect(told.records[0].fields.origin).toBe(request()[1]?.origin);
  await post(lines([7]));
  expect(seqsIn(dir)).toEqual([[7]]);
});

test('answers preflights without the token, and only for its origins', async () => {
  const origin = 'https://shop.example.com';
  const { post } = await start({ origins: [origin], token: 's3cret' });
  const allowed = { 'access-control-allow-origin': origin };
  expect(await post(undefined, { origin, 'access-control-request-headers': 'authorization' }, 'OPTIONS')).toMatchObject(
    {
      status: 204,
      headers: { ...allowed, 'access-control-allow-headers': 'authorization' },
    },
  );
  for (const authorization of ['', 'Bearer wrong', 's3cret'])
    expect(await post(lines([0]), { origin, authorization })).toMatchObject({ status: 401, headers: allowed });
  const authorization = 'Bearer s3cret';
  expect((await post(lines([0]), { origin: 'http://localhost:3000', authorization })).status).toBe(403);
  expect((await post(lines([0]), { origin, authorization })).status).toBe(200);
});

test.each(['application/x-ndjson', 'application/reports+json'])(
  'the hint for %s without the token survives redaction',
  async (type) => {
    const told = capture();
    const { status, text } = await (await start({ token: 's3cret' })).post(lines([0]), { 'content-type': type });
    const [{ message, fields }] = told.records;
    expect([status, fields.reason, message]).toEqual([401, text.trim(), expect.stringContaining(text.trim())]);
  },
);

test('allows cookies from listed origins only', async () => {
  const origin = 'http://localhost:3000';
  const allowed = async (options, ...request) =>
    (await (await start(options)).post(...request)).headers['access-control-allow-credentials'];
  expect(await allowed({ origins: [origin] }, undefined, { origin }, 'OPTIONS')).toBe('true');
  expect(await allowed({}, lines([0]), { origin })).toBe(undefined);
});

test('limits the rate', async () => {
  const { post } = await start({ maxRate: 2 });
  const now = vi.spyOn(performance, 'now');
  onTestFinished(() => now.mockRestore());
  const answers = [];
  for (const time of [1000, 1000, 1000, 1500, 1500]) {
    now.mockReturnValue(time);
    answers.push(await post(lines([0])));
  }
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 429, 200, 429]);
  expect(answers[2].headers['retry-after']).toBe('1');
});

test('writes nothing of a request that is cut off', async () => {
  const { dir, url, collector } = await start();
  const request = httpRequest(url, { method: 'POST', headers: { 'content-length': 9999 } }).on('error', () => {});
  request.write(lines([0]), () => request.destroy());
  await expect.poll(() => collector.stats().refusals, { timeout: 45_000 }).toBe(1);
  expect(seqsIn(dir)).toEqual([[]]);
});

test.each([
  ['read the body', buffer, /before any body parser/],
  ['read a part', async (request) => request.read(1, await once(request, 'readable')), /before any body parser/],
  ['set an encoding', (request) => request.setEncoding('utf8'), /before any body parser/],
  ['paused the request', (request) => request.pause(), /^1 stored/],
])('answers when middleware has %s, and keeps its Vary', async (_, middleware, text) => {
  const { collector } = await start();
  const url = await serve(async (request, response) => {
    await middleware(request);
    collector(request, response.setHeader('vary', 'cookie'));
  });
  const response = await fetch(url, { method: 'POST', body: lines([0]) });
  expect([await response.text(), response.headers.get('vary')]).toEqual([
    expect.stringMatching(text),
    'cookie, origin',
  ]);
});

test("senders' control characters reach the file only as escapes", async () => {
  const { dir, post } = await start();
  await post(lines([0], { message: '\u009b2J\u2028' }));
  await post(lines([1]).replace('{', '{\r\t'));
  await post(lines([2]).replace('\n', '\r\n'));
  await post(lines([3], { message: '\u2066\u202e\x7f' }).replace('\n', '\r\r\n'));
  expect(readFileSync(join(dir, 'a.jsonl'), 'utf8')).toMatch(/^([ -~]+\n){4}$/);
  expect(readLogs(dir)).toMatchObject([[{ message: '\u009b2J\u2028' }, { seq: 1 }, { seq: 2 }, { seq: 3 }]]);
});

testIf(existsSync('/dev/full'), 'there is no /dev/full')(
  'a full disk gives 503 each time, and one notice',
  async () => {
    const told = capture();
    const { post } = await start({ file: { path: '/dev/full' } });
    expect([await post(lines([0])), await post(lines([0]))]).toMatchObject([{ status: 503 }, { status: 503 }]);
    expect(told.messages()).toEqual([expect.stringMatching(/cannot be stored.*ENOSPC/)]);
  },
);

test("a relay acknowledges what its backend took, under its own credentials and not the sender's", async () => {
  capture();
  const partly = { body: { partialSuccess: { rejectedLogRecords: 1 } } };
  const replies = [{ status: 429, headers: { 'retry-after': '7' } }, 401, 'drop', partly, 200];
  const backend = await startReceiver(() => replies.shift());
  const relay = { url: backend.url, format: 'otlp', headers: { authorization: 'ApiKey engine' } };
  const { post } = await start({ relay, token: 'page' });
  const answers = [];
  while (answers.length < 6) answers.push(await post(lines([0, 1]), { authorization: 'Bearer page' }));
  expect(answers.map(({ status }) => status)).toEqual([503, 503, 503, 422, 200, 200]);
  expect(answers[0].headers['retry-after']).toBe('7');
  expect(backend.requests.map(({ headers }) => headers.authorization)).toEqual(Array(5).fill('ApiKey engine'));
  expect(JSON.parse(backend.requests[4].text).resourceLogs[0].scopeLogs[0].logRecords).toHaveLength(2);
});

test('two relays that share nothing store each record once through _bulk', async () => {
  capture();
  const index = new Set();
  let busy = true;
  const backend = await startReceiver(({ text }) => {
    const ids = parseLines(text).flatMap((line) => line.create?._id ?? []);
    const statusOf = (id) => (index.has(id) ? 409 : busy && id.endsWith('1') ? 429 : index.add(id) && 201);
    return { body: { errors: true, items: ids.map((id) => ({ create: { status: statusOf(id) } })) } };
  });
  const relay = { url: backend.url, format: 'elasticsearch' };
  expect((await (await start({ relay })).post(lines([0, 1, 2]))).status).toBe(503);
  busy = false;
  expect((await (await start({ relay })).post(lines([0, 1, 2]))).status).toBe(200);
  expect([...index]).toEqual(['test-1:0', 'test-1:2', 'test-1:1']);
});

test.each([
  [{ origins: ['*'] }],
  [{ token: '' }],
  [{ maxRate: 0 }],
  [{ maxDepth: null }],
  [{ maxUnpackedBytes: 2 ** 30 }],
  [{ file: { fsync: null } }],
  [{ relay: { url: 'nowhere' } }],
  [{ file: {}, relay: { url: 'http://127.0.0.1:1/' } }],
  [{ port: 1 }],
  [{ sinks: [] }],
  [{ sinks: [{}] }],
  [{ bodyTimeout: 0 }],
])('refuses %j', (options) => {
  expect(() => createCollector(options)).toThrow(new RegExp(`hindlog: .*${Object.keys(options)[0]}.* Use `));
});
