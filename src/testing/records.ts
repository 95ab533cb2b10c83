import type { LogRecord } from '../core/index.js';
import { check, checkKeys, formatLine, isObject, RANK } from '../core/internal.js';
import { checkMatch, differences, isRegExp, isTest, type Match } from './match.js';

/**
 * What a record must be like. Text or a RegExp is short for `{ message }`.
 *
 * An object needs only the keys that it names, a list needs all its items, and a RegExp tests text. A function, or a
 * Jest or Vitest matcher such as `expect.any(Number)`, tests anything. Fields are copied as JSON, so match a Date by
 * its ISO text.
 *
 * A match that would prove nothing throws a `TypeError`: an unknown key or level, an async function, or a value that no
 * record can hold.
 */
export type RecordMatch =
  string | RegExp | ((record: LogRecord) => boolean) | { readonly [Key in keyof LogRecord]?: Match<LogRecord[Key]> };

// An object, so that the compiler insists on every key of a record.
const KEYS: Record<keyof LogRecord, 0> = {
  ...{ time: 0, level: 0, logger: 0, message: 0, template: 0, fields: 0, error: 0, source: 0, seq: 0, session: 0 },
  ...{ task: 0, action: 0, parent: 0, status: 0, duration: 0, notes: 0, site: 0, repeats: 0, released: 0 },
  ...{ cancelled: 0, deviceTime: 0, page: 0 },
};
const MAX_LISTED = 30;

/** Checks a match, and returns what says how a record differs from it. */
export function recordComparer(match: RecordMatch, path: string): (record: LogRecord) => string[] {
  const whole: unknown = typeof match === 'string' || isRegExp(match) ? { message: match } : match;
  if (!isTest(whole)) {
    check(isObject(whole), path, whole, 'text, a RegExp, a function or a part of a record');
    checkKeys(whole, path, Object.keys(KEYS));
    const { level } = whole;
    const levels = Object.keys(RANK);
    if (typeof level === 'string' || typeof level === 'number')
      check(levels.includes(level as string), `${path}.level`, level, levels.join(', '));
  }
  checkMatch(whole, path);
  return (record) => differences(record, whole);
}

export function drawRecords(records: readonly LogRecord[]): string[] {
  const lines = records
    .slice(-MAX_LISTED)
    .map((record) => `  ${formatLine(record).replace(/^\S+ /, '').split('\n').slice(0, 4).join('\n')}`);
  return records.length > MAX_LISTED ? [`  … ${records.length - MAX_LISTED} earlier`, ...lines] : lines;
}
