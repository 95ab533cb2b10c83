// Joins the records that one failure leaves on its way up: failed actions, log calls and an uncaught error.

import type { ErrorInfo, LogRecord } from '../core/index.js';
import { isObject } from '../core/internal.js';
import { addTo } from '../read/add-to.js';
import { byTime } from '../read/records.js';
import { createEchoFinder, mayBeEcho } from './echoes.js';

export interface Failure {
  /** Innermost first. */
  readonly records: LogRecord[];
  /** More than one where a rate limit folded others into it. */
  count: number;
}

/** Milliseconds between two records of one error, when no action ties them together. */
const SAME_ERROR_WITHIN = 5000;
/** The same for two tasks, which fail together when one awaits the other. */
const OTHER_TASK_WITHIN = 100;
/** Between an action's failure and its parent's, when their errors differ. */
const CONSEQUENCE_WITHIN = 1000;
/** A rate limit writes its count when its interval ends. */
const REPEATS_WITHIN = 60_000;

const REQUEST_KEYS = ['url', 'method', 'status', 'operation'];

/** An error passes each place once, so a second record from the same place is another failure. */
function placeOf({ logger, template, message, status }: LogRecord): string {
  return logger === 'hindlog.uncaught' ? logger : `${logger} ${status} ${template ?? message}`;
}

/** The page's report of a worker that ended with actions open. */
export const isWorkerExit = ({ logger, fields }: LogRecord): boolean => logger === 'hindlog.worker' && 'open' in fields;

const secondOf = ({ time }: LogRecord): number => Math.floor(time / 1000);

const textOf = ({ name, message }: ErrorInfo): string => `${name}: ${message}`;

/** The error and those that it wraps. */
function errorsIn(error: unknown, depth = 0, found: ErrorInfo[] = []): ErrorInfo[] {
  if (!isObject(error) || depth > 10) return found;
  if (typeof error.name === 'string' && typeof error.message === 'string') found.push(error as ErrorInfo);
  if (error.cause ?? error.errors)
    for (const inner of [error.cause, error.errors].flat()) errorsIn(inner, depth + 1, found);
  return found;
}

/** The stack of a cause may have been cut short, and one that crossed a thread may be missing. */
function isSameError(a: ErrorInfo, b: ErrorInfo): boolean {
  if (a.name !== b.name || a.message !== b.message) return false;
  // An HTTP client makes all its errors in one place, with the same words.
  if (REQUEST_KEYS.some((key) => key in a && key in b && typeof a[key] !== 'object' && a[key] !== b[key])) return false;
  if (typeof a.stack !== 'string' || typeof b.stack !== 'string') return true;
  return a.stack === b.stack || a.stack.slice(0, 400) === b.stack.slice(0, 400);
}

const lastOf = ({ records }: Failure): LogRecord => records[records.length - 1]!;

const hasError = ({ records }: Failure, error: ErrorInfo): boolean =>
  records.some((record) => record.error && isSameError(record.error, error));

/** An action that fails right after its child did so because of it, unless it logged or did something in between. */
function isConsequence(parent: LogRecord, child: LogRecord): boolean {
  if (!child.status) return false;
  if (child.error?.message && parent.error?.message.includes(child.error.message)) return true;
  if (parent.time - child.time > CONSEQUENCE_WITHIN) return false;
  // An error without a stack, such as a response's status, was never thrown: the parent's error stands for it.
  return !child.error?.stack || child.source !== parent.source || child.seq + 1 === parent.seq;
}

interface Index {
  add(key: string, failure: Failure): void;
  /** The recent failures that have not passed the record's place, latest first. */
  take(key: string, record: LogRecord, within: number): Iterable<Failure>;
}

/** Lists of failures by a key, in which each place looks at a failure only once. That keeps a flood linear. */
function createIndex(): Index {
  const lists = new Map<string, Failure[]>();
  const cursors = new Map<string, { read: number; unseen: Failure[] }>();
  return {
    add: (key, failure) => addTo(lists, key, failure),
    *take(key, record, within) {
      const list = lists.get(key);
      if (!list) return;
      const place = placeOf(record);
      const name = `${place}\n${key}`;
      const cursor = cursors.get(name) ?? { read: Math.max(0, list.length - 10_000), unseen: [] };
      cursors.set(name, cursor);
      while (cursor.read < list.length) cursor.unseen.push(list[cursor.read++]!);
      for (let failure; (failure = cursor.unseen.pop());) {
        if (record.time - lastOf(failure).time > within) return void (cursor.unseen.length = 0);
        if (!failure.records.some((each) => placeOf(each) === place)) yield failure;
      }
    },
  };
}

