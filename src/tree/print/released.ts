// The part of a story that `tree` prints beside a filter's matches: the failure's other records, and what was released.

import type { LogRecord } from '../../core/index.js';
import { isUpTo } from '../../problems/call-order.js';
import { linkFailures } from '../../problems/failures.js';
import { scopeOf, tasksOf } from '../../problems/story.js';
import { addTo } from '../../read/add-to.js';
import { isCrash, isCrashOrFreeze, isFailure } from '../../read/records.js';

export interface Released {
  has(this: void, record: LogRecord): boolean;
  /** The failures' own tasks. */
  readonly tasks: ReadonlySet<string>;
}

/** For many failures at once, in one pass: a session's latest story has all that its earlier ones have. */
export function releasedFor(failures: readonly LogRecord[], log: readonly LogRecord[]): Released {
  const wanted = new Set(failures);
  const errors = new Map(failures.map((failure) => [scopeOf(failure), [] as LogRecord[]]));
  const crashed = new Set(failures.filter(isCrash).map(scopeOf));
  const endedAt = new Map<string | undefined, LogRecord>();
  for (const record of log) {
    if (isCrash(record) && crashed.has(scopeOf(record))) wanted.add(record);
    else if (isFailure(record) && !isCrash(record)) errors.get(scopeOf(record))?.push(record);
    if (record.status && record.status !== 'started' && record.parent === undefined) endedAt.set(record.task, record);
  }

  const latest = new Map<string, LogRecord>();
  /** Uncaught errors that know no task, which any open one may explain. */
  const blind = new Map<string, LogRecord[]>();
  for (const [scope, some] of errors) {
    for (const { records } of linkFailures(some)) {
      if (!records.some((record) => wanted.has(record))) continue;
      for (const record of records) wanted.add(record);
      const last = records[records.length - 1]!;
      if (!latest.has(scope) || isUpTo(latest.get(scope)!, last)) latest.set(scope, last);
      if (last.logger === 'hindlog.uncaught' && records.every(({ task }) => !task)) addTo(blind, scope, last);
    }
  }
  const tasks = new Set([...wanted].flatMap(tasksOf));
  const interrupted = new Set([...wanted].filter(isCrashOrFreeze).flatMap(tasksOf));

  function has(record: LogRecord): boolean {
    if (wanted.has(record)) return true;
    if (!record.released) return !!record.status && interrupted.has(record.task!);
    if (tasks.has(record.task!)) return true;
    const scope = scopeOf(record);
    if (record.task === undefined)
      return crashed.has(scope) || (latest.has(scope) && isUpTo(record, latest.get(scope)!));
    const end = endedAt.get(record.task);
    if (crashed.has(scope) && !end) return true;
    const next = blind.get(scope)?.find((failure) => isUpTo(record, failure));
    return !!next && (!end || isUpTo(next, end));
  }
  return { has, tasks };
}
