import type { LogRecord, Ring } from '../core/index.js';
import {
  createBudget,
  diagnostic,
  type DiagnosticFields,
  getShared,
  isFirstOccurrence,
  isSimulatedPage,
  microtask,
  outsideZone,
  parseReadOptions,
  publish,
  RANK,
  together,
} from '../core/internal.js';
import { beginClear, catchUp } from './clear.js';
import { createCursor } from './cursor.js';
import { createDatabase, type Database } from './database.js';
import { lineOf } from './format.js';
import { createMaintenance } from './maintenance.js';
import { parseRingOptions, type RingBufferOptions, type RingSettings } from './options.js';
import { isPageHidden, watchPage } from './page-end.js';
import { exportRecords, readRecords } from './read-records.js';
import { createReader } from './reader.js';
import { follow, groupOf } from './ring-group.js';
import { keepUnsaved, restoreUnsaved } from './unsaved.js';
import { Writer } from './writer.js';

export interface RingBufferStats {
  /** Records that this ring object has stored. */
  readonly written: number;
  /** Records it dropped because logging outran storage. */
  readonly dropped: number;
  /** Records that are only in memory. */
  readonly pending: number;
  /** 'memory' while IndexedDB is failing. */
  readonly storage: 'indexeddb' | 'memory';
}

export interface RingBuffer extends Ring {
  flush(): Promise<void>;
  /** Flushes and lets go of the database. A later write or read opens it again. */
  close(): Promise<void>;
  /** All the records as JSON Lines. */
  export(): Promise<Blob>;
  stats(): RingBufferStats;
}

/** The ring, and the parts of it that the write recorder works with. */
export interface RingParts {
  readonly name: string;
  readonly ring: RingBuffer;
  readonly database: Database;
  readonly writer: Writer;
  /** Commits now if this record is a commit point and the budget allows. */
  readonly commitFor: (record: LogRecord) => void;
}

