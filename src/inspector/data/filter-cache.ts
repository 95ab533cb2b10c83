import type { LogRecord } from '../../core/index.js';
import { entryFilter, type EntryFilterOptions, type EntryTest } from '../../read/filter/filter.js';
import type { TimeRange } from '../controls/histogram.js';
import type { Work } from '../ui/scheduler.js';

const BATCH = 512;

/** Keeps the records of a growing array that pass a test, and tests each only once. */
export function createFilterCache(): (
  records: readonly LogRecord[],
  test: EntryTest | undefined,
) => Work<readonly LogRecord[]> {
  let last: { records: readonly LogRecord[]; test: EntryTest; passed: LogRecord[]; next: number } | undefined;
  return function* filter(records, test) {
    if (!test) return records;
    if (last?.records !== records || last.test !== test) last = { records, test, passed: [], next: 0 };
    const state = last;
    while (state.next < records.length) {
      const record = records[state.next++]!;
      if (test(record)) state.passed.push(record);
      if (state.next % BATCH === 0) yield;
    }
    return state.passed;
  };
}

/** What the filter bar asks for, and its test. */
export interface BarFilter {
  readonly options: EntryFilterOptions;
  readonly test: EntryTest;
}

/** The filter bar's test and the histogram's range, apart and together. */
export interface Filters {
  readonly bar: BarFilter | undefined;
  readonly range: TimeRange | undefined;
  readonly byTime: EntryTest | undefined;
  readonly both: EntryTest | undefined;
}

export function combine(bar: BarFilter | undefined, range: TimeRange | undefined): Filters {
  const byTime = range && entryFilter(range);
  return {
    bar,
    range,
    byTime,
    both: bar && byTime ? (entry) => byTime(entry) && bar.test(entry) : (bar?.test ?? byTime),
  };
}
