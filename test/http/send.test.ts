// What each kind of answer does to the backlog.
import fc from 'fast-check';
import { consoleSink, memoryRing } from 'hindlog';
import { ship } from 'hindlog/http';
import { createCollector } from 'hindlog/node';
import { afterEach, expect, test, vi } from 'vitest';
import { protocolOf } from '../../src/http/formats.ts';
import { capture, range, record, SEEDED } from '../support/capture.ts';
import { parseLines, serve, shipFor, startReceiver } from './receiver.ts';

async function setUp(answer, { count = 100, sinks = [], ...options } = {}) {
  const receiver = await startReceiver(answer);
  const ring = memoryRing();
  const told = capture({ sinks });
  range(0, count).forEach((seq) => ring.write(record(seq)));
  return { receiver, ring, told, shipper: shipFor(ring, { url: receiver.url, ...options }) };
}

const html = { 'content-type': 'text/html' };
const INDEX = { headers: html, text: '\ufeff\n<!-- app -->\n<!DOCTYPE html><div id="app"></div>' };
const refusing =
  (seqs, status = 400) =>
  ({ text }) =>
    parseLines(text).some(({ logger, seq }) => logger === 'app' && seqs.includes(seq)) ? status : 200;

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

test.each([
  [INDEX],
  [{ text: '<html></html>' }],
  [{ status: 308, headers: { location: '/logs/' } }],
  ...[400, 402, 404, 406, 409, 410, 411, 413, 415, 422, 431, 501].map((status) => [status]),
])('a receiver that always answers %j costs no record, and few requests', async (reply) => {
  vi.spyOn(console, 'warn').mockImplementation(() => {});
  const { receiver, shipper, told } = await setUp(() => reply, { maxBatchBytes: 4000 });
  expect(await shipper.flush()).toBe(false);
  expect(receiver.requests.splice(0).length).toBeLessThan(16);
  expect(await shipper.flush()).toBe(false);
  expect(receiver.requests.splice(0).length).toBeLessThan(3);
  expect([shipper.stats(), told.records.length]).toMatchObject([{ sent: 0, refused: 0, pending: 100 }, 1]);
  receiver.answer = () => 200;
  expect([await shipper.flush(), receiver.seqs()]).toEqual([true, range(0, 100)]);
});

test.each([
  ['ndjson', [consoleSink()]],
  ['ndjson', []],
  ['otlp', []],
  ['elasticsearch', []],
])('in %s with the sinks %j, the console names a wrong url once', async (format, sinks) => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const replies = [INDEX, INDEX, 503];
  const { shipper } = await setUp(() => replies.pop(), { format, sinks });
  expect([await shipper.flush(), await shipper.flush(), await shipper.flush()]).toEqual([false, false, false]);
  expect(warn.mock.calls.filter((call) => /HTML page, so `url`/.test(call.join()))).toHaveLength(1);
});

test.each([
  [{}],
  [{ status: 204 }],
  [{ text: 'ok', headers: html }],
  [{ body: { stored: '<html>' }, headers: html }],
  [{ text: '<ok/>', headers: { 'content-type': 'application/xml' } }],
])('%j is an acknowledgement', async (reply) => {
  const { shipper } = await setUp(() => reply);
  expect([await shipper.flush(), shipper.stats().sent]).toEqual([true, 100]);
});

test.each([
  [[0], 400],
  [[77], 422],
  [[127], 400],
  [[3, 64, 100], 400],
])('of 128 records, only %j are refused for their %i, each found in 14 requests', async (bad, status) => {
  const { receiver, shipper, told } = await setUp(refusing(bad, status), { count: 128 });
  expect(await shipper.flush()).toBe(true);
  expect(receiver.seqs()).toEqual(range(0, 128).filter((seq) => !bad.includes(seq)));
  expect(receiver.requests.length).toBeLessThanOrEqual(1 + 14 * bad.length);
  expect(told.messages()).toEqual([`The receiver refused ${bad.length} records: ${status}`]);
});

