// Decides when our own records are ready to print.

import type { LogRecord } from '../../core/index.js';
import { now } from '../../core/internal.js';
import { addTo } from '../../read/add-to.js';
import { buildTask } from './build.js';
import { byTime, isCrash, isFailure } from '../../read/records.js';
import { isReleaseMarker } from '../../problems/call-order.js';
import { firstRecord, prune, type Task } from './task.js';

/** A task, or a record outside any. `continued` is what came after the task was printed, and `folded` how many records one stands for. */
export type Item =
  { readonly task: Task; readonly continued?: boolean } | { readonly record: LogRecord; readonly folded?: number };

export const firstOf = (item: Item): LogRecord =>
  'record' in item ? item.record : firstRecord(item.task.children[0]!);

/** The items of a whole log, oldest first, whatever the order of its tasks' records. */
export function gatherWhole(records: Iterable<LogRecord>): Item[] {
  const groups = new Map<string, LogRecord[]>();
  const singles: LogRecord[] = [];
  /** For each session, a marker that waits for the first record of its release. */
  const markers = new Map<string | undefined, LogRecord>();
  const opens = new Map<LogRecord, LogRecord>();
  for (const record of records) {
    if (record.task === undefined) singles.push(record);
    else addTo(groups, record.task, record);
    const marker = markers.size ? markers.get(record.session) : undefined;
    if (marker && markers.delete(record.session) && record.released) opens.set(marker, record);
    if (isReleaseMarker(record)) markers.set(record.session, record);
  }
  const tasks = new Map(Array.from(groups, ([id, group]) => [id, { task: buildTask(id, group) }]));

  /** A marker stands before what was released with it, and a crash where the page was last alive. */
  function placeOf(record: LogRecord): LogRecord {
    const { lastSeen } = record.fields;
    if (isCrash(record) && typeof lastSeen === 'number') return { ...record, time: lastSeen + 1 };
    const first = opens.get(record);
    const next = first?.task === undefined ? first : firstOf(tasks.get(first.task)!);
    return next ? { ...next, seq: next.seq - 0.5 } : record;
  }
  const placed: { item: Item; place: LogRecord }[] = [
    ...singles.map((record) => ({ item: { record }, place: placeOf(record) })),
    ...Array.from(tasks.values(), (item) => ({ item, place: firstOf(item) })),
  ];
  return placed.sort((a, b) => byTime(a.place, b.place)).map(({ item }) => item);
}

export interface LiveGatherer {
  add(record: LogRecord, shown: boolean): void;
  /** Shows a record that was added as hidden. */
  show(record: LogRecord): void;
  /** What is ready. At the end of the input, that is everything. */
  take(atEnd: boolean): Item[];
  /** Milliseconds until something will be ready without more input. */
  dueIn(): number;
}

interface Group {
  readonly id: string;
  readonly records: LogRecord[];
  readonly open: Set<string | undefined>;
  /** What is to be shown and has not been printed. */
  readonly fresh: Set<LogRecord>;
  printed: boolean;
  /** Its outermost action has ended. */
  ended: boolean;
}

/** How many printed tasks are kept, so that a late record is still shown inside its actions. */
const MAX_PRINTED = 1000;
/** Past this many unfinished tasks, the oldest is printed as it is. */
const MAX_WAITING = 10_000;
/** Milliseconds that an error waits for its task to end, so that they are printed together. */
const GRACE = 500;

/** Lets each task go when it ends, or soon after an error in it. `isChosen` can hold a task back. */
export function gatherLive(isChosen: (task: Task) => boolean): LiveGatherer {
  const waiting = new Map<string, Group>();
  const printed = new Map<string, Group>();
  const ready = new Set<Group | LogRecord>();
  const due = new Map<Group, number>();

  function release(group: Group): Item[] {
    const { id, records, fresh, printed: continued } = group;
    due.delete(group);
    if (group.ended || !group.open.size || waiting.size > MAX_WAITING) {
      waiting.delete(id);
      if (printed.set(id, group).size > MAX_PRINTED) printed.delete(printed.keys().next().value!);
    }
    const whole = fresh.size ? buildTask(id, records) : undefined;
    if (!whole || !isChosen(whole)) return [];
    const task = fresh.size === records.length ? whole : prune(whole, (record) => fresh.has(record))!;
    fresh.clear();
    group.printed = true;
    return [{ task, continued }];
  }

  function hurry(group: Group): void {
    if (!due.has(group)) due.set(group, now() + GRACE);
  }

  return {
    add(record, shown) {
      const { task: id, action, status, parent } = record;
      if (id === undefined) return void (shown && ready.add(record));
      const group = waiting.get(id) ??
        printed.get(id) ?? { id, records: [], open: new Set(), fresh: new Set(), printed: false, ended: false };
      waiting.set(id, group);
      group.records.push(record);
      if (shown) group.fresh.add(record);
      if (status === 'started') group.open.add(action);
      const isEnd = !!status && status !== 'started';
      // A task that was continued from another program has no outermost action here.
      const closedLast = isEnd && group.open.delete(action) && !group.open.size;
      group.ended ||= isEnd && parent === undefined;
      if (group.ended || closedLast) ready.add(group);
      else if (group.open.size) ready.delete(group);
      // What is released into an open task explains a crash, or an action that is stuck.
      if (shown && (isFailure(record) || record.released)) hurry(group);
    },
    show(record) {
      if (record.task === undefined) return void ready.add(record);
      const group = waiting.get(record.task) ?? printed.get(record.task);
      if (!group) return;
      group.fresh.add(record);
      if (group.ended) ready.add(group);
      else hurry(group);
    },
    take(atEnd) {
      const time = now();
      for (const [group, at] of due) if (atEnd || at <= time) ready.add(group);
      const items = [...ready].flatMap((each) => ('level' in each ? [{ record: each }] : release(each)));
      ready.clear();
      for (const group of waiting.values()) {
        if (!atEnd && waiting.size <= MAX_WAITING) break;
        items.push(...release(group));
      }
      return items;
    },
    dueIn: () => (due.values().next().value ?? Infinity) - now(),
  };
}
