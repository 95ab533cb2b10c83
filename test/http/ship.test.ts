import { readFileSync } from 'node:fs';
import { getLogger, memoryRing, shutdown } from 'hindlog';
import { ship } from 'hindlog/http';
import { afterEach, expect, test, vi } from 'vitest';
import { OWN_REQUEST } from '../../src/core/host/own-request.ts';
import { protocolOf } from '../../src/http/formats.ts';
import { capture, range, record, tick } from '../support/capture.ts';
import { shipFor, startReceiver } from './receiver.ts';

const fill = (ring, from, to, more) => range(from, to).forEach((seq) => ring.write(record(seq, more)));

async function setUp(options = {}, answer, maxRecords = 1000) {
  const receiver = await startReceiver(answer);
  const ring = memoryRing({ maxRecords });
  const told = capture({ sinks: [ring], tracking: true });
  return { receiver, ring, told, shipper: shipFor(ring, { url: receiver.url, ...options }) };
}

/** With no network and a clock that the test moves. Returns the times of the requests. */
function onFakeClock(respond) {
  vi.useFakeTimers();
  const calls = [];
  vi.stubGlobal('fetch', async (_, init) => {
    calls.push({ at: performance.now(), init });
    return respond(init);
  });
  return calls;
}
const url = 'http://127.0.0.1:1/';
const patient = { timeout: 15_000 };

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test('sends JSON Lines in order and once, in batches of at most maxBatchBytes', async () => {
  const { receiver, ring, shipper } = await setUp({ maxBatchBytes: 2000 });
  const records = range(0, 100).map((seq) => record(seq, { message: `語\n${seq}` }));
  records.forEach((each) => ring.write(each));
  expect([await shipper.flush(), await shipper.flush()]).toEqual([true, true]);
  expect(receiver.records()).toEqual(records);
  for (const { bytes, headers, text } of receiver.requests.slice(0, -1)) {
    expect(bytes).toSatisfy(() => bytes > 1800 && bytes <= 2000);
    expect([headers['content-type'], text.at(-1)]).toEqual(['application/x-ndjson', '\n']);
  }
  expect(shipper.stats()).toEqual({ sent: 100, pending: 0, refused: 0, evicted: 0, failuresInARow: 0 });
});

test('a record waits for the interval, but an error or a full batch does not', async () => {
  const calls = onFakeClock(() => new Response());
  const ring = memoryRing();
  shipFor(ring, { url, maxBatchBytes: 1000 });
  await vi.advanceTimersByTimeAsync(10);
  for (const [write, wait] of [
    [() => fill(ring, 0, 2), 2000],
    [() => fill(ring, 2, 3, { level: 'error' }), 50],
    [() => fill(ring, 3, 4, { message: 'x'.repeat(1000) }), 50],
  ]) {
    write();
    await vi.advanceTimersByTimeAsync(wait - 1);
    expect(calls).toEqual([]);
    await vi.advanceTimersByTimeAsync(2);
    expect(calls.splice(0).map(({ init }) => init[OWN_REQUEST])).toEqual([true]);
  }
});

test('gzips, and keeps the records through 401 and 403 until the token is good', async () => {
  const tokens = ['old', 'weak', 'good'];
  const { receiver, ring, shipper } = await setUp(
    { gzip: true, headers: async () => ({ authorization: tokens.shift() }) },
    ({ headers }) => ({ old: 401, weak: 403, good: 200 })[headers.authorization],
  );
  fill(ring, 0, 200);
  expect([await shipper.flush(), await shipper.flush(), await shipper.flush()]).toEqual([false, false, true]);
  expect(receiver.seqs()).toEqual(range(0, 200));
  expect(receiver.requests[2]).toSatisfy(({ bytes, text }) => bytes < text.length / 5);
});

test.each([
  ['throws', () => JSON.parse('{')],
  ['never answers', () => new Promise(() => {})],
  ['gives a line break', () => ({ a: 'b\r\nc: d' })],
])('a headers function that %s is a failure like any other', async (_, headers) => {
  const { receiver, ring, shipper } = await setUp({ headers, timeout: 50 });
  fill(ring, 0, 1);
  expect([await shipper.flush(), receiver.requests, shipper.stats().failuresInARow]).toEqual([false, [], 1]);
});

test('a level lets released records through, and filters drop and replace', async () => {
  const filters = [(each) => each.message !== 'private', (each) => ({ ...each, fields: { seen: true } })];
  const { receiver, shipper } = await setUp({ level: 'error', filters });
  const log = getLogger('app');
  log.info('shown');
  log.debug('held');
  log.debug('private');
  log.error('failed');
  await shipper.flush();
  expect(receiver.records()).toMatchObject([
    { message: 'held', released: true, fields: { seen: true } },
    { message: 'failed' },
  ]);
});

