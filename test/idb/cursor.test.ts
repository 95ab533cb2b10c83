// Delivery's cursor, on a fake IndexedDB. Each ring object stands for a tab.
import 'fake-indexeddb/auto';
import { promisifyRequest } from 'idb-keyval';
import { ringBuffer } from 'hindlog/idb';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { shipFor, startReceiver } from '../http/receiver.ts';
import { capture, range, record } from '../support/capture.ts';

let rings = 0;
let receiver;
beforeEach(async () => {
  rings++;
  receiver = await startReceiver();
  capture();
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

const fill = (ring, from, to) => ring.flush(range(from, to).forEach((seq) => ring.write(record(seq))));
const sent = () => receiver.records().flatMap((each) => (each.logger === 'app' ? each.seq : []));

function openTab(options, shipOptions) {
  const ring = ringBuffer({ name: `cursor${rings}`, ...options });
  const shipper = shipFor(ring, { url: receiver.url, paused: true, ...shipOptions });
  async function deliver() {
    shipper.resume();
    const done = await shipper.flush();
    shipper.pause();
    return done;
  }
  return { ring, shipper, deliver };
}

function openCursor() {
  const ring = ringBuffer({ name: `cursor${rings}` });
  const cursor = ring.cursor('c', () => {});
  onTestFinished(() => cursor.release(0));
  async function next(count) {
    const seqs = [];
    const read = await cursor.next(({ seq }) => seqs.length < count && !!seqs.push(seq));
    return read && { ...read, seqs };
  }
  return { ring, cursor, next };
}

async function inDatabase(work) {
  const db = await promisifyRequest(indexedDB.open(`cursor${rings}`));
  const transaction = db.transaction(['heads', 'meta'], 'readwrite');
  const result = await work(transaction.objectStore('heads'), transaction.objectStore('meta'));
  db.close();
  return result;
}

test('the next visit goes on from the saved place, and each name has its own', async () => {
  const first = openTab();
  await first.deliver(await fill(first.ring, 0, 1500));
  await fill(first.ring, 1500, 3000);
  await openTab().deliver();
  expect(sent()).toEqual(range(0, 3000));
  await openTab({}, { cursor: 'other' }).deliver();
  expect(sent().slice(3000)).toEqual(range(0, 3000));
  expect(await inDatabase((_, meta) => promisifyRequest(meta.count()))).toBe(2);
});

test('tabs that flush together take turns', async () => {
  let open = 0;
  let most = 0;
  receiver.answer = async () => {
    most = Math.max(most, ++open);
    await new Promise((resolve) => setTimeout(resolve, 5));
    return (open--, 200);
  };
  const tabs = range(0, 3).map(() => openTab({}, { maxBatchBytes: 5000 }));
  await fill(tabs[0].ring, 0, 300);
  expect(await Promise.all(tabs.map((tab) => tab.deliver()))).toEqual([true, true, true]);
  expect([sent(), most]).toEqual([range(0, 300), 1]);
});

test.each([
  ['runs out', 4001],
  ['is from the future', -60_000],
])('a lease that %s passes on, and the tab that wakes cannot move the cursor back', async (_, jump) => {
  const [frozen, other] = [openCursor(), openCursor()];
  await fill(frozen.ring, 0, 10);
  const stale = await frozen.next(2);
  expect(await other.next(5)).toBeUndefined();
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + jump);
  await (await other.next(5)).pass();
  await stale.pass();
  expect(await frozen.next(2)).toBeUndefined();
  other.cursor.release(0);
  expect((await frozen.next(2)).seqs).toEqual([5, 6]);
});

test("one tab's Retry-After holds the others back", async () => {
  receiver.answer = () => ({ status: 429, headers: { 'retry-after': '30' } });
  const tab = openTab({}, { cursor: 'c' });
  await tab.deliver(await fill(tab.ring, 0, 1));
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 25_000);
  expect(await openCursor().next(1)).toBeUndefined();
  now.mockReturnValue(Date.now() + 6000);
  expect((await openCursor().next(1)).seqs).toEqual([0]);
});

test('a page that loads during a Retry-After says so at once, and counts what waits', async () => {
  const told = capture();
  receiver.answer = () => ({ status: 429, headers: { 'retry-after': '30' } });
  const before = openTab();
  await before.deliver(await fill(before.ring, 0, 60));
  await before.shipper.stop();
  const { ring, shipper, deliver } = openTab();
  ring.write(record(60));
  expect([await deliver(), await deliver(), receiver.requests.length]).toEqual([false, false, 1]);
  expect(shipper.stats()).toMatchObject({ sent: 0, pending: 61 });
  expect(told.records.at(-1).message).toMatch(/records wait in the ring: .*Retry-After/);
});

