// The stored format. test/idb/fixtures holds what later releases must open.
//
// chunks     a random id           Records as JSON, joined by newlines: up to 60,000 bytes, or one larger record.
// heads      auto-increment        A `Head` for each chunk. One with an `epoch` before the last clear is no part of the ring.
// meta       'evicted', 'cleared'  See EVICTED and CLEARED.
//            [0, n], [1, n]        See `Counter`.
//            [cursor name, turn]   `{ position, after, turn, owner, time, ms }`: where delivery stands, and its lease.
//            'refused'             The watchdog's script that the site's policy refused: its address, or 'blob'.
// sessions   '<ring name>:<id>'    A page's `SessionEntry`, as in browser/crashes/session-entry.ts.
//            [that key, n]         A `Part` of its held records. From n = 2 ** 50 on, a tab's claim to report the entry.
//            [that key, 'freeze']  A `StoredFreeze`.
//
// No transaction waits for its page to run again, so a frozen tab loses no write and holds up no other tab. A write adds
// a chunk and its head, and commits. To evict or to merge small chunks, a tab reads in one transaction and writes in
// another, which also adds the next revision and so aborts if another tab came between. It locks the stores for a few
// milliseconds only to repair damage, after four failed tries, or if release 0.1 has written in the last five minutes.
//
// A record's position is the 'evicted' count plus the number of records before it. A cursor holds the position of the
// next record to send, and in `after` the `source` and `seq` of the one before. If that record is not where the position
// says, as after a full disk, it is searched for. If it is gone, the cursor starts at the oldest record. The row with the
// highest `turn` counts, and belongs to `owner` for `ms` milliseconds from `time`.
//
// In localStorage:
//
// hindlog:unsaved:<ring name>:<id>  The records of a page that ended before it knew them to be stored: a line with the
//                                   time and the number that did not fit, then JSON Lines, 200,000 bytes at most for a
//                                   ring. The next connection adds those that the ring lacks, and removes the key.
// hindlog:left:<entry's key>        Set from when a page leaves until its entry is deleted.
// hindlog:cleared:<ring name>       The time of a clear that has not reached the database yet.

import type { LogRecord } from '../core/index.js';
import type { Line } from '../core/for/sinks.js';
import { isObject, lastOf, randomHex, RANK, utf8Length } from '../core/internal.js';

/** The version of the IndexedDB database. */
export const FORMAT_VERSION = 1;

export const STORES = ['heads', 'chunks', 'meta', 'sessions'] as const;
export type StoreName = (typeof STORES)[number];

/** In `meta`: how many records have left the ring, which is also the position of its oldest. */
export const EVICTED = 'evicted';

/** In `meta`: the position at which `clear()` last left the ring. What went before it was not lost. */
export const CLEARED = 'cleared';

/**
 * In `meta`, a counter's value is the highest `n` among the keys `[counter, n]`. So `add` moves it on or aborts the
 * whole transaction, and no callback is needed to decide which. It must be the last request before `commit()`, because
 * Firefox commits in spite of an earlier one that fails.
 */
export type Counter = typeof EPOCH | typeof REVISION;
/** The time of the last `clear()`. */
export const EPOCH = 0;
/** How often the ring has been changed by anything but appending. */
export const REVISION = 1;

export function counterRange(counter: Counter, below = Number.MAX_SAFE_INTEGER): IDBKeyRange {
  return IDBKeyRange.bound([counter], [counter, below - 1]);
}

/** Chromium moves values past 64 KiB into files, which is slower. Text may take two bytes a character there. */
export const CHUNK_BYTES = 30_000;

/** Describes one chunk. Heads are in the order of writing, and small enough to read all at once. */
export interface Head {
  /** The chunk's key. A chunk never changes: one that is cut or merged gets a new key. */
  readonly id: string;
  readonly count: number;
  /** As UTF-8 JSON Lines. */
  readonly bytes: number;
  /** The time of the first record. */
  readonly first: number;
  /** The latest time of any record. */
  readonly latest: number;
  /** The last clear that its writer knew of. Left out by release 0.1, and by a writer that would not hear of one. */
  readonly epoch?: number | undefined;
}

export interface RecordLine extends Line {
  readonly time: number;
}

export function lineOf(record: LogRecord, text = JSON.stringify(record)): RecordLine {
  return { text, size: utf8Length(text) + 1, rank: RANK[record.level], time: record.time };
}

export function createStores(db: IDBDatabase): void {
  for (const name of STORES) db.createObjectStore(name, { autoIncrement: name === 'heads' });
}

export function isHead(value: unknown): value is Head {
  if (!isObject(value) || typeof value.id !== 'string') return false;
  const { count, bytes, first, latest } = value;
  return (
    [count, bytes, first, latest].every(Number.isFinite) &&
    Number.isInteger(count) &&
    (count as number) > 0 &&
    (count as number) <= CHUNK_BYTES
  );
}

export function newChunkId(): string {
  return randomHex(20);
}

/** Splits items into runs of at most CHUNK_BYTES, or of one item that is larger. */
export function inRuns<Item>(items: readonly Item[], sizeOf: (item: Item) => number): Item[][] {
  const runs: Item[][] = [];
  let size = Infinity;
  for (const item of items) {
    if ((size += sizeOf(item)) > CHUNK_BYTES) {
      runs.push([]);
      size = sizeOf(item);
    }
    lastOf(runs)!.push(item);
  }
  return runs;
}

/** Appends lines to the ring. Returns each new head with the request that gives its key. */
export function putChunks(
  transaction: IDBTransaction,
  lines: readonly RecordLine[],
  epoch: number | undefined,
): [Head, IDBRequest][] {
  // Text that is all ASCII takes one byte a character, so its chunks can be twice as long, and half as many.
  const share = lines.every((line) => line.size === line.text.length + 1) ? 0.5 : 1;
  return inRuns(lines, (line) => line.size * share).map((run) => {
    const { head, text } = packChunk(run, epoch);
    transaction.objectStore('chunks').put(text, head.id);
    return [head, transaction.objectStore('heads').add(head)];
  });
}

export function packChunk(lines: readonly RecordLine[], epoch?: number): { head: Head; text: string } {
  let bytes = 0;
  let latest = 0;
  for (const line of lines) {
    bytes += line.size;
    if (line.time > latest) latest = line.time;
  }
  const head = { id: newChunkId(), count: lines.length, bytes, first: lines[0]!.time, latest, epoch };
  return { head, text: lines.map((line) => line.text).join('\n') };
}

/** Exactly as many lines as the head counts, so that damage never shifts the position of later records. */
export function linesOf(text: unknown, { count }: Head): string[] {
  const lines = typeof text === 'string' ? text.split('\n') : [];
  return lines.length === count ? lines : Array.from({ length: count }, (_, index) => lines[index] ?? '');
}