export function createRing({ name, bounds, boundsGiven, sink }: RingSettings): RingParts {
  // A commit costs the caller about 0.3 ms. Errors have a budget of their own, which busy actions cannot spend.
  const budgets = { error: createBudget(50, 20), other: createBudget(50, 20) };
  const group = groupOf(name);
  let stopWatching: (() => void) | undefined;
  let writes = 0;
  let commitQueued = false;
  let pageGone = false;
  let hasCopy = false;
  let clearing: Promise<void> | undefined;

  function notice(message: string, fields: DiagnosticFields): void {
    const record = diagnostic('ring', message, { ring: name, ...fields });
    ring.write(record);
    if (getShared().pipeline.earlyRoom === undefined) publish(record, ring);
  }

  function unavailable(error: unknown): void {
    if (isSimulatedPage() && !globalThis.indexedDB) return;
    if (isFirstOccurrence(ring, 'unavailable'))
      notice('IndexedDB cannot be used, so records are kept in memory: {error}', { error });
  }

  function damaged(chunk: string | number, dropped?: number): void {
    if (isFirstOccurrence(ring, `damaged ${chunk}`))
      notice('A damaged chunk was skipped', { chunk, ...(dropped && { dropped }) });
  }

  function cutNotice(dropped: number): LogRecord {
    const message = 'Up to {dropped} records were dropped, lowest levels first: a page ended before they were stored';
    return diagnostic('ring', message, { ring: name, dropped });
  }

  const database = createDatabase(name, {
    async prepare(db) {
      watch();
      await catchUp(db, name);
      // If this fails, the copy stays for the next connection.
      await restoreUnsaved(db, name, bounds.maxAge, cutNotice).catch(() => {});
      if (group.owed) await catchUp(db, name);
    },
    opened() {
      maintenance.forget();
      writer.opened();
    },
  });
  const maintenance = createMaintenance(database, bounds, damaged);
  const reader = createReader(database, damaged);
  const writer: Writer = new Writer(database, maintenance, bounds, {
    unavailable,
    dropped: (dropped) =>
      notice('{dropped} records were dropped, lowest levels first: logging outran storage', { dropped }),
    madeRoom: (evicted) =>
      evicted && notice('Storage is full, so the oldest {evicted} records were evicted', { evicted }),
  });

  function commitFor({ level, status }: LogRecord): void {
    const budget = RANK[level] >= RANK.error ? budgets.error : status === 'started' ? budgets.other : undefined;
    if (budget?.()) writer.commit(true);
  }

  function leaving(): void {
    writer.commit(true);
    if (pageGone && !writer.offline) writer.handOver((lines) => (hasCopy = keepUnsaved(name, lines)));
  }

  function gone(isGone: boolean): void {
    pageGone = isGone;
    if (isGone || !hasCopy) return;
    // Back from the cache. A new connection takes in the copy.
    hasCopy = false;
    database.close();
    writer.open();
  }

  /** A hidden page's timers are slowed, and it can be discarded without another event. */
  function commitIfHidden(): void {
    if (commitQueued) return;
    commitQueued = true;
    microtask(() => {
      commitQueued = false;
      if ((pageGone || isPageHidden()) && budgets.other()) leaving();
    });
  }

  function cleared(certain: boolean): void {
    const catchingUp = Promise.resolve(group.clearing).then(async () => {
      try {
        await catchUp(await database.open(), name);
      } catch (error) {
        // No new connection is used until the clear has been carried out.
        database.close();
        throw error;
      }
      maintenance.forget();
      // What this page wrote before it heard is hidden already. This deletes it.
      if (writer.written) maintenance.schedule();
    });
    group.clearing = catchingUp.catch(() => {});
    if (certain) writer.discard((clearing = catchingUp));
  }

  /** Even a page that has written nothing holds records, so it must hear of a clear. */
  function watch(): void {
    if (stopWatching) return;
    stopWatching = together(watchPage({ leaving, gone }), follow(name, { cleared }));
    group.writers.add(writer);
  }

  /** Resolves to false if some records are still only in memory. */
  async function settle(): Promise<boolean> {
    if (!(await writer.flush())) return false;
    await group.clearing;
    if (boundsGiven || writer.written) await maintenance.settle().catch(() => maintenance.settle().catch(unavailable));
    return true;
  }

  const ring: RingBuffer = {
    ...sink,
    write(record) {
      writes++;
      watch();
      const line = lineOf(record);
      if (line.size > bounds.maxBytes) {
        // It would push out every other record, and then itself.
        writer.dropped++;
        if (isFirstOccurrence(ring, 'large'))
          notice('A record is larger than maxBytes; stats() counts such records', {});
        return;
      }
      writer.add(line);
      commitFor(record);
      commitIfHidden();
      for (const follower of group.followers) follower.written?.(record, line.size, writer);
    },
    flush: () => outsideZone(async () => void (await settle())),
    close: () =>
      outsideZone(async () => {
        const before = writes;
        // A connection that is still opening would otherwise stay open.
        await Promise.all([settle(), database.opening?.catch(() => {})]);
        if (writes !== before) return;
        stopWatching?.();
        stopWatching = undefined;
        group.writers.delete(writer);
        database.close();
      }),
    read: (options = {}) =>
      readRecords({ group, reader, writer, bounds, settle, unavailable }, parseReadOptions(options)),
    clear: () =>
      outsideZone(async () => {
        watch();
        const wasOpen = !!database.current;
        const isMarked = beginClear(database);
        await clearing?.catch((error: unknown) => {
          // With the mark, the next connection does it. Where IndexedDB does not open, nothing can be read either.
          if (wasOpen && !isMarked) throw error;
        });
        await group.clearing;
      }),
    cursor: (...args) => createCursor({ name, database, reader, writer, settle }, ...args),
    export: () => outsideZone(() => exportRecords(ring.read())),
    stats: () => ({
      written: writer.written,
      dropped: writer.dropped,
      pending: writer.pending.length,
      storage: writer.offline ? 'memory' : 'indexeddb',
    }),
  };

  watch();
  writer.open();
  return { name, ring, database, writer, commitFor };
}

/** A bounded store of the newest records in IndexedDB, which tabs and workers can share. */
export function ringBuffer(options: RingBufferOptions = {}): RingBuffer {
  return createRing(parseRingOptions(options, 'ringBuffer')).ring;
}
