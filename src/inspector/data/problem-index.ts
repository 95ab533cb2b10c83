// Keeps the list of a log's problems up to date, beside the drawing and never in its way.

import type { LogRecord } from '../../core/index.js';
import { later } from '../../core/internal.js';
import type { EntryFilterOptions, EntryTest } from '../../read/filter/filter.js';
import { createFinder, type Finder } from '../../problems/finder.js';
import { NO_PROBLEMS, type ProblemList } from '../../problems/problem.js';
import type { StackMapper } from '../../stacks/source-maps.js';
import { createYielder } from '../ui/scheduler.js';
import { hasStory, type Log } from './log.js';
import type { SourceEvents } from './source.js';

export interface ProblemQuery {
  readonly log: Log;
  readonly test: EntryTest | undefined;
  /** What `test` was made from. */
  readonly options: EntryFilterOptions;
  readonly mapStacks: StackMapper;
  /** With what is left out by default. */
  readonly all: boolean;
  readonly isLoading: boolean;
}

export interface ProblemIndex {
  /** The last list that was made. */
  readonly list: ProblemList;
  /** True until there is a list for this log and these filters, however old. */
  readonly isPending: boolean;
  /** Resolves when the list answers `query`. Without one, it stops. */
  update(query: ProblemQuery | undefined): Promise<void>;
}

interface Pass extends ProblemQuery {
  readonly records: readonly LogRecord[];
  readonly finder: Finder;
  next: number;
}

/** A log that keeps changing is counted again after `times` as long as the last count took, or `most` milliseconds. */
const REST = { times: 8, most: 2000 };
/** Without a new failure, only the histograms and what stands out can change. */
const QUIET_REST = { times: 100, most: 30_000 };

const isSameQuery = (a: ProblemQuery | undefined, b: ProblemQuery | undefined): boolean =>
  a?.log === b?.log && a?.test === b?.test && a?.mapStacks === b?.mapStacks;

export function createProblemIndex({ onChange, onNotice }: SourceEvents): ProblemIndex {
  let wanted: ProblemQuery | undefined;
  let listed: ProblemQuery | undefined;
  let list = NO_PROBLEMS;
  let pass: Pass | undefined;
  let mapped = new WeakMap<LogRecord, LogRecord>();
  let running: Promise<void> | undefined;
  let lastCount = { ended: 0, took: 0, changes: 0 };
  let wake: (() => void) | undefined;

  const canGoOn = (query: ProblemQuery): boolean => isSameQuery(pass, query) && pass!.records === query.log.records;

  const isListOf = (query: ProblemQuery): boolean => isSameQuery(listed, query) && listed?.all === query.all;

  const isCurrent = (query: ProblemQuery): boolean =>
    isListOf(query) &&
    (query.log.failures ? canGoOn(query) && pass!.next === pass!.records.length : list === NO_PROBLEMS);

  /** A list of part of a log must not stand as that of the whole. */
  const mayWait = (query: ProblemQuery): boolean =>
    isListOf(query) && listed?.isLoading === query.isLoading && list !== NO_PROBLEMS;

  /** A finder cannot forget, so an eviction begins a new pass. */
  function passFor(query: ProblemQuery): Pass {
    if (canGoOn(query)) return pass!;
    if (pass?.mapStacks !== query.mapStacks) mapped = new WeakMap();
    const finder = createFinder({ filter: query.test, occurrences: Infinity });
    return (pass = { ...query, records: query.log.records, finder, next: 0 });
  }

  async function count(query: ProblemQuery): Promise<ProblemList | undefined> {
    if (!query.log.failures) return NO_PROBLEMS;
    const own = passFor(query);
    const yieldIfDue = createYielder();
    for (const end = own.records.length; own.next < end;) {
      const record = own.records[own.next++]!;
      const isFailure = hasStory(record);
      if (isFailure && !mapped.has(record)) mapped.set(record, await query.mapStacks(record));
      own.finder.add(record, isFailure ? mapped.get(record) : record);
      if (isFailure || own.next % 256 === 0) await yieldIfDue();
      if (!isSameQuery(wanted, query)) return undefined;
    }
    return own.finder.list(query.all);
  }

  function rest(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = later(resolve, ms);
      wake = () => (cancel(), resolve());
    });
  }

  async function recount(query: ProblemQuery): Promise<void> {
    const began = performance.now();
    const { times, most } = lastCount.changes === query.log.failureChanges ? QUIET_REST : REST;
    const left = lastCount.ended + Math.min(most, times * lastCount.took) - began;
    if (left > 0 && mayWait(query)) return rest(left);
    const changes = query.log.failureChanges;
    const counted = await count(query);
    if (!counted) return;
    [list, listed] = [counted, query];
    lastCount = { ended: performance.now(), took: performance.now() - began, changes };
    onChange();
  }

  return {
    get list() {
      return listed?.log === wanted?.log ? list : NO_PROBLEMS;
    },
    get isPending() {
      return !isSameQuery(listed, wanted);
    },
    update(query) {
      wanted = query;
      wake?.();
      return (running ??= Promise.resolve().then(async () => {
        try {
          while (wanted && !isCurrent(wanted)) await recount(wanted);
        } catch (error) {
          onNotice({ message: `The problems cannot be counted: ${String(error)}` });
        }
        running = undefined;
      }));
    },
  };
}
