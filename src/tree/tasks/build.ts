import type { LogRecord } from '../../core/index.js';
import { check } from '../../core/internal.js';
import { align } from './align.js';
import { checkRecord, isEliot, type LogEntry } from '../../read/entry.js';
import { createEliotConverter } from '../eliot/import.js';
import { MAX_DEPTH } from '../../read/limits.js';
import { createFirstSight } from '../../read/duplicates.js';
import { addTo } from '../../read/add-to.js';
import { type ActionNode, firstRecord, isAction, outcomeOf, type Task, type TaskNode } from './task.js';
import { byTime } from '../../read/records.js';

type Growing = { -readonly [Key in keyof ActionNode]: ActionNode[Key] } & { children: TaskNode[] };

export function createAction(id: string): Growing {
  const none = undefined;
  return { id, type: none, status: none, start: none, end: none, source: '', time: NaN, duration: none, children: [] };
}

/**
 * Within one source `seq` is the truth, even if the clock was set back. Within one millisecond, what the `caller`
 * logged comes before the work that it gave to another thread.
 */
function sort(nodes: TaskNode[], caller?: string): void {
  if (nodes.length < 2) return;
  const { source } = firstRecord(nodes[0]!);
  const oneSource = nodes.every((node) => firstRecord(node).source === source);
  const compare = (a: LogRecord, b: LogRecord): number =>
    oneSource ? a.seq - b.seq : a.time - b.time || +(b.source === caller) - +(a.source === caller) || byTime(a, b);
  nodes.sort((a, b) => compare(firstRecord(a), firstRecord(b)));
}

function settle(action: Growing): void {
  for (const child of action.children) if (isAction(child)) settle(child as Growing);
  const { start, end } = action;
  sort(action.children, (start ?? end)?.source);
  action.type = (start ?? end)?.message;
  action.status = end ? (end.status === 'failed' ? 'failed' : 'succeeded') : start && 'started';
  action.duration = end && (end.duration ?? (start && end.time - start.time));
  action.time = start?.time ?? (end?.duration === undefined ? firstRecord(action).time : end.time - end.duration);
  action.source = (start ?? end ?? firstRecord(action)).source;
}

/** Hangs each action under its parent and returns those that have none. A loop, or too long a chain, is cut. */
function link(actions: Map<string, Growing>): Growing[] {
  const roots: Growing[] = [];
  const depths = new Map<Growing, number>();
  const parentOf = ({ start, end }: Growing): Growing | undefined => actions.get((start ?? end)?.parent as string);
  for (const action of actions.values()) {
    const chain: Growing[] = [];
    for (let at: Growing | undefined = action; at && !depths.has(at); at = parentOf(at)) {
      depths.set(at, Infinity);
      chain.push(at);
    }
    for (const each of chain.reverse()) {
      const parent = parentOf(each);
      const depth = parent ? depths.get(parent)! + 1 : Infinity;
      (depth < MAX_DEPTH ? parent!.children : roots).push(each);
      depths.set(each, depth < MAX_DEPTH ? depth : 0);
    }
  }
  return roots;
}

/** The tree of one task's records, which may come in any order, but each only once. */
export function buildTask(id: string, records: readonly LogRecord[]): Task {
  const actions = new Map<string, Growing>();
  const children: TaskNode[] = [];
  let [time, last] = [Infinity, -Infinity];
  for (const record of records) {
    time = Math.min(time, record.time);
    last = Math.max(last, record.time);
    if (record.action === undefined) {
      children.push(record);
      continue;
    }
    let action = actions.get(record.action);
    if (!action) {
      action = createAction(record.action);
      actions.set(action.id, action);
    }
    const role = record.status === 'started' ? 'start' : 'end';
    if (record.status && !action[role]) action[role] = record;
    else action.children.push(record);
  }

  const roots = link(actions);
  for (const root of roots) {
    settle(root);
    align(root);
    children.push(root);
  }
  sort(children);
  let [failed, finished] = [false, roots.some((root) => root.end)];
  for (const action of actions.values()) {
    time = Math.min(time, action.time);
    last = Math.max(last, action.time + (action.duration ?? 0));
    failed ||= outcomeOf(action) === 'failed';
    if (action.status === 'started') finished = false;
  }
  return { id, time, duration: last - time, failed, finished, children };
}

const byStart = (a: Task, b: Task): number => byTime(firstRecord(a.children[0]!), firstRecord(b.children[0]!));

/**
 * The tasks among these entries, oldest first. The entries may be late, shuffled, repeated or partly missing.
 *
 * @example
 * ```ts
 * import type { LogRecord } from 'hindlog';
 * import { buildTasks } from 'hindlog/tree';
 *
 * export const countSlow = (records: LogRecord[]): number => buildTasks(records).filter((task) => task.duration > 500).length;
 * ```
 */
export function buildTasks(entries: Iterable<LogEntry>): Task[] {
  check(Symbol.iterator in Object(entries), 'the entries of buildTasks', entries, 'an array of records');
  const [convert, isFirst] = [createEliotConverter(), createFirstSight()];
  const groups = new Map<string, LogRecord[]>();
  for (const entry of entries) {
    const record = isEliot(entry) ? convert(entry) : entry;
    checkRecord(record, 'an entry of buildTasks');
    if (record.task !== undefined && isFirst(record)) addTo(groups, record.task, record);
  }
  return Array.from(groups, ([id, records]) => buildTask(id, records)).sort(byStart);
}
