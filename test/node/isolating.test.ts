// A bad record costs only itself, and an outage costs nothing.
import fc from 'fast-check';
import { memoryRing, stats } from 'hindlog';
import { batchSink } from 'hindlog/node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { shipFor } from '../http/receiver.ts';
import { capture, range, record, SEEDED } from '../support/capture.ts';
import { startCollector } from './support.ts';

const FAILURES = {
  throws: () => Promise.reject(new Error('too many fields')),
  'answers 400': () => new Response('too many fields', { status: 400 }),
};

/** `isDown` is asked once for each call of `send`. */
function start({ bad = [], isDown = () => false, fail = FAILURES.throws, ...options }) {
  const before = stats().dropped.sink;
  const store = { calls: 0, got: [], tests: 0, dropped: () => stats().dropped.sink - before };
  function send(batch) {
    const seqs = batch.flatMap(({ record }) => (record.logger === 'app' ? record.seq : []));
    if (isDown(store.calls++) || seqs.some((seq) => bad.includes(seq))) return fail();
    store.got.push(...seqs);
    store.tests += batch.length - seqs.length;
  }
  const sink = batchSink({ send, name: 'store', ...options });
  return Object.assign(store, { sink, write: (from, to) => range(from, to).forEach((seq) => sink.write(record(seq))) });
}

const without = (count, bad) => range(0, count).filter((seq) => !bad.includes(seq));

for (const [way, fail] of Object.entries(FAILURES)) {
  test.each([[[0]], [[37]], [[98]], [[99]], [[3, 40, 64]]])(
    `of 100, a store that ${way} for %j gets the rest`,
    async (bad) => {
      const told = capture();
      const store = start({ bad, fail });
      await store.sink.flush(store.write(0, 100));
      expect([store.got, store.dropped(), store.tests]).toEqual([without(100, bad), bad.length, 0]);
      expect(store.calls).toBeLessThan(26 * bad.length);
      expect(told.messages()).toEqual([expect.stringMatching(/^store dropped records.*too many fields/)]);
    },
  );

  test(`a store that ${way} for everything loses nothing, and gets two calls a try`, async () => {
    capture();
    let down = true;
    const store = start({ isDown: () => down, fail });
    await store.sink.flush(store.write(0, 100));
    const { calls } = store;
    await store.sink.flush();
    expect([calls < 16, store.calls - calls]).toEqual([true, 2]);
    down = false;
    await store.sink.flush();
    expect([store.got, store.dropped(), store.tests]).toEqual([range(0, 100), 0, 0]);
  });
}

test.each([
  [range(0, 30), 10],
  [range(20, 50), 500],
  [[0, 5], 1],
])('the bad records %j block nothing in batches of %i', async (bad, maxRecords) => {
  capture();
  const store = start({ bad, maxRecords });
  await store.sink.flush(store.write(0, 50));
  expect([store.got, store.dropped()]).toEqual([without(50, bad), bad.length]);
});

test('a store that is slow to fail holds a flush up for two calls', async () => {
  capture();
  let time = 0;
  const now = vi.spyOn(performance, 'now').mockImplementation(() => time);
  onTestFinished(() => now.mockRestore());
  const store = start({ isDown: () => (time += 5000) });
  await store.sink.flush(store.write(0, 100));
  expect([store.calls, store.dropped()]).toEqual([2, 0]);
});

test('a bad record that comes alone waits for the next', async () => {
  capture();
  const store = start({ bad: [0] });
  await store.sink.flush(store.write(0, 1));
  expect([store.calls, store.dropped()]).toEqual([1, 0]);
  await store.sink.flush(store.write(1, 2));
  expect([store.got, store.dropped()]).toEqual([[1], 1]);
});

test('two outages, wherever they begin and end, cost no good record and double none', async () => {
  capture();
  const lengths = fc.tuple(fc.nat(12), fc.nat(40), fc.nat(12), fc.nat(40));
  const bads = fc.uniqueArray(fc.nat(39), { maxLength: 2 });
  await fc.assert(
    fc.asyncProperty(lengths, bads, async ([up, down, upAgain, downAgain], bad) => {
      const plan = [up, down, upAgain, downAgain].flatMap((length, index) => Array(length).fill(index % 2 === 1));
      const store = start({ bad, isDown: (call) => plan[call] });
      store.write(0, 40);
      for (let tries = 0; tries < 90; tries++) await store.sink.flush();
      await store.sink.close();
      expect([store.got.toSorted((a, b) => a - b), store.dropped()]).toEqual([without(40, bad), bad.length]);
    }),
    { ...SEEDED, numRuns: 300 },
  );
});

test.each([2, 3, 5])('a store that takes only one call in %i loses nothing', async (period) => {
  capture();
  const store = start({ isDown: (call) => call % period !== period - 1 });
  store.write(0, 100);
  for (let tries = 0; tries < 200; tries++) await store.sink.flush();
  expect([store.got.toSorted((a, b) => a - b), store.dropped()]).toEqual([range(0, 100), 0]);
});

test.each([1, 100])('behind a collector, the page hears of the bad one among its %i records', async (count) => {
  capture();
  const store = start({ bad: [0] });
  const ring = memoryRing();
  const shipper = shipFor(ring, { url: (await startCollector({ sinks: [store.sink] })).url });
  range(0, count).forEach((seq) => ring.write(record(seq)));
  expect([await shipper.flush(), shipper.stats().refused, store.got]).toEqual([true, 1, range(1, count)]);
});
