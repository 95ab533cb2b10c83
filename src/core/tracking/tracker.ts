// The rules of tracking: what is held, and what a failure releases. test/core/tracking/model.ts says the same plainly.

import type { LogRecord } from '../record/record.js';
import type { FailCommand, LogCommand, Scope, ScopeCommand, Shared } from '../shared/contract.js';
import { createDiagnostic } from '../shared/diagnostics.js';
import { findHook } from '../shared/features.js';
import { createScope, forgetTask } from '../shared/scopes.js';
import { type Entry, type ScopeBuffer, Store } from './store.js';

export interface Tracker {
  readonly held: Store;
  /** Holds the record if it is not shown, and releases what it should if it is a failure. */
  readonly track: (command: LogCommand, rank: number, shown: boolean) => void;
  readonly apply: (command: FailCommand | ScopeCommand) => void;
  readonly configured: () => void;
  readonly clear: () => void;
}

/** Records from several threads arrive out of order. This merges them by time, keeping each thread's own order. */
function inCallOrder(entries: Iterable<Entry>): LogRecord[] {
  const latest = new Map<string, number>();
  return [...entries]
    .sort((a, b) => a.order - b.order)
    .map(({ record }) => {
      const time = Math.max(record.time, latest.get(record.source) ?? 0);
      latest.set(record.source, time);
      return { record, time };
    })
    .sort((a, b) => a.time - b.time)
    .map(({ record }) => record);
}

function* entriesOf({ first }: ScopeBuffer): Generator<Entry> {
  for (let entry = first; entry; entry = entry.next) yield entry;
}

