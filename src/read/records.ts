// What every reader asks of a record.

import type { LogRecord } from '../core/index.js';
import { RANK } from '../core/internal.js';

export const isFailure = ({ level, cancelled }: LogRecord): boolean => RANK[level] >= RANK.error && !cancelled;

export const isCrash = ({ logger }: LogRecord): boolean => logger === 'hindlog.crash';

/** The watchdog's report, or the warning that gives its duration. */
export const isFreeze = ({ logger }: LogRecord): boolean => logger === 'hindlog.freeze';

/** These have no task or error of their own, and list the actions that were open. */
export const isCrashOrFreeze = (record: LogRecord): boolean => isCrash(record) || isFreeze(record);

/** The page load that a record is about. A crash is reported by a later one, or by the collector. */
export function sessionOf(record: LogRecord): string | undefined {
  return isCrash(record) && typeof record.fields.session === 'string' ? record.fields.session : record.session;
}

/** The same for the page or worker. */
export function sourceOf(record: LogRecord): string {
  if (!isCrash(record)) return record.source;
  const { source, session } = record.fields;
  return typeof source === 'string' ? source : typeof session === 'string' ? `page-${session}` : record.source;
}

export function byTime(a: LogRecord, b: LogRecord): number {
  return a.time - b.time || (a.source === b.source ? a.seq - b.seq : a.source < b.source ? -1 : 1);
}