test.each([1, 20])('a whole batch of %i bad records blocks nothing, once a test record is taken', async (count) => {
  const { receiver, ring, shipper } = await setUp(refusing(range(0, count)), { count });
  expect([await shipper.flush(), shipper.stats()]).toMatchObject([true, { sent: 0, refused: count }]);
  ring.write(record(count));
  await shipper.flush();
  expect(receiver.records()).toMatchObject([{ logger: 'hindlog.http' }, { seq: count }]);
});

test.each([0, 17])('413 splits a batch down to record %i, which is too large', async (large) => {
  const { receiver, ring, shipper } = await setUp(({ bytes }) => (bytes > 1000 ? 413 : 200), { count: 0 });
  range(0, 40).forEach((seq) => ring.write(record(seq, seq === large ? { message: 'x'.repeat(2000) } : {})));
  expect(await shipper.flush()).toBe(true);
  expect(receiver.seqs()).toEqual(range(0, 40).filter((seq) => seq !== large));
  expect(shipper.stats()).toMatchObject({ sent: 39, refused: 1 });
});

test('a record that is too large blocks nothing, even if the receiver has no use for a test record', async () => {
  const answer = ({ bytes, text }) => (bytes > 1000 ? 413 : text.includes('hindlog.http') ? 400 : 200);
  const { receiver, ring, shipper } = await setUp(answer, { count: 0, maxBatchBytes: 1000 });
  [record(0, { message: 'x'.repeat(2000) }), record(1)].forEach((each) => ring.write(each));
  expect([await shipper.flush(), receiver.seqs(), shipper.stats().refused]).toEqual([true, [1], 1]);
});

test('a 413 for everything costs no record, however long they are', async () => {
  const { receiver, ring, shipper } = await setUp(() => 413, { count: 0 });
  for (const seq of range(0, 6)) {
    ring.write(record(seq, { message: 'x'.repeat(2000) }));
    expect(await shipper.flush()).toBe(false);
  }
  receiver.answer = () => 200;
  expect([await shipper.flush(), receiver.seqs()]).toEqual([true, range(0, 6)]);
});

test.each([
  [1, 1],
  [8, 8],
])('%i records are not lost to %i answers of 400 from a receiver that then recovers', async (count, refusals) => {
  const { receiver, shipper } = await setUp(() => (refusals-- > 0 ? 400 : 200), { count });
  expect([await shipper.flush(), shipper.stats()]).toMatchObject([true, { sent: count, refused: 0 }]);
  expect(receiver.records().flatMap(({ logger, seq }) => (logger === 'app' ? seq : []))).toEqual(range(0, count));
});

test.each([[408], ['hang']])(
  'on a link too slow for a whole batch (%s), batches shrink, and then grow',
  async (late) => {
    const options = { count: 60, maxBatchBytes: 8000, ...(late === 'hang' && { timeout: 500 }) };
    const { receiver, ring, shipper } = await setUp(({ bytes }) => (bytes > 2500 ? late : 200), options);
    for (let tries = 0; tries < 10 && !(await shipper.flush());) tries++;
    expect([...new Set(receiver.seqs())]).toEqual(range(0, 60));
    receiver.answer = () => 200;
    range(60, 1500).forEach((seq) => ring.write(record(seq)));
    await shipper.flush();
    const largest = Math.max(...receiver.requests.slice(-3).map(({ bytes }) => bytes));
    expect([largest > 7000, largest <= 8000]).toEqual([true, true]);
  },
);

test('through a relay, a wrong backend costs nothing and a bad record costs itself', async () => {
  const { receiver, ring } = await setUp(() => INDEX, { paused: true });
  const shipper = shipFor(ring, { url: await serve(createCollector({ relay: { url: receiver.url } })) });
  for (const reply of [INDEX, 415, 400]) {
    receiver.answer = () => reply;
    expect([await shipper.flush(), shipper.stats().refused]).toEqual([false, 0]);
  }
  receiver.requests.length = 0;
  receiver.answer = refusing([40]);
  expect([await shipper.flush(), shipper.stats()]).toMatchObject([true, { sent: 99, refused: 1 }]);
  expect(receiver.records().flatMap(({ logger, seq }) => (logger === 'app' ? seq : []))).toEqual(
    range(0, 100).filter((seq) => seq !== 40),
  );
});

