// The newest records of a store, served as if they were the end of one growing file.

import { createFirstSight } from '../../read/duplicates.js';
import type { Span } from '../../sources/source.js';
import type { StoreSource } from '../../sources/stores/store.js';
import type { ServedLogs } from './logs.js';

const MAX_RECORDS = 20_000;
const MAX_BYTES = 32_000_000;
/** The store is asked this often while a page is open, for what is at most `LATE` older than its newest record. */
const INTERVAL = 5000;
const LATE = 300_000;

/** Rejects if the store cannot be read. */
export async function followStore(store: StoreSource, span: Span): Promise<ServedLogs> {
  const isFirst = createFirstSight(2 * MAX_RECORDS);
  const chunks: Buffer[] = [];
  let [from, size, due] = [0, 0, 0];
  let { start } = span;
  let error: string | undefined;

  async function readNews(): Promise<void> {
    due = Infinity;
    try {
      const records = (await store.newest({ ...span, start }, MAX_RECORDS)).filter(isFirst);
      if (!records.length) return;
      const newest = records.reduce((latest, { time }) => Math.max(latest, time), 0);
      start = Math.max(start ?? 0, Math.min(newest, Date.now()) - LATE);
      chunks.push(Buffer.from(records.map((record) => `${JSON.stringify(record)}\n`).join('')));
      size += chunks.at(-1)!.length;
      while (size - from > MAX_BYTES && chunks.length > 1) from += chunks.shift()!.length;
    } finally {
      due = performance.now() + INTERVAL;
    }
  }

  await readNews();
  return {
    list() {
      if (performance.now() >= due)
        readNews().then(
          () => (error = undefined),
          ({ message }: Error) => (error = message),
        );
      return [{ name: store.name, size, state: 'growing', from, error }];
    },
    bytes: (index, first, end) =>
      index === 0 && first >= from ? [Buffer.concat(chunks).subarray(first - from, end - from)] : undefined,
    close() {},
  };
}
