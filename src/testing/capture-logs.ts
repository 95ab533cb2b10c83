import type { Config, LogRecord } from '../core/index.js';
import { parseConfig } from '../core/for/config.js';
import { checkKeys, getShared, RANK } from '../core/internal.js';
import {
  actionDifferences,
  type ActionMatch,
  buildActions,
  type CapturedAction,
  checkActionMatch,
  drawActions,
  named,
} from './actions.js';
import { isolate } from './isolate.js';
import { differences, show } from './match.js';
import { drawRecords, recordComparer, type RecordMatch } from './records.js';

/** The options of `configure`, but for `sinks`. Here `level` is 'trace' by default. */
export type CaptureLogsOptions = Omit<Config, 'sinks'>;

/** What `captureLogs()` returns. Each member works detached. */
export interface CapturedLogs {
  /** All that was logged, oldest first. */
  readonly records: readonly LogRecord[];
  /**
   * Returns the first record that matches, or throws with the nearest miss and the log. Error records that match count
   * as expected.
   */
  readonly expectRecord: (match: RecordMatch) => LogRecord;
  /** Throws if a record matches. */
  readonly expectNoRecord: (match: RecordMatch) => void;
  /**
   * Returns the first action, at any depth, that matches, or throws with the tree. A failure counts as expected if the
   * match names its `status` or `error`.
   */
  readonly expectAction: (match: ActionMatch) => CapturedAction;
  /** Error records that match, earlier or later, do not fail the test. With no match, none does. */
  readonly allowErrors: (match?: RecordMatch) => void;
  /** Restores the configuration and what was held, then throws if an error or fatal record was not expected. */
  readonly stop: () => void;
}

function fail(...lines: string[]): never {
  throw Object.assign(new Error(lines.join('\n')), { name: 'AssertionError' });
}

function nearest(found: string[][]): string[] {
  const [best] = [...found].sort((a, b) => a.length - b.length);
  return best ? ['In the nearest one:', ...best.map((difference) => `  ${difference}`)] : [];
}

/**
 * Captures all records from now until `stop`, in place of the configuration. It works with any test runner. The
 * configuration is global, so tests that capture must not run concurrently in one thread.
 *
 * @example
 * ```ts
 * import { getLogger } from 'hindlog';
 * import { captureLogs } from 'hindlog/testing';
 *
 * const logs = captureLogs();
 * getLogger('shop').info('added {sku}', { sku: 'A1' });
 * logs.expectRecord({ level: 'info', fields: { sku: 'A1' } });
 * logs.stop();
 * ```
 */
export function captureLogs(options: CaptureLogsOptions = {}): CapturedLogs {
  checkKeys(options, 'captureLogs', ['level', 'filters', 'loggers', 'tracking', 'redact', 'fields', 'untracked']);
  const shared = getShared();
  const records: LogRecord[] = [];
  const expected = new Set<LogRecord>();
  const allowed: ((record: LogRecord) => string[])[] = [];
  const { level = 'trace' } = options;
  const parsed = parseConfig(shared, {
    ...options,
    level,
    sinks: [{ write: (record) => records.push(record) }],
  });
  const settings = { ...parsed, temporary: true };
  let restore: (() => void) | undefined = isolate(shared, settings);
  const matching = (compare: (record: LogRecord) => string[]): LogRecord[] =>
    records.filter((record) => !compare(record).length);

  return {
    records,
    expectRecord(match) {
      const compare = recordComparer(match, 'expectRecord');
      const found = matching(compare);
      for (const record of found) expected.add(record);
      if (found[0]) return found[0];
      const logged = records.length ? ['Logged:', ...drawRecords(records)] : ['Nothing was logged.'];
      return fail(`No record matches ${show(match)}.`, ...nearest(records.map(compare)), ...logged);
    },
    expectNoRecord(match) {
      const found = matching(recordComparer(match, 'expectNoRecord'));
      if (found.length) fail(`No record should match ${show(match)}, but these do:`, ...drawRecords(found));
    },
    expectAction(match) {
      checkActionMatch(match, 'expectAction');
      const { all, roots } = buildActions(records);
      const action = all.find((each) => !actionDifferences(each, match).length);
      if (!action) {
        const alike = all.filter((each) => match.type === undefined || !differences(each.type, match.type).length);
        const logged = roots.length ? ['Logged:', ...drawActions(roots)] : ['No action was logged.'];
        fail(
          `No action matches ${show(match)}.`,
          ...nearest(alike.map((each) => actionDifferences(each, match))),
          ...logged,
        );
      }
      for (const each of named(action, match))
        for (const record of each.records) if (record.status) expected.add(record);
      return action;
    },
    allowErrors: (match = {}) => void allowed.push(recordComparer(match, 'allowErrors')),
    stop() {
      if (!restore) return;
      const replaced = shared.config.settings !== settings;
      restore();
      restore = undefined;
      if (replaced)
        fail('The test configured logging itself, so later records were not captured. Call captureLogs after that.');
      const excused = new Set([...expected, ...allowed.flatMap(matching)]);
      const errors = records.filter((record) => RANK[record.level] >= RANK.error && !excused.has(record));
      if (errors.length)
        fail(
          'Errors were logged that the test did not expect. Use expectRecord, expectAction or allowErrors.',
          ...drawRecords(errors),
        );
    },
  };
}
