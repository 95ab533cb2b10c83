// Keeps lines until IndexedDB has them, through floods and failures. A write asks nothing and waits for no callback, so
// it outlives a freeze of this thread.

import { Backlog } from '../core/for/sinks.js';
import { lastOf, now, outsideZone, withTimeout } from '../core/internal.js';
import { type Change, type Database, hasIndexedDb, isNamed, STALL_TIMEOUT } from './database.js';
import type { RecordLine } from './format.js';
import { type Bounds, KEEP } from './compact.js';
import type { Maintenance } from './maintenance.js';
import { giveWay } from './revise.js';
import { type ReplacingLine, storeLines, type TransactionHook } from './store-lines.js';
import { createWriteTimer } from './write-timer.js';

const BATCH_DELAY = 50;
const BATCH_BYTES = 1_000_000;
/** The most that is handed over and unanswered. A transaction counts for at least WRITE_COST of it. */
const MAX_IN_FLIGHT = 4_000_000;
/** A commit point has more room, because a flood may be the very thing that is about to freeze the page. */
const MAX_URGENT = 32_000_000;
const WRITE_COST = 4000;
/** A burst is never dropped for less than this, however small the ring. */
const MIN_BACKLOG = { maxRecords: 50_000, maxBytes: 10 * 2 ** 20 };
const MAX_BACKLOG_BYTES = 64 * 2 ** 20;
const MAX_FAILURES = 3;
const RETRY_DELAY = 5000;

interface NumberedLine extends ReplacingLine {
  readonly number: number;
}

interface Write {
  lines: NumberedLine[];
  readonly cost: number;
  failed?: { error: unknown };
}

export interface WriterEvents {
  /** Each of these may add a line. */
  dropped(count: number): void;
  unavailable(error: unknown): void;
  madeRoom(evicted: number): void;
}

export class Writer {
  written = 0;
  dropped = 0;
  /** The number of the last line that was stored or cleared. */
  settled = 0;
  /** IndexedDB is failing, so the backlog is the ring for now. */
  offline = false;
  transactionHook: TransactionHook | undefined;
  readonly #backlog = new Backlog<NumberedLine>();
  readonly #limit: { count: number; bytes: number };
  #writes: Write[] = [];
  #inFlight = 0;
  #count = 0;
  #handedOver = 0;
  #unreported = 0;
  #failures = 0;
  #retryAt = 0;
  /** How many things it waits for before it commits again: opening the database, making room, clearing. */
  #busy = 0;
  /** A write has gone unanswered for too long to wait for. */
  #stalled = false;
  readonly #timer = createWriteTimer((isFree) => this.commit(false, isFree));
  #replaces: Change | undefined;
  #progress: { promise: Promise<void>; resolve(): void } | undefined;

