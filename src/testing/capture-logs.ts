import { checkKeys } from '../core/check.js';
import { RANK } from '../core/level.js';
import { formatLine } from '../core/line.js';
import { getRealm } from '../core/realm.js';
import type { LogRecord } from '../core/record.js';
import { type Config, parseConfig } from '../core/settings.js';
import {
  actionDifferences,
  type ActionMatch,
  buildActions,
  type CapturedAction,
  drawActions,
  named,
} from './actions.js';
import { isolate } from './isolate.js';
import { differences, type Match, show } from './match.js';

/** Text or a RegExp is short for `{ message }`. */
export type RecordMatch = string | RegExp | { readonly [Key in keyof LogRecord]?: Match<LogRecord[Key]> };

export type CaptureLogsOptions = Omit<Config, 'sinks'>;

export interface CapturedLogs {
  readonly records: readonly LogRecord[];
  /** Returns the first record that matches, or throws. Error records that match count as expected. */
  readonly expectRecord: (match: RecordMatch) => LogRecord;
  readonly expectNoRecord: (match: RecordMatch) => void;
  /** Returns the first action, at any depth, that matches, or throws. The failures it names count as expected. */
  readonly expectAction: (match: ActionMatch) => CapturedAction;
  /** Error records that match, earlier or later, do not fail the test. */
  readonly allowErrors: (match?: RecordMatch) => void;
  /** Restores what was there before, then throws if an error record was not expected. */
  readonly stop: () => void;
}

const MAX_LISTED = 30;

function fail(...lines: string[]): never {
  throw Object.assign(new Error(lines.join('\n')), { name: 'AssertionError' });
}

function list(records: readonly LogRecord[]): string[] {
  const lines = records
    .slice(-MAX_LISTED)
    .map((record) => `  ${formatLine(record).replace(/^\S+ /, '').split('\n').slice(0, 4).join('\n')}`);
  return records.length > MAX_LISTED ? [`  … ${records.length - MAX_LISTED} earlier`, ...lines] : lines;
}

function nearest(found: string[][]): string[] {
  const [best] = [...found].sort((a, b) => a.length - b.length);
  return best ? ['In the nearest one:', ...best.map((difference) => `  ${difference}`)] : [];
}

/** Captures all records from now until `stop`, in place of the configuration. The level defaults to 'trace'. */
export function captureLogs(options: CaptureLogsOptions = {}): CapturedLogs {
  checkKeys(options, 'captureLogs', ['level', 'filters', 'loggers', 'tracking', 'redact', 'fields']);
  const realm = getRealm();
  const records: LogRecord[] = [];
  const expected = new Set<LogRecord>();
  const allowed: RecordMatch[] = [];
  const settings = parseConfig(realm, {
    level: 'trace',
    ...options,
    sinks: [{ write: (record) => records.push(record) }],
  });
  let restore: (() => void) | undefined = isolate(realm, settings);

  const compare = (record: LogRecord, match: RecordMatch): string[] =>
    differences(record, typeof match === 'string' || match instanceof RegExp ? { message: match } : match);
  const matching = (match: RecordMatch): LogRecord[] => records.filter((record) => !compare(record, match).length);

  return {
    records,
    expectRecord(match) {
      const found = matching(match);
      for (const record of found) expected.add(record);
      const logged = records.length ? ['Logged:', ...list(records)] : ['Nothing was logged.'];
      return (
        found[0] ??
        fail(
          `No record matches ${show(match)}.`,
          ...nearest(records.map((record) => compare(record, match))),
          ...logged,
        )
      );
    },
    expectNoRecord(match) {
      const found = matching(match);
      if (found.length) fail(`No record should match ${show(match)}, but these do:`, ...list(found));
    },
    expectAction(match) {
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
    allowErrors: (match = {}) => void allowed.push(match),
    stop() {
      if (!restore) return;
      const replaced = realm.settings !== settings;
      restore();
      restore = undefined;
      if (replaced)
        fail('The test configured logging itself, so later records were not captured. Call captureLogs after that.');
      const excused = new Set([...expected, ...allowed.flatMap(matching)]);
      const errors = records.filter((record) => RANK[record.level] >= RANK.error && !excused.has(record));
      if (errors.length)
        fail(
          'Errors were logged that the test did not expect. Use expectRecord, expectAction or allowErrors.',
          ...list(errors),
        );
    },
  };
}
