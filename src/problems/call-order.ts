// The order in which things happened, which is not the order of writing: a held record is written when it is released.

import type { LogRecord } from '../core/index.js';
import { addTo } from '../read/add-to.js';

/** The notice that opens a release from a buffer that had rolled over. It is made last, but has the first record's time. */
export const isReleaseMarker = ({ logger, fields }: LogRecord): boolean =>
  logger === 'hindlog.tracking' && 'dropped' in fields;

/** Whether `record` may have come before `other`. Within a thread `seq` knows. Between threads there is only the clock. */
export const isUpTo = (record: LogRecord, other: LogRecord): boolean =>
  record.source === other.source && !isReleaseMarker(record) ? record.seq <= other.seq : record.time <= other.time;

/** Within one millisecond, a page comes before the workers that it gave work to. */
function rankOf(record: LogRecord): number {
  if (isReleaseMarker(record)) return 0;
  return record.session !== undefined && record.source.endsWith(record.session) ? 1 : 2;
}

/** Gives the same order however the records came. A thread's own stay in order even if its clock was set back. */
export function inCallOrder(records: Iterable<LogRecord>): LogRecord[] {
  const threads = new Map<string, LogRecord[]>();
  for (const record of records) addTo(threads, record.source, record);
  const placed = [...threads.keys()].sort().flatMap((source) => {
    let latest = -Infinity;
    const thread = threads.get(source)!.sort((a, b) => a.seq - b.seq);
    return thread.map((record) => {
      latest = Math.max(latest, record.time);
      return { record, time: isReleaseMarker(record) ? record.time : latest, rank: rankOf(record) };
    });
  });
  return placed.sort((a, b) => a.time - b.time || a.rank - b.rank).map(({ record }) => record);
}