test('sends nothing while paused or once stopped, and what was cleared is not called lost', async () => {
  const { receiver, ring, shipper } = await setUp({ paused: true, interval: 1 });
  fill(ring, 0, 5, { level: 'error' });
  await tick(30);
  expect([await shipper.flush(), receiver.requests]).toEqual([false, []]);
  await ring.clear();
  fill(ring, 5, 7);
  shipper.resume();
  await expect.poll(() => shipper.stats(), patient).toMatchObject({ sent: 2, evicted: 0 });
  for (const halt of [shipper.pause, shipper.stop]) {
    await halt();
    fill(ring, 7, 8);
    if (halt === shipper.stop) shipper.resume();
    await tick(30);
    expect(receiver.seqs()).toEqual([5, 6]);
  }
});

test('stop does not wait for a hanging request, and the next shipper goes on from the cursor', async () => {
  const { receiver, ring, shipper, told } = await setUp();
  await shipper.flush(fill(ring, 0, 3));
  receiver.answer = () => 'hang';
  const flushing = shipper.flush(fill(ring, 3, 5));
  await expect.poll(() => receiver.requests.length, patient).toBe(2);
  await shipper.stop();
  expect([await flushing, told.records]).toEqual([false, []]);
  receiver.answer = () => 200;
  await Promise.all([0, 1].map(() => shipFor(ring, { url: receiver.url }).flush()));
  expect(receiver.seqs()).toEqual(range(0, 5));
});

test('counts what was evicted in an outage, and tells the receiver once it is back', async () => {
  const { receiver, ring, shipper } = await setUp({}, () => 503, 10);
  await shipper.flush(fill(ring, 0, 5));
  await shipper.flush(fill(ring, 5, 30));
  expect(shipper.stats()).toMatchObject({ pending: 10, failuresInARow: 2 });
  receiver.answer = () => 200;
  await shipper.flush();
  await shipper.flush();
  expect(receiver.seqs().slice(0, 10)).toEqual(range(20, 30));
  // One of them is the notice of the outage.
  expect(receiver.records().slice(10)).toMatchObject([{ logger: 'hindlog.ring', fields: { evicted: 21 } }]);
  expect(shipper.stats().evicted).toBe(21);
});

test('a blocked endpoint gets capped, jittered backoff however many errors are logged, and one notice', async () => {
  const calls = onFakeClock(() => Promise.reject(new TypeError('Failed to fetch')));
  const ring = memoryRing();
  const told = capture({ sinks: [ring] });
  shipFor(ring, { url });
  for (let second = 0; second < 600; second++) {
    getLogger('app').error('again');
    await vi.advanceTimersByTimeAsync(1000);
  }
  const gaps = calls.slice(1).map(({ at }, index) => at - calls[index].at);
  expect(gaps.length).toBeGreaterThan(12);
  gaps.forEach((gap, index) => {
    const most = Math.min(1000 * 2 ** index, 60_000);
    expect(gap).toSatisfy(() => gap >= most / 2 - 1 && gap <= most + 1);
  });
  expect(new Set(gaps.slice(6)).size).toBeGreaterThan(3);
  expect(told.records.filter((each) => each.logger !== 'app')).toMatchObject([{ logger: 'hindlog.http' }]);
});

test.each([
  ['seconds', () => ({ 'retry-after': '120' })],
  ['a date', () => ({ 'retry-after': new Date(Date.now() + 120_000).toUTCString() })],
  [
    'a date on another clock',
    () => ({ 'retry-after': new Date(120_000 + 9e11).toUTCString(), date: new Date(9e11).toUTCString() }),
  ],
])('keeps to Retry-After as %s, even on flush', async (_, headers) => {
  const calls = onFakeClock(() => new Response('', calls.length > 1 ? {} : { status: 429, headers: headers() }));
  const ring = memoryRing();
  fill(ring, 0, 1);
  const shipper = shipFor(ring, { url });
  await vi.advanceTimersByTimeAsync(118_000);
  expect([await shipper.flush(), calls.length]).toEqual([false, 1]);
  await vi.advanceTimersByTimeAsync(2100);
  expect([shipper.stats().sent, calls.length]).toEqual([1, 2]);
});

test.each([
  ['answers', () => new Response()],
  ['always fails', () => Promise.reject(new TypeError('Failed to fetch'))],
  ['always asks for patience', () => new Response('', { status: 503, headers: { 'retry-after': '60' } })],
  ['never settles', () => new Promise(() => {})],
])('with a fetch that %s, running all timers ends, and a new record is tried again', async (_, respond) => {
  const calls = onFakeClock(respond);
  const ring = memoryRing();
  capture({ sinks: [ring] });
  shipFor(ring, { url });
  for (let round = 0; round < 2; round++) {
    getLogger('app').error('failed');
    vi.runAllTimers();
    await vi.runAllTimersAsync();
    expect([calls.splice(0).length > 0, vi.getTimerCount()]).toEqual([true, 0]);
  }
});