/** The failures among the error records of one session, which may come in any order. */
export function linkFailures(records: readonly LogRecord[]): Failure[] {
  if (records.length === 1) return [{ records: [...records], count: countOf(records[0]!) }];
  const sorted = [...records].sort(byTime);
  const inside = new Map<string, LogRecord[]>();
  for (const record of sorted) {
    const around = record.status ? record.parent : record.action;
    if (around !== undefined) addTo(inside, `${record.task} ${around}`, record);
  }
  const exits = new Map(sorted.filter(isWorkerExit).map((record) => [secondOf(record), record]));
  const failures: Failure[] = [];
  const failureOf = new Map<LogRecord, Failure | undefined>();
  const byError = createIndex();
  const byKind = sorted.some((record) => countOf(record) > 1) ? createIndex() : undefined;
  const kindOf = (error: ErrorInfo): string => textOf(error).slice(0, 200).replace(/\d+/g, '');

  function fromInside(record: LogRecord, children: readonly LogRecord[]): Failure | undefined {
    if (!children.length) return undefined;
    const candidates = children.flatMap((child) => failureOf.get(child) ?? []).reverse();
    for (const error of errorsIn(record.error)) {
      const found = candidates.find((failure) => hasError(failure, error));
      if (found) return found;
    }
    const last = children[children.length - 1];
    return last && isConsequence(record, last) ? failureOf.get(last) : undefined;
  }

  /** A call is rejected when its worker ends, a moment before or after that is reported. */
  function fromExit(record: LogRecord): Failure | undefined {
    if (!record.error?.message.startsWith('hindlog: the worker has ended')) return undefined;
    const second = secondOf(record);
    const exit = exits.get(second) ?? exits.get(second + 1) ?? exits.get(second - 1);
    if (exit) visit(exit, 0);
    return exit && failureOf.get(exit);
  }

  function fromEarlier(record: LogRecord): Failure | undefined {
    for (const error of errorsIn(record.error)) {
      for (const failure of byError.take(textOf(error), record, SAME_ERROR_WITHIN)) {
        if (!hasError(failure, error)) continue;
        const action = record.status && failure.records.findLast((each) => each.status);
        // Two actions that fail alike are two failures, unless one was waiting for the other's task.
        if (!action) return failure;
        if (error.stack && action.task !== record.task && record.time - action.time <= OTHER_TASK_WITHIN)
          return failure;
      }
    }
    return undefined;
  }

  /** The failures that a folded record stands for may each have left records of their own further in. */
  function fromRepeats(record: LogRecord, error: ErrorInfo): Failure | undefined {
    let [first, rest]: [Failure | undefined, number] = [undefined, countOf(record)];
    for (const failure of byKind!.take(kindOf(error), record, REPEATS_WITHIN)) {
      first ??= failure;
      if ((rest -= failure.count) <= 0) return first;
    }
    if (first) first.count += rest;
    return first;
  }

  function visit(record: LogRecord, depth: number): void {
    if (failureOf.has(record)) return;
    failureOf.set(record, undefined);
    // A worker's clock can put a child's end after its parent's.
    const children = (record.status && inside.get(`${record.task} ${record.action}`)) || [];
    if (depth < 200) for (const child of children) if (!mayBeEcho(child)) visit(child, depth + 1);
    const { error } = record;
    let failure =
      error && countOf(record) > 1
        ? fromRepeats(record, error)
        : (fromExit(record) ?? fromInside(record, children) ?? fromEarlier(record));
    if (!failure) failures.push((failure = { records: [], count: countOf(record) }));
    if (error && !hasError(failure, error)) {
      byError.add(textOf(error), failure);
      byKind?.add(kindOf(error), failure);
    }
    failure.records.push(record);
    failureOf.set(record, failure);
  }

  for (const record of sorted) if (!mayBeEcho(record)) visit(record, 0);
  const quotedBy = createEchoFinder(sorted.filter(({ error }) => error));
  for (const record of sorted.filter((each) => !failureOf.has(each))) {
    const quoted = quotedBy(record);
    if (quoted) failureOf.get(quoted)!.records.push(record);
    else visit(record, 0);
  }
  return failures;
}

function countOf({ repeats = 1 }: LogRecord): number {
  return Number.isSafeInteger(repeats) && repeats > 1 ? repeats : 1;
}