test('counts the evicted exactly, and not the cleared', async () => {
  const { ring, shipper, deliver } = openTab({ maxRecords: 100 });
  await deliver(await fill(ring, 0, 50));
  await deliver(await fill(ring, 50, 400));
  const { evicted } = shipper.stats();
  expect([evicted >= 250, sent()]).toEqual([true, [...range(0, 50), ...range(50 + evicted, 400)]]);
  await fill(ring, 400, 450);
  await openTab().ring.clear();
  await deliver(await fill(ring, 450, 452));
  expect([shipper.stats().evicted, sent().slice(-3)]).toEqual([evicted, [399, 450, 451]]);
});

test('starts afresh when the database is deleted', async () => {
  const { ring, shipper, deliver } = openTab();
  await deliver(await fill(ring, 0, 5));
  await promisifyRequest(indexedDB.deleteDatabase(`cursor${rings}`));
  await deliver(await fill(ring, 5, 20));
  expect([sent(), shipper.stats().evicted]).toEqual([range(0, 20), 0]);
});

test('skips and repeats nothing when an eviction is counted late', async () => {
  const { ring, deliver } = openTab();
  await fill(ring, 0, 10);
  await deliver(await fill(ring, 10, 20));
  await inDatabase((heads) => heads.delete(1));
  await deliver(await fill(ring, 20, 35));
  await inDatabase((_, meta) => meta.put(10, 'evicted'));
  await deliver(await fill(ring, 35, 40));
  expect(sent()).toEqual(range(0, 40));
});

test('delivers from a full disk, where the cursor cannot be saved', async () => {
  const { ring, deliver } = openTab({}, { maxBatchBytes: 500 });
  await fill(ring, 0, 20);
  for (const method of ['add', 'put'])
    vi.spyOn(IDBObjectStore.prototype, method).mockImplementation(() => {
      throw new DOMException('full', 'QuotaExceededError');
    });
  expect([await deliver(), await deliver()]).toEqual([true, true]);
  await deliver(await fill(ring, 20, 25));
  expect(sent()).toEqual(range(0, 25));
});

test('delivers from memory where there is no IndexedDB, and counts what that evicts', async () => {
  vi.stubGlobal('indexedDB', undefined);
  const { ring, shipper, deliver } = openTab({ maxRecords: 100 }, { maxBatchBytes: 1000 });
  await deliver(await fill(ring, 0, 50));
  await deliver(await fill(ring, 50, 400));
  const { evicted } = shipper.stats();
  expect([evicted >= 250, sent()]).toEqual([true, [...range(0, 50), ...range(50 + evicted, 400)]]);
});

test.each([
  ['with', globalThis.indexedDB],
  ['without', undefined],
])('%s IndexedDB, a later ring object of the same name wakes the shipper', async (_, storage) => {
  vi.stubGlobal('indexedDB', storage);
  const { ring, shipper } = openTab({}, { paused: false, interval: 1 });
  await shipper.flush(await fill(ring, 0, 2));
  await ring.close();
  const later = ringBuffer({ name: `cursor${rings}` });
  range(2, 5).forEach((seq) => later.write(record(seq)));
  await expect.poll(sent).toEqual(range(0, 5));
});

test.each([
  ['with', globalThis.indexedDB],
  ['without', undefined],
])('%s IndexedDB, nothing is sent from before a clear through another ring object', async (_, storage) => {
  vi.stubGlobal('indexedDB', storage);
  const { ring, deliver } = openTab();
  await fill(ring, 0, 3);
  ring.write(record(3));
  const clearing = ringBuffer({ name: `cursor${rings}` }).clear();
  ring.write(record(4));
  await Promise.all([deliver(), clearing]);
  expect(sent()).toEqual([4]);
});

test('a batch that waits for headers is dropped after a clear by a tab that says nothing', async () => {
  const headers = vi.fn(() => ({}));
  headers.mockImplementationOnce(() =>
    inDatabase((heads, meta) => (heads.clear(), meta.put(3, 'evicted'), meta.put(3, 'cleared'), {})),
  );
  const { ring, deliver } = openTab({}, { headers });
  expect([await deliver(await fill(ring, 0, 3)), headers.mock.calls.length, sent()]).toEqual([true, 1, []]);
});