/** `deliver` takes a released record to the sinks, and `changed` hears when held records go. */
export function createTracker(shared: Shared, deliver: (record: LogRecord) => void, changed: () => void): Tracker {
  const { config, identity } = shared;
  const store = new Store(shared);
  /** Holds what is logged outside any scope, while tracking is on. */
  const root = store.bufferOf(createScope());
  let uncaught: ScopeBuffer['failure'];

  /** The nearest open scope. A task that has no rules of its own counts only while tracking is on. */
  function holderOf(scope: Scope | undefined): ScopeBuffer | undefined {
    while (scope && (scope.closed || !(scope.rules ?? config.settings.tracking))) scope = scope.parent;
    return scope && store.bufferOf(scope);
  }

  /** Takes entries out of the store. Returns how many were evicted before them, or from these buffers. */
  function take(entries: Iterable<Entry>, buffers: Iterable<ScopeBuffer>): number {
    const { count } = store;
    const touched = new Set(buffers);
    for (const entry of [...entries]) {
      touched.add(entry.buffer);
      store.remove(entry);
    }
    let evicted = 0;
    for (const buffer of touched) {
      evicted += buffer.evicted;
      buffer.evicted = 0;
    }
    store.fitAll();
    if (store.count < count) changed();
    return evicted;
  }

  function drop(buffer: ScopeBuffer): void {
    store.ended.delete(buffer);
    if (buffer.count) take(entriesOf(buffer), []);
    buffer.evicted = 0;
  }

  function release(entries: Iterable<Entry>, buffers: Iterable<ScopeBuffer>): void {
    const records = inCallOrder(entries);
    const dropped = take(entries, buffers);
    if (dropped) {
      const message = 'This story begins in the middle: {dropped} earlier records were no longer held';
      const marker = createDiagnostic(shared, 'tracking', message, { dropped }, 'info');
      marker.time = records[0]?.time ?? marker.time;
      records.unshift(marker);
    }
    for (const record of records) deliver({ ...record, released: true });
  }

  function fail({ scope, within, task, all, time, source }: Omit<FailCommand, 'op'>): void {
    // Each failing scope, with the start of the inner scope that the failure came through. What ended before that was
    // an earlier step, and anything else is a sibling.
    const failing = new Map<ScopeBuffer, number>();
    for (const start of [within, scope, root.scope]) {
      let began = Infinity;
      for (let buffer = holderOf(start); buffer; buffer = holderOf(buffer.scope.parent)) {
        failing.set(buffer, began);
        began = buffer.scope.id;
      }
    }
    // What a TrackingLogger logged in other work is that work's, when the failure knows which work it is in.
    const isInWork = !!within || (!!scope && !scope.lasting);
    const entries = new Set(store.byTask.get(task));

    for (const [buffer, began] of failing) {
      if (time >= (buffer.failure?.time ?? 0)) buffer.failure = { time, source };
      const consider = (entry: Entry): unknown =>
        entry.since <= began && !(isInWork && entry.work) && entries.add(entry);
      const checked = isInWork ? buffer.checked : 0;
      for (let entry = buffer.last; entry && entry.order > checked; entry = entry.previous) consider(entry);
      buffer.checked = identity.tick;
      for (const entry of buffer.inherited ?? []) {
        if (entry.since > began) break;
        consider(entry);
      }
      buffer.guests?.forEach((since, entry) => since <= began && entries.add(entry));
    }
    if (all) {
      uncaught = { time, source };
      for (let entry = store.newest; entry; entry = entry.older) if (!entry.scope.closed) entries.add(entry);
    }
    release(entries, failing.keys());
  }

  /** True if a failure would have released this record, had it not still been on its way from a worker. */
  function wasOvertaken({ time, source }: LogRecord, holder: ScopeBuffer): boolean {
    let task: Scope | undefined = holder.scope;
    while (task && !task.task) task = task.parent;
    return [holder.failure, task && store.bufferOf(task).failure, uncaught].some(
      (failure) => failure && failure.source !== source && failure.time >= time,
    );
  }

  function handOver(buffer: ScopeBuffer, outer: ScopeBuffer | undefined): void {
    const ended = (buffer.ended = ++identity.tick);
    // Separate pieces of work under one TrackingLogger stay strangers even when one follows the other.
    const since = outer?.scope.lasting ? Infinity : ended;
    buffer.guests?.forEach((_, entry, guests) => {
      guests.delete(entry);
      entry.work = outer;
      if (outer) (outer.guests ??= new Map()).set(entry, since);
      else entry.buffer.checked = 0;
    });
    if (outer) store.move(buffer, outer, since);
  }

  function end(scope: Scope): void {
    if (scope.open || scope.closed) return;
    scope.closed = true;
    const awaitWorkerRecords = scope.shared && findHook(shared, 'awaitWorkerRecords');
    const buffer = awaitWorkerRecords ? store.bufferOf(scope) : store.existingBuffer(scope);
    if (buffer) handOver(buffer, holderOf(scope.parent));
    const ended = buffer?.ended;
    const forget = (): void => {
      // A task that was continued meanwhile has a later end.
      if (!scope.closed || buffer?.ended !== ended) return;
      if (buffer) drop(buffer);
      forgetTask(shared, scope);
    };
    if (!awaitWorkerRecords) return forget();
    if (buffer!.count) {
      store.ended.add(buffer!);
      changed();
    }
    awaitWorkerRecords(forget);
  }

  return {
    held: store,
    track(command, rank, shown) {
      const { record, scope, within } = command;
      const holder = (scope && holderOf(scope)) ?? root;
      const rules = holder.scope.rules ?? config.settings.tracking;
      if (!rules) return;
      if (!shown && rank >= rules.level) {
        if (command.remote && wasOvertaken(record, holder)) deliver({ ...record, released: true });
        else store.add(holder, record, command.size, within && holderOf(within));
      }
      if (rank >= rules.trigger) fail({ scope, within, time: record.time, source: record.source });
    },
    apply(command) {
      if (command.op === 'fail') return fail(command);
      if (command.op === 'end') return end(command.scope);
      // The logger of a `track` that has ended holds nothing, though work that it began may go on.
      if (command.scope.closed) return;
      const buffer = store.bufferOf(command.scope);
      const entries = [buffer, ...(buffer.inner ?? [])].flatMap((each) => [...entriesOf(each)]);
      (command.op === 'release' ? release : take)(entries, [buffer]);
    },
    configured() {
      if (!config.settings.tracking) return drop(root);
      const buffers = new Set([root]);
      for (let entry = store.newest; entry; entry = entry.older) buffers.add(entry.buffer);
      for (const buffer of buffers) store.fit(buffer);
    },
    clear() {
      while (store.newest) drop(store.newest.buffer);
      drop(root);
    },
  };
}
