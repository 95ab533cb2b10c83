import type { LogRecord } from '../core/index.js';

/** Returns a test that is true the first time it meets a record. It remembers at least the last `capacity`. */
export function createFirstSight(capacity = Infinity): (record: LogRecord) => boolean {
  let recent = new Map<string, Set<number>>();
  let older = new Map<string, Set<number>>();
  let count = 0;
  return ({ source, seq }) => {
    if (recent.get(source)?.has(seq) || older.get(source)?.has(seq)) return false;
    if (++count > capacity) [older, recent, count] = [recent, new Map<string, Set<number>>(), 1];
    if (!recent.get(source)?.add(seq)) recent.set(source, new Set([seq]));
    return true;
  };
}
