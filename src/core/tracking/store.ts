// The bounded store of held records. Each is in two lists, oldest first: that of its scope's buffer, and that of all
// records. A few indexes let a failure find what it releases without looking at the rest.

import type { LogRecord } from '../record/record.js';
import type { HeldRecord, Scope, Shared } from '../shared/contract.js';
import { runSteps, type Steps, stepsOf } from '../shared/steps.js';

/** For all scopes together. Whoever asks for one buffer larger than this gets it, while it holds anything. */
const MAX_HELD = 10_000;
/** Characters of JSON for each of those. */
const SIZE_PER_RECORD = 800;

export interface Entry extends HeldRecord {
  /** For a breadcrumb, the others of its kind. Whoever made the set bounds it, so they take no room from the rest. */
  readonly share: Set<HeldRecord> | undefined;
  scope: Scope;
  buffer: ScopeBuffer;
  /** When the inner scope that handed it to `buffer` ended, or 0 if it was logged there. */
  since: number;
  /** For a TrackingLogger's record, the work that it was logged in, while that lasts. */
  work: ScopeBuffer | undefined;
  older: Entry | undefined;
  newer: Entry | undefined;
  previous: Entry | undefined;
  next: Entry | undefined;
}

export interface ScopeBuffer {
  readonly store: Store;
  readonly scope: Scope;
  first: Entry | undefined;
  last: Entry | undefined;
  count: number;
  /** How many of those have a share, and the last of them that eviction has stepped over. */
  shared: number;
  skipped?: Entry | undefined;
  /** Its capacity, while it has entries and that is more than MAX_HELD. */
  large?: number | undefined;
  /** Records evicted since the last release. */
  evicted: number;
  /** A failure has looked at the entries up to this `order`. */
  checked: number;
  /** When its scope last ended. */
  ended: number;
  /** Its latest failure. */
  failure?: Pick<LogRecord, 'time' | 'source'>;
  /** The entries that inner scopes handed over, in the order of those scopes' ends. */
  inherited?: Set<Entry>;
  /** The entries whose `work` this is, each with the end of the inner scope that it was logged in, or 0. */
  guests?: Map<Entry, number>;
  /** The buffers of inner scopes that have entries, and the same sets of outer scopes that list this one. */
  inner?: Set<ScopeBuffer>;
  listedIn?: Set<ScopeBuffer>[] | undefined;
}

export class Store {
  count = 0;
  newest: Entry | undefined;
  readonly byTask = new Map<string | undefined, Set<Entry>>();
  /** The buffers of tasks that have ended and only wait for workers. They are the first to be evicted. */
  readonly ended = new Set<ScopeBuffer>();
  /** For scopes that another store has a buffer on, as the app's has while a test captures logs. */
  readonly #borrowed = new WeakMap<Scope, ScopeBuffer>();
  #oldest: Entry | undefined;
  #size = 0;
  #inShares = 0;
  #limit = MAX_HELD;
  /** How many buffers have each `large`. */
  readonly #large = new Map<number, number>();
  readonly #shared: Shared;
  readonly #steps: Steps;

  constructor(shared: Shared) {
    this.#shared = shared;
    this.#steps = stepsOf(shared);
  }

  existingBuffer(scope: Scope): ScopeBuffer | undefined {
    const buffer = scope.buffer as ScopeBuffer | undefined;
    return !buffer || buffer.store === this ? buffer : this.#borrowed.get(scope);
  }

  bufferOf(scope: Scope): ScopeBuffer {
    let buffer = this.existingBuffer(scope);
    if (!buffer) {
      buffer = {
        store: this,
        scope,
        first: undefined,
        last: undefined,
        count: 0,
        shared: 0,
        evicted: 0,
        checked: 0,
        ended: 0,
      };
      // An entry in a WeakMap for each action would double its cost, in garbage collection.
      if (scope.buffer) this.#borrowed.set(scope, buffer);
      else scope.buffer = buffer;
    }
    return buffer;
  }

