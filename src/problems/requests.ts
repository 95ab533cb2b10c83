// Finds the request behind a failure that names none, among the breadcrumbs of its session.

import type { LogRecord } from '../core/index.js';
import { byTime } from '../read/records.js';
import type { FindRequest } from './fingerprint.js';

/** Milliseconds from a request's end to the record of its failure. */
const WITHIN = 5000;
/** No more breadcrumbs than this are looked at for one failure, which keeps a flood linear. */
const MAX_SEARCHED = 50;

/** Grouping needs these beside the failures themselves. */
export function isFailedRequest({ logger, fields: { status, failure } }: LogRecord): boolean {
  if (logger !== 'hindlog.breadcrumb.request') return false;
  return failure === undefined ? typeof status === 'number' && status >= 400 : failure !== 'aborted';
}

/**
 * Requests that fail together are followed by their errors in the same order. So ask for the latest failure first:
 * each takes the latest breadcrumb before it that no other has taken.
 */
export function matchRequests(breadcrumbs: readonly LogRecord[]): (records: readonly LogRecord[]) => FindRequest {
  const sorted = [...breadcrumbs].sort(byTime);
  const takers = new Map<LogRecord, LogRecord>();

  function countUntil(time: number): number {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle]!.time <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  return (records) => (fits) => {
    const first = records[0]!;
    // The breadcrumb of a traced request can be written just after its action's end.
    const end = countUntil(first.time + (first.status ? 5 : 0));
    const isBefore = ({ time, source, seq }: LogRecord): boolean =>
      first.time - time <= WITHIN && source === first.source && (seq < first.seq || !!first.status);
    const candidates = sorted
      .slice(Math.max(0, end - MAX_SEARCHED), end)
      .filter((each) => isBefore(each) && fits(each));
    const found = candidates.findLast((each) => (takers.get(each) ?? first) === first) ?? candidates.at(-1);
    if (found) takers.set(found, first);
    return found;
  };
}
