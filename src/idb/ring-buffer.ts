import type { LogRecord, ReadOptions, Ring } from '../core/index.js';
import { parseReadOptions } from '../core/for/sinks.js';
import {
  createBudget,
  diagnostic,
  type DiagnosticFields,
  getShared,
  isFirstOccurrence,
  isSimulatedPage,
  microtask,
  outsideZone,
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

/** What `stats()` of a ring returns. */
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

/** A ring in IndexedDB. It is a sink, and what `ship()` sends from. */
export interface RingBuffer extends Ring {
  /**
   * Yields the records, oldest first, and fetches about 1,000 at a time. It includes what was logged just before, and
   * leaves out what is written while it runs.
   */
  read(options?: ReadOptions): AsyncIterable<LogRecord>;
  /**
   * Deletes all that was logged before, so that none of it is stored or sent afterwards: stored and held records, those
   * that wait for a write or a retry, the inputs and results of open actions, crash entries and the copies in
   * localStorage. Requests that were under way leave no breadcrumb, and a `read()` that is under way ends. Clearing any
   * ring, a `memoryRing()` too, drops all of the page's held records.
   *
   * Other tabs and workers that use the ring drop what they hold when they hear of it. One that is busy, frozen or in
   * the back/forward cache hears late, and what it writes until then is never read or sent. A tab of release 0.1 keeps
   * what it holds. So does a worker without BroadcastChannel (Safari before 15.4), until it next writes.
   *
   * If IndexedDB is failing or not yet open, a mark in localStorage makes the next connection clear the ring before
   * anything reads it, even in a later visit. So call `localStorage.clear()` before this, and not after. It rejects if
   * an open database refuses and the mark cannot be set either.
   */
  clear(): Promise<void>;
  /** Stores what is pending, and brings the ring within its bounds. */
  flush(): Promise<void>;
  /** Flushes and lets go of the database. A later write or read opens it again. */
  close(): Promise<void>;
  /** All the records as JSON Lines. */
  export(): Promise<Blob>;
  /** Counts what this ring object has done. Other tabs have their own counts. */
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

/**
 * A bounded store of the newest records in IndexedDB, which tabs and workers can share. `start()` makes one by itself.
 *
 * When it passes a bound, the records that were written first are evicted until it is at 95% of that, so a change of
 * the clock reorders nothing. It can be briefly over its bounds between flushes. One that was given no bounds and has
 * written nothing evicts nothing, so it can read a larger ring.
 *
 * A database under its name that has a newer format or another app's data is left untouched: the ring says so once, and
 * works in memory. One that is empty or misshapen, as after another script's `indexedDB.open(name)`, is left too, and
 * the ring uses `<name>:spare`.
 *
 * @example
 * ```ts
 * import { configure } from 'hindlog';
 * import { ringBuffer } from 'hindlog/idb';
 *
 * const ring = ringBuffer({ maxRecords: 10_000 });
 * configure({ sinks: [ring] });
 * for await (const record of ring.read({ reverse: true, limit: 50 })) console.log(record);
 * ```
 */
export function ringBuffer(options: RingBufferOptions = {}): RingBuffer {
  return createRing(parseRingOptions(options, 'ringBuffer')).ring;
}
