import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { stats } from 'hindlog';
import { batchSink, createCollector, fileSink, streamSink, syslogSink } from 'hindlog/node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { capture, collector as keeper, tick } from '../support/capture.ts';
import { freePort, lines, seqsIn, startCollector, tempDir, testIf } from './support.ts';

const seqsOf = (sink) => sink.records.map((record) => record.seq);
const request = (body, init) => new Request('http://localhost/', { method: 'POST', body, duplex: 'half', ...init });

test('fetch gives the answers of the Node handler, and shares its memory of repeats', async () => {
  capture();
  const origin = 'https://shop.example.com';
  const options = { origins: [origin], token: 's3cret' };
  const [node, web] = [await startCollector(options), await startCollector(options)];
  const headers = { origin, authorization: 'Bearer s3cret' };
  const statuses = [];
  for (const sent of [
    [undefined, { origin, 'access-control-request-headers': 'authorization' }, 'OPTIONS'],
    [gzipSync(lines([0, 1])), { ...headers, 'content-encoding': 'gzip' }],
    [lines([1, 2]), headers],
    [undefined, headers],
    [lines([3]), { origin }],
    [lines([3]), { ...headers, origin: 'https://example.com' }],
  ]) {
    const answer = await web.postWeb(...sent);
    expect(await node.post(...sent)).toMatchObject(answer);
    statuses.push(answer.status);
  }
  expect(statuses).toEqual([204, 200, 200, 200, 401, 403]);
  expect((await web.post(lines([2]), headers)).text).toBe('0 stored, 1 repeats\n');
  expect(seqsIn(web.dir)).toEqual([[0, 1, 2]]);
});

test('fetch answers a body that was read already, or that breaks off', async () => {
  capture();
  const sink = keeper();
  const { fetch } = createCollector({ sinks: [sink] });
  const used = request(lines([0]));
  await used.text();
  const broken = new ReadableStream({
    start: (stream) => stream.enqueue(Buffer.from(lines([0]))),
    pull: (stream) => stream.error(new Error('reset')),
  });
  expect([(await fetch(used)).status, (await fetch(request(broken))).status, sink.records]).toEqual([500, 400, []]);
});

test('fetch limits the rate for each address that Deno or Bun gives', async () => {
  capture();
  const now = vi.spyOn(performance, 'now').mockReturnValue(1000);
  onTestFinished(() => now.mockRestore());
  const { fetch } = createCollector({ sinks: [keeper()], maxRate: 1 });
  const deno = (hostname) => ({ remoteAddr: { hostname } });
  const bun = (address) => ({ requestIP: () => ({ address }) });
  const statuses = [];
  for (const from of [deno('a'), bun('b'), bun('a'), undefined, { params: {} }])
    statuses.push((await fetch(request(''), from)).status);
  expect(statuses).toEqual([200, 200, 429, 200, 429]);
});

test('sinks take the place of the file, get what their level and filters pass, and are closed', async () => {
  const dir = tempDir();
  const cwd = vi.spyOn(process, 'cwd').mockReturnValue(dir);
  onTestFinished(() => cwd.mockRestore());
  const sinks = [keeper({ close: vi.fn() }), keeper({ level: 'warn' }), keeper({ filters: [({ seq }) => seq !== 1] })];
  const collector = createCollector({ sinks });
  await collector.fetch(request(lines([0, 1]) + lines([2], { level: 'error' })));
  await collector.close();
  expect([sinks.map(seqsOf), readdirSync(dir)]).toEqual([[[0, 1, 2], [2], [0, 2]], []]);
  expect(sinks[0].close).toHaveBeenCalledOnce();
});

test('the answer waits for the flush, and so does a repeat that comes meanwhile', async () => {
  let finish;
  const sink = keeper({ flush: () => new Promise((resolve) => (finish = resolve)) });
  const { postWeb } = await startCollector({ sinks: [sink] });
  const answers = [];
  const posts = [0, 1].map(async () => answers.push((await postWeb(lines([0]))).text));
  await expect.poll(() => finish).toBeDefined();
  await tick(20);
  expect(answers).toEqual([]);
  finish();
  await Promise.all(posts);
  expect([answers.sort(), seqsOf(sink)]).toEqual([['0 stored, 1 repeats\n', '1 stored, 0 repeats\n'], [0]]);
});

test.each([
  ['write throws', 'write', () => JSON.parse('/secret/path')],
  ['write rejects', 'write', () => Promise.reject(new Error('/secret/path'))],
  ['flush rejects with nothing', 'flush', () => Promise.reject()],
])('when %s the answer is 503, and the retry goes only to that sink', async (_, method, fail) => {
  const told = capture();
  const [sound, flaky] = [keeper(), { write: vi.fn(), flush: vi.fn() }];
  flaky[method].mockImplementationOnce(fail);
  const { dir, postWeb, collector } = await startCollector({ file: {}, sinks: [flaky, sound] });
  expect(await postWeb(lines([0]))).toMatchObject({ status: 503, text: 'The records cannot be stored now.\n' });
  expect(await postWeb(lines([0]))).toMatchObject({ status: 200, text: '1 stored, 0 repeats\n' });
  expect([seqsIn(dir), seqsOf(sound), flaky.write.mock.calls.length]).toEqual([[[0]], [0], 2]);
  expect(collector.stats()).toEqual({ stored: 1, repeats: 0, refusals: 1 });
  expect(told.messages()).toEqual([expect.stringMatching(/cannot be stored/)]);
});

test('a sink that never finishes gives 503', async () => {
  capture();
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const { fetch } = createCollector({ sinks: [keeper({ flush: () => new Promise(() => {}) })] });
  const answer = fetch(request(lines([0])));
  await vi.advanceTimersByTimeAsync(10_500);
  expect((await answer).status).toBe(503);
});

testIf(existsSync('/dev/full'), 'there is no /dev/full')('our own sinks, which never throw, give 503 too', async () => {
  capture();
  const before = stats().dropped.sink;
  for (const sink of [
    { ...fileSink('/dev/full'), level: 'info' },
    streamSink(new Writable({ write: (_, __, done) => done(new Error('broken pipe')) })),
    syslogSink({ protocol: 'tcp', port: await freePort() }),
  ]) {
    const { postWeb } = await startCollector({ sinks: [sink] });
    expect([await postWeb(lines([0])), await postWeb(lines([0]))]).toMatchObject([{ status: 503 }, { status: 503 }]);
  }
  expect(stats().dropped.sink).toBe(before);
});

test('a fileSink has the records before the answer', async () => {
  const dir = tempDir();
  const { postWeb } = await startCollector({ sinks: [fileSink(join(dir, 'b.jsonl'))] });
  expect([(await postWeb(lines([0, 1]))).status, seqsIn(dir)]).toEqual([200, [[0, 1]]]);
});

test('a network sink keeps no copy of what the sender keeps, so an outage doubles nothing', async () => {
  capture();
  const got = [];
  const plans = [
    (batch) => ({ retry: batch }),
    (batch) => ({ retry: batch.slice(1) }),
    (batch) => ({ refused: batch.slice(1) }),
  ];
  function send(batch) {
    const { retry = [], refused = [] } = plans.shift()(batch);
    got.push(...batch.filter((item) => ![...retry, ...refused].includes(item)).map((item) => item.record.seq));
    return { retry, refused };
  }
  const { postWeb } = await startCollector({ sinks: [batchSink({ send })] });
  const statuses = [];
  while (plans.length) statuses.push((await postWeb(lines([0, 1, 2]))).status);
  expect([statuses, got]).toEqual([
    [503, 503, 422],
    [0, 1],
  ]);
});