  constructor(
    private readonly database: Database,
    private readonly maintenance: Maintenance,
    private readonly bounds: Bounds,
    private readonly events: WriterEvents,
  ) {
    this.#limit = {
      count: Math.max(bounds.maxRecords, MIN_BACKLOG.maxRecords),
      bytes: Math.min(Math.max(bounds.maxBytes, MIN_BACKLOG.maxBytes), MAX_BACKLOG_BYTES),
    };
  }

  /** All that is not known to be stored, oldest first. */
  get pending(): NumberedLine[] {
    return [...this.#writes.flatMap((write) => write.lines), ...this.#backlog.lines];
  }

  add(line: RecordLine): void {
    const backlog = this.#backlog;
    const { text, size, rank, time } = line;
    backlog.push({ text, size, rank, time, number: ++this.#count, replaces: this.#replaces });
    if (this.offline) this.#keepAsRing();
    else if (backlog.lines.length > this.#limit.count * 1.2 || backlog.size > this.#limit.bytes * 1.2) this.#shed();
    if (backlog.size > BATCH_BYTES && !this.offline) this.commit();
    this.schedule();
  }

  /** Commits soon. */
  schedule(delay = BATCH_DELAY): void {
    if (hasIndexedDb()) this.#timer.set(delay);
  }

  /** Hands over all that is pending before it returns, if the database is open and keeping up. */
  commit(urgent = false, isFree = false): void {
    const hook = this.transactionHook;
    if (hook?.waiting) hook.divert(isFree);
    if (!this.#backlog.lines.length && !hook?.waiting) return this.#timer.cancel();
    if (
      this.#busy ||
      this.#inFlight > (urgent ? MAX_URGENT : MAX_IN_FLIGHT) ||
      this.#writes.some((write) => write.failed)
    )
      return;
    if (this.offline && now() < this.#retryAt) return;
    const db = this.database.current;
    if (!db) return this.open();
    if (urgent) giveWay();
    if (this.#unreported) return this.#reportDrops(urgent);
    this.#timer.cancel();

    const write: Write = { cost: this.#backlog.size + WRITE_COST, lines: this.#backlog.take() };
    this.#writes.push(write);
    this.#inFlight += write.cost;
    const failed = (error: unknown): unknown => (write.failed = { error });
    outsideZone(
      () =>
        void this.#store(db, write.lines)
          .catch(failed)
          .then(() => this.#finished(write)),
    );
  }

  /** Stores the lines that `work` adds in one transaction with `remove`. Returns false if there are none. */
  replace(work: () => void, remove: Change): boolean {
    const count = this.#count;
    this.#busy++;
    this.#replaces = remove;
    try {
      work();
    } finally {
      this.#busy--;
      this.#replaces = undefined;
    }
    this.commit(true);
    return this.#count > count;
  }

  open(): void {
    outsideZone(() => this.#resumeAfter(this.database.open().catch((error: unknown) => this.#goOffline(error))));
  }

  /** The database answered after all. */
  opened(): void {
    this.#retryAt = 0;
    this.commit();
  }

  /** Resolves to true once all that was added before is stored, or to false if that cannot be done now. */
  async flush(): Promise<boolean> {
    const last = this.#count;
    this.commit(true);
    const isWaiting = (): boolean =>
      ((this.#writes.find((write) => write.lines.length) ?? this.#backlog).lines[0]?.number ?? Infinity) <= last;
    try {
      while (isWaiting()) {
        if (this.#stalled || (!this.#busy && !this.#writes.length)) return false;
        await withTimeout(this.#nextProgress(), STALL_TIMEOUT);
      }
      return true;
    } catch (error) {
      this.#stalled = true;
      this.#goOffline(error);
      return false;
    }
  }

  /** Offers what is pending, once, to another store. If that takes it, what was not handed over is no longer ours. */
  handOver(take: (lines: RecordLine[]) => boolean): void {
    if (this.#unreported) this.#reportDrops(true);
    const lines = this.pending.filter((line) => line.number > this.#handedOver && !line.replaces);
    if (!lines.length || !take(lines)) return;
    this.#handedOver = this.#count;
    this.#backlog.take();
  }

  /** Forgets what is pending, even if its write fails, and keeps later lines back until `clearing` is done. */
  discard(clearing: Promise<void>): void {
    this.#backlog.take();
    for (const write of this.#writes) write.lines = [];
    this.settled = this.#handedOver = this.#count;
    this.#unreported = 0;
    this.#resumeAfter(clearing.catch(() => {}));
  }

  async #store(db: IDBDatabase, lines: readonly NumberedLine[]): Promise<void> {
    const added = await storeLines(db, this.database.name, lines, this.transactionHook);
    for (const [head, key] of added) this.maintenance.wrote(head, key);
  }

  #finished(write: Write): void {
    if (!write.failed) {
      this.#writes = this.#writes.filter((other) => other !== write);
      this.#inFlight -= write.cost;
      this.written += write.lines.length;
      if (write.lines.length) {
        this.settled = Math.max(this.settled, lastOf(write.lines)!.number);
        this.#failures = 0;
        this.offline = false;
        this.maintenance.schedule();
      }
    }
    if (this.#writes.length && this.#writes.every((other) => other.failed)) this.#recover();
    else if (this.#progress || !this.#timer.isSet) this.commit();
    this.#progressed();
  }

  /** Takes back the failed writes, in order, and tries what may mend their cause. */
  #recover(): void {
    const { error } = this.#writes[0]!.failed!;
    this.#backlog.putBack(this.#writes.splice(0).flatMap((write) => write.lines));
    this.#inFlight = 0;
    if (++this.#failures > MAX_FAILURES) return this.#goOffline(error);
    if (isNamed(error, 'QuotaExceededError')) {
      // Chromium frees the space of deleted values only much later, so evicting again would lose records for nothing.
      if (this.#failures > 1) return this.#goOffline(error);
      this.#resumeAfter(
        this.maintenance.makeRoom().then(
          (evicted) => this.events.madeRoom(evicted),
          () => {},
        ),
      );
    } else {
      this.database.close();
      this.open();
    }
  }

  #resumeAfter(work: Promise<unknown>): void {
    this.#busy++;
    void work.then(() => {
      this.#busy--;
      this.commit();
      this.#progressed();
    });
  }

  #goOffline(error: unknown): void {
    this.offline = true;
    this.#retryAt = now() + RETRY_DELAY;
    this.#keepAsRing();
    this.events.unavailable(error);
    if (this.#unreported) this.#reportDrops();
  }

  #keepAsRing(): void {
    const { maxRecords } = this.bounds;
    const maxBytes = Math.min(this.bounds.maxBytes, MAX_BACKLOG_BYTES);
    if (this.#backlog.lines.length <= maxRecords && this.#backlog.size <= maxBytes) return;
    this.#backlog.shed(Math.ceil(maxRecords * KEEP), maxBytes * KEEP, () => 0);
  }

  /** Leaves less than a compacted ring keeps, so that the errors which are spared are not evicted on arrival. */
  #shed(): void {
    const { length } = this.#backlog.shed(this.#limit.count * KEEP - 1, this.#limit.bytes * KEEP - 1000);
    this.dropped += length;
    this.#unreported += length;
  }

  #reportDrops(urgent = false): void {
    this.#shed();
    const count = this.#unreported;
    this.#unreported = 0;
    this.events.dropped(count);
    this.commit(urgent);
  }

  #nextProgress(): Promise<void> {
    if (!this.#progress) {
      let resolve!: () => void;
      this.#progress = { promise: new Promise((done) => (resolve = done)), resolve };
    }
    return this.#progress.promise;
  }

  #progressed(): void {
    this.#stalled = false;
    this.#progress?.resolve();
    this.#progress = undefined;
  }
}