test('in a simulated page with no fetch, it is quiet and keeps the records', async () => {
  const { ring, shipper, told } = await setUp();
  vi.stubGlobal('document', {});
  vi.stubGlobal('fetch', undefined);
  delete globalThis.fetch;
  expect([await shipper.flush(fill(ring, 0, 1)), shipper.stats().pending, told.records]).toEqual([false, 1, []]);
});

test('a flush leaves no timer', async () => {
  onFakeClock(() => new Response());
  const ring = memoryRing();
  const shipper = shipFor(ring, { url });
  expect([await shipper.flush(fill(ring, 0, 3)), vi.getTimerCount()]).toEqual([true, 0]);
});

test('records below the level are passed, so they are not counted when they are evicted', async () => {
  onFakeClock(() => new Response());
  const ring = memoryRing({ maxRecords: 10 });
  const shipper = shipFor(ring, { url, level: 'error' });
  for (const from of [0, 8, 16, 24]) await vi.runAllTimersAsync(fill(ring, from, from + 8));
  expect([await shipper.flush(), shipper.stats().evicted]).toEqual([true, 0]);
});

test('a page that is busy for longer than the timeout still hears the answer', async () => {
  let answer;
  onFakeClock(() => new Promise((resolve) => (answer = resolve)));
  const ring = memoryRing();
  const shipper = shipFor(ring, { url, timeout: 1000 });
  const flushing = shipper.flush(fill(ring, 0, 1));
  await vi.advanceTimersByTimeAsync(1);
  // When a long task ends, the overdue timer may run before the answer that has long been there.
  vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 60_000);
  await vi.advanceTimersToNextTimerAsync();
  answer(new Response());
  expect([await flushing, shipper.stats().failuresInARow]).toEqual([true, 0]);
});

test.each([['hang'], ['drop'], [500], [404], [{ status: 302, headers: { location: '/login' } }]])(
  'tries again by itself after %j',
  async (failure) => {
    const replies = [failure];
    const { receiver, ring } = await setUp({ timeout: 300, maxBackoff: 20 }, () => replies.pop() ?? 200);
    fill(ring, 0, 3, { level: 'error' });
    await expect.poll(() => receiver.seqs().slice(0, 3), patient).toEqual([0, 1, 2]);
  },
);

test.each([
  [{ url: undefined }],
  [{ url: 'ftp://example.com' }],
  [{ url: 'https://me:secret@example.com' }],
  [{ format: 'xml' }],
  [{ headers: { 'a b': 'c' } }],
  [{ level: 'loud' }],
  [{ maxBatchBytes: 0 }],
  [{ interval: -1 }],
  [{ keepalive: 1 }],
  [{ cursor: 1 }],
  [{ credentials: true }],
  [{ service: 'shop' }],
  [{ resource: {} }],
  [{ resource: 'prod', format: 'otlp' }],
  [{ format: { name: 'otlp' } }],
  [{ retries: 3 }],
])('refuses %j', (options) => {
  const pattern = new RegExp(`^(?!.*secret)hindlog: .*${Object.keys(options)[0]}.* Use `);
  expect(() => ship(memoryRing(), { url, ...options })).toThrow(pattern);
});

test('refuses a sink that is no ring', () => {
  expect(() => ship({ write() {} }, { url })).toThrow(/ring cannot be .* Use a ringBuffer/);
});

test('shutdown() stops it', async () => {
  const { receiver, ring, shipper } = await setUp();
  await shutdown();
  fill(ring, 0, 1);
  expect([await shipper.flush(), receiver.requests]).toEqual([false, []]);
});

test.each(['ndjson', 'otlp', 'elasticsearch'])('%s leaves out no key of a record', async (format) => {
  const full = record(0, {
    ...{ template: 't', session: 's', task: '1'.repeat(32), action: '2'.repeat(16), parent: '3'.repeat(16) },
    ...{ status: 'failed', duration: 1, notes: [], repeats: 2, released: true, cancelled: true, deviceTime: 5 },
    page: { url: 'https://shop.example/cart', userAgent: 'Firefox' },
    ...{ error: { name: 'Error', message: 'e' }, site: { file: 'a.js', line: 1, column: 1 } },
  });
  const declared = /interface LogRecord {(.*?)^}/ms.exec(readFileSync('src/core/record/record.ts', 'utf8'))[1];
  const optional = [...declared.matchAll(/readonly (\w+)\?:/g)].map(([, key]) => key);
  const protocol = protocolOf({ format });
  expect(optional).toContain('repeats');
  expect(
    optional.filter((key) => protocol.encode([{ ...full, [key]: undefined }]) === protocol.encode([full])),
  ).toEqual([]);
});
