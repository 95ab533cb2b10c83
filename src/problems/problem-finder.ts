// The finder as `hindlog/tree` exports it, which checks what it is given.

import type { LogRecord } from '../core/index.js';
import { check, checkFunction, checkKeys } from '../core/internal.js';
import { checkRecord } from '../read/entry.js';
import { createFinder, type ProblemFinderOptions } from './finder.js';
import type { Noise } from './noise.js';
import type { Problem } from './problem.js';

/** What `createProblemFinder` gives. */
export interface ProblemFinder {
  /** Takes every record of a log, not only the errors. `mapped` is the same record after a stack mapper. */
  add(record: LogRecord, mapped?: LogRecord): void;
  /**
   * The problems so far, most frequent first. More records can be added afterwards.
   * Noise is left out unless `all` is true: errors with only extensions' frames, and whatever a crawler met.
   */
  list(options?: { all?: boolean | undefined }): Problem[];
  /** How many failures the last `list()` left out as noise. */
  readonly leftOut: Readonly<Record<Noise, number>>;
}

/**
 * Finds the problems in a log, in memory that grows with its problems and sessions but not with its records.
 * The records of one failure are joined if they come within 2,000 errors and failed requests of each other, and a
 * duplicate is left out if it comes within 200,000.
 *
 * @example
 * ```ts
 * import { memoryRing } from 'hindlog';
 * import { createProblemFinder } from 'hindlog/tree';
 *
 * const ring = memoryRing();
 * const finder = createProblemFinder();
 * for await (const record of ring.read()) finder.add(record);
 * for (const { title, count } of finder.list()) console.log(count, title);
 * ```
 */
export function createProblemFinder(options: ProblemFinderOptions = {}): ProblemFinder {
  checkKeys(options, 'createProblemFinder', ['filter', 'occurrences']);
  const { filter, occurrences = 10 } = options;
  if (filter !== undefined) checkFunction(filter, 'createProblemFinder.filter');
  const isCount = occurrences === Infinity || (Number.isInteger(occurrences) && occurrences > 0);
  check(isCount, 'createProblemFinder.occurrences', occurrences, 'a whole number above 0, or Infinity');

  const finder = createFinder({ filter, occurrences });
  let leftOut = { extension: 0, crawler: 0 };
  return {
    add(record, mapped) {
      checkRecord(record, 'a record of createProblemFinder');
      finder.add(record, mapped);
    },
    get leftOut() {
      return leftOut;
    },
    list(listOptions = {}) {
      checkKeys(listOptions, 'ProblemFinder.list', ['all']);
      const list = finder.list(listOptions.all);
      leftOut = list.leftOut;
      return [...list.problems];
    },
  };
}
