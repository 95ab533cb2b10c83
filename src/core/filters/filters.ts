import { getShared } from '../engine/get-shared.js';
import { RANK } from '../record/level.js';
import type { LogRecord } from '../record/record.js';
import { isSameRecord } from '../sinks/read-options.js';
import type { Filter } from '../sinks/sink.js';
import { check, checkCount, checkDuration, checkKeys, checkList, checkLoggerName } from '../util/check.js';
import { lineage } from '../util/lineage.js';
import { createRateLimiter, type RateLimiter } from './rate-limiter.js';

/** The options of `nameFilter`. */
export interface NameFilterOptions {
  /** Keep only these loggers and those under them. Default: all. */
  include?: readonly string[];
  /** Drop these loggers and those under them. Default: none. */
  exclude?: readonly string[];
}

/**
 * Keeps or drops records by logger name. Where both lists apply, the nearer name wins.
 *
 * With `include`, list `hindlog` too, or you lose uncaught errors, breadcrumbs, crash reports and reports of losses.
 *
 * @example
 * ```ts
 * import { configure, nameFilter } from 'hindlog';
 *
 * configure({ filters: [nameFilter({ exclude: ['vendor'] })] });
 * ```
 */
export function nameFilter(options: NameFilterOptions): Filter {
  checkKeys(options, 'nameFilter', ['include', 'exclude']);
  const verdicts = new Map([['', options.include === undefined]]);
  for (const list of ['include', 'exclude'] as const) {
    checkList(options[list], `nameFilter.${list}`, (name, path) => {
      checkLoggerName(name, path);
      verdicts.set(name, list === 'include');
    });
  }
  return ({ logger }) => verdicts.get(lineage(logger).find((name) => verdicts.has(name))!)!;
}

/** The options of `sampleFilter`. */
export interface SampleFilterOptions {
  /** The share to keep, from 0 to 1. Required. */
  rate: number;
}

/**
 * Keeps a share of all tasks, each whole, and of the other records, but for errors and what they released.
 *
 * A task's id decides, so pages and servers agree, and a task that failed may be dropped too. hindlog's own records
 * outside a task are always kept.
 *
 * @example
 * ```ts
 * import { configure, sampleFilter } from 'hindlog';
 *
 * configure({ filters: [sampleFilter({ rate: 0.1 })] });
 * ```
 */
export function sampleFilter(options: SampleFilterOptions): Filter {
  checkKeys(options, 'sampleFilter', ['rate']);
  const { rate } = options;
  check(typeof rate === 'number' && rate >= 0 && rate <= 1, 'sampleFilter.rate', rate, 'a number from 0 to 1');
  return ({ task, logger, level, released }) => {
    // The end of a trace id is random, so every page and server comes to the same verdict.
    if (task) return parseInt(task.slice(-13), 16) / 16 ** 13 < rate;
    return !!released || RANK[level] >= RANK.error || logger.startsWith('hindlog.') || Math.random() < rate;
  };
}

/** The options of `rateLimitFilter`. */
export interface RateLimitFilterOptions {
  /** How many like records pass in each interval. Default: 10. */
  limit?: number;
  /** The length of an interval, in milliseconds. Default: 1,000. */
  interval?: number;
}

/** A record that was not let through, and the way on for it. */
type KeptBack = [LogRecord, (record: LogRecord) => void];

/**
 * Lets only so many like records through. The last of the rest follows when the interval ends, with their count.
 *
 * The count is in `repeats`, and a flush lets it out too. Records are alike if their logger, level, template and error
 * are. An action's first and last records are never limited. If several sinks have the same filter, each counts for
 * itself.
 *
 * @example
 * ```ts
 * import { configure, rateLimitFilter } from 'hindlog';
 *
 * configure({ filters: [rateLimitFilter({ limit: 5, interval: 10_000 })] });
 * ```
 */
export function rateLimitFilter(options: RateLimitFilterOptions = {}): Filter {
  checkKeys(options, 'rateLimitFilter', ['limit', 'interval']);
  const { limit = 10, interval = 1000 } = options;
  checkCount(limit, 'rateLimitFilter.limit');
  check(
    checkDuration(interval, 'rateLimitFilter.interval') < 2 ** 31,
    'rateLimitFilter.interval',
    interval,
    'less than 24 days',
  );
  const shared = getShared();
  // Each sink that has the filter counts for itself.
  const places = new WeakMap<object, { limiter: RateLimiter<KeptBack>; passed?: LogRecord }>();
  function summarise([last, goOn]: KeptBack, repeats: number): void {
    const record = { ...last, repeats };
    shared.pipeline.submit({ op: 'tell', record, resume: () => goOn(record) });
  }
  return (record) => {
    const { logger, level, template, message, error, status, repeats } = record;
    // Half an action would break its tree, and a count must not be counted as one.
    if (status || repeats) return true;
    const { filtering, continuation } = shared.pipeline.delivery;
    const place = places.get(filtering ?? shared) ?? { limiter: createRateLimiter({ limit, interval }, summarise) };
    places.set(filtering ?? shared, place);
    // A logger and one above it may both have the filter.
    if (place.passed && isSameRecord(place.passed, record)) return true;
    const kind = [logger, level, (template ?? message).slice(0, 200), error?.name, error?.message.slice(0, 200)];
    return place.limiter.admit(kind.join('\n'), [record, continuation()]) && !!(place.passed = record);
  };
}