test('through a relay, a partial success is not sent again', async () => {
  const { receiver, ring } = await setUp(() => ({ body: { partialSuccess: { rejectedLogRecords: 10 } } }), {
    paused: true,
  });
  const shipper = shipFor(ring, {
    url: await serve(createCollector({ relay: { url: receiver.url, format: 'otlp' } })),
  });
  await shipper.flush();
  expect([receiver.requests.length, shipper.stats()]).toMatchObject([1, { sent: 90, refused: 10 }]);
});

test.each([
  ['waits for its headers', (clear) => ({ headers: async () => (await clear(), {}) })],
  ['is being split', (clear) => ({ answer: async () => (await clear(), 400) })],
  ['is to be tried again', (clear) => ({ answer: async () => (await clear(), 503) })],
])('a batch that %s is not sent after a clear', async (_, hook) => {
  let cleared = false;
  async function clear() {
    if (cleared) return;
    cleared = true;
    await ring.clear();
    receiver.requests.length = 0;
    receiver.answer = () => 200;
    ring.write(record(500));
  }
  const { answer, headers } = hook(clear);
  const { receiver, ring, shipper } = await setUp(answer, { headers });
  expect([await shipper.flush(), shipper.stats().failuresInARow]).toEqual([true, 0]);
  expect(receiver.requests.flatMap(({ text }) => parseLines(text).map(({ seq }) => seq))).toEqual([500]);
});

test('whatever the receiver answers, each record is taken once and in order, or counted as refused', async () => {
  const step = fc.tuple(fc.nat(30), fc.array(fc.constantFrom(200, 200, 400, 400, 401, 413, 503), { maxLength: 9 }));
  capture();
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 6 }), async (plan) => {
      const got = [];
      let statuses = [];
      vi.stubGlobal('fetch', async (_, { body }) => {
        const status = statuses.pop() ?? 200;
        if (status === 200) got.push(...parseLines(body).flatMap(({ logger, seq }) => (logger === 'app' ? seq : [])));
        return new Response('', { status });
      });
      const ring = memoryRing({ maxRecords: 1000 });
      const shipper = ship(ring, { url: 'http://127.0.0.1:1/', maxBatchBytes: 800 });
      let total = 0;
      for (const [count, answers] of [...plan, [0, []]]) {
        statuses = [...answers];
        range(total, (total += count)).forEach((seq) => ring.write(record(seq)));
        await shipper.flush();
      }
      await shipper.stop();
      expect(got).toEqual([...new Set(got)].sort((a, b) => a - b));
      const { sent, refused } = shipper.stats();
      expect([sent, sent + refused]).toEqual([got.length, total]);
    }),
    { ...SEEDED, numRuns: 60 },
  );
});

test.each(['ndjson', 'otlp', 'otlp-spans', 'elasticsearch'])(
  'all text in %s is well-formed, keys too',
  async (format) => {
    const protocol = protocolOf({ format, service: 'a\ud83d' });
    const texts = fc.string({ unit: fc.constantFrom('\ud83d', '\ude00', '\\', 'ud83d', '"', 'a') });
    function check(value) {
      if (typeof value === 'object' && value) return Object.entries(value).flat().forEach(check);
      if (typeof value !== 'string') return;
      expect(value.isWellFormed()).toBe(true);
      if (/^(\{"|\[\{)/.test(value)) check(JSON.parse(value));
    }
    fc.assert(
      fc.property(texts, (text) => {
        const fields = { [text]: [text] };
        const odd = record(0, {
          ...{ task: '1'.repeat(32), action: '2'.repeat(16), status: 'failed', message: text, logger: text, fields },
          ...{
            source: text,
            error: { name: text, message: text, fields },
            notes: [{ elapsed: 0, message: text, fields }],
          },
          page: { url: text, userAgent: text, fields },
        });
        const body = protocol.encode([odd]);
        check(parseLines(body));
        expect(body).toContain(JSON.stringify(text.toWellFormed()));
      }),
      { ...SEEDED, numRuns: 60 },
    );
  },
);