  add(buffer: ScopeBuffer, record: LogRecord, size: number, work: ScopeBuffer | undefined): void {
    const share = runSteps(this.#steps.hold, record, buffer.scope);
    const entry: Entry = {
      record,
      size: share ? 0 : size,
      share,
      order: ++this.#shared.identity.tick,
      scope: buffer.scope,
      buffer,
      since: 0,
      work,
      older: this.newest,
      newer: undefined,
      previous: undefined,
      next: undefined,
    };
    if (this.newest) this.newest.newer = entry;
    else this.#oldest = entry;
    this.newest = entry;
    this.count++;
    this.#size += entry.size;
    if (share?.add(entry)) this.#inShares++;
    this.#insert(entry, buffer.last);
    const { task } = record;
    if (task) this.byTask.set(task, (this.byTask.get(task) ?? new Set<Entry>()).add(entry));
    if (work) (work.guests ??= new Map()).set(entry, 0);
    this.fit(buffer);
  }

  remove(entry: Entry): void {
    const { older, newer } = entry;
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
    // A dead entry that still pointed at live ones would drag each of them into the old generation of the heap.
    entry.older = entry.newer = undefined;
    this.count--;
    this.#size -= entry.size;
    if (entry.share?.delete(entry)) this.#inShares--;
    this.#unlink(entry);
    entry.work?.guests!.delete(entry);
    const { task } = entry.record;
    const ofTask = task && this.byTask.get(task);
    if (ofTask && ofTask.delete(entry) && !ofTask.size) this.byTask.delete(task);
  }

  /** Hands all of a buffer's entries to another, keeping the order of arrival. */
  move(from: ScopeBuffer, to: ScopeBuffer, since: number): void {
    let previous = to.last;
    for (let entry; (entry = from.last);) {
      this.#unlink(entry);
      entry.buffer = to;
      entry.scope = to.scope;
      entry.since = since;
      while (previous && previous.order > entry.order) previous = previous.previous;
      this.#insert(entry, previous);
      (to.inherited ??= new Set()).add(entry);
    }
    to.evicted += from.evicted;
    from.evicted = 0;
    to.skipped = undefined;
    this.fit(to);
  }

  /** Evicts until this buffer, and all together, are within their bounds. */
  fit(buffer: ScopeBuffer): void {
    const capacity = (buffer.scope.rules ?? this.#shared.config.settings.tracking)?.capacity ?? 0;
    while (buffer.count - buffer.shared > capacity) {
      const entry = buffer.skipped?.next ?? buffer.first!;
      if (entry.share) buffer.skipped = entry;
      else this.evict(entry);
    }
    this.#setLarge(buffer, capacity > MAX_HELD && buffer.count ? capacity : undefined);
    this.fitAll();
  }

  /** Evicts until all buffers together are within the bound, which falls when a large one is emptied. */
  fitAll(): void {
    while (this.count - this.#inShares > this.#limit || this.#size > this.#limit * SIZE_PER_RECORD) {
      const [ended] = this.ended;
      if (!ended) this.evict(this.#oldest!);
      else if (ended.first && ended.scope.closed) this.evict(ended.first);
      else this.ended.delete(ended);
    }
  }

  evict(entry: Entry): void {
    entry.buffer.evicted++;
    this.#shared.dropped.held++;
    this.remove(entry);
  }

  #countLarge(capacity: number | undefined, change: number): void {
    if (!capacity) return;
    const buffers = (this.#large.get(capacity) ?? 0) + change;
    if (buffers) this.#large.set(capacity, buffers);
    else this.#large.delete(capacity);
  }

  #setLarge(buffer: ScopeBuffer, large: number | undefined): void {
    if (buffer.large === large) return;
    this.#countLarge(buffer.large, -1);
    this.#countLarge(large, 1);
    buffer.large = large;
    this.#limit = Math.max(MAX_HELD, ...this.#large.keys());
  }

  #insert(entry: Entry, previous: Entry | undefined): void {
    const { buffer } = entry;
    const next = (entry.next = previous ? previous.next : buffer.first);
    entry.previous = previous;
    if (previous) previous.next = entry;
    else buffer.first = entry;
    if (next) next.previous = entry;
    else buffer.last = entry;
    if (entry.share) buffer.shared++;
    if (buffer.count++) return;
    for (let outer = buffer.scope.parent; outer; outer = outer.parent)
      (buffer.listedIn ??= []).push((this.bufferOf(outer).inner ??= new Set()).add(buffer));
  }

  #unlink(entry: Entry): void {
    const { buffer, previous, next } = entry;
    if (previous) previous.next = next;
    else buffer.first = next;
    if (next) next.previous = previous;
    else buffer.last = previous;
    entry.previous = entry.next = undefined;
    buffer.inherited?.delete(entry);
    if (entry.share) buffer.shared--;
    if (entry === buffer.skipped) buffer.skipped = previous;
    if (--buffer.count) return;
    this.#setLarge(buffer, undefined);
    buffer.listedIn?.forEach((inner) => inner.delete(buffer));
    buffer.listedIn = undefined;
  }
}
