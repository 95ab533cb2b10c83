import type { LevelInput, LogRecord } from '../../core/index.js';
import { check, checkKeys, checkList, isObject, RANK, rankOf } from '../../core/internal.js';
import { eliotLevel, isEliot, type LogEntry } from '../entry.js';
import { sessionOf } from '../records.js';
import { hasField } from './fields.js';
import { compileQuery } from './query.js';

/** An entry must meet all that are given. By default none is, and every entry passes. */
export interface EntryFilterOptions {
  /** This level and above. */
  level?: LevelInput | undefined;
  /** This logger and those under it. */
  logger?: string | undefined;
  /** The one page, worker or process that wrote it. */
  source?: string | undefined;
  /** A crash belongs to the session that died, not to the one that reported it. */
  session?: string | undefined;
  /** A task id or UUID, with or without dashes. */
  task?: string | undefined;
  /** At or after this time, in milliseconds since the epoch. */
  start?: number | undefined;
  /** Before this time. */
  end?: number | undefined;
  /** Found, in any letter case, in any value or in the name of a field. From 8 characters on, in ids too. */
  text?: string | undefined;
  /** Fields and their values as text, such as `{ release: '2.3.0', 'user.id': '7' }`. */
  fields?: Readonly<Record<string, string>> | undefined;
  /** JMESPath expressions, such as `status == 'failed'`, which must all be true. */
  select?: readonly string[] | undefined;
}

export type EntryTest = (entry: LogEntry) => boolean;

const TEXTS = ['logger', 'source', 'session', 'task', 'text'] as const;

const timeOf = (entry: LogEntry): number => (isEliot(entry) ? entry.timestamp * 1000 : entry.time);

function textTest(text: string): EntryTest {
  const pattern = new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'i');
  const holds = (value: string): boolean => value.length >= text.length && pattern.test(value);
  const mayBeNumber = /^[\d.e+-]+$/i.test(text);
  function has(value: unknown): boolean {
    if (typeof value === 'string') return holds(value);
    if (typeof value === 'number') return mayBeNumber && holds(String(value));
    if (typeof value !== 'object') return typeof value === 'boolean' && holds(String(value));
    if (Array.isArray(value)) return value.some(has);
    for (const key in value) if (holds(key) || has(value[key as never])) return true;
    return false;
  }
  // Random ids would match a short search such as "404" by chance.
  const mayBeId = text.length >= 8;
  return (entry) => {
    if (isEliot(entry)) return has(entry);
    const { message, logger, fields, status, cancelled, page, error, notes, task, action, source } = entry;
    return (
      holds(message) ||
      holds(logger) ||
      has(fields) ||
      has(cancelled ? 'cancelled' : status) ||
      has(page?.url) ||
      has(error && Object.values(error)) ||
      has(notes?.map((note) => [note.message, note.fields])) ||
      (mayBeId && (has(task) || has(action) || has(source)))
    );
  };
}

/**
 * Keeps or drops records and Eliot messages, in `formatLog` or wherever a Filter goes. Throws a SyntaxError for a bad query.
 *
 * @example
 * ```ts
 * import { createProblemFinder, entryFilter } from 'hindlog/tree';
 *
 * const filter = entryFilter({ start: Date.now() - 3_600_000, fields: { release: '2.3.0' } });
 * export const finder = createProblemFinder({ filter });
 * ```
 */
export function entryFilter(options: EntryFilterOptions): EntryTest {
  checkKeys(options, 'entryFilter', [...TEXTS, 'level', 'start', 'end', 'fields', 'select']);
  for (const key of TEXTS)
    check(typeof (options[key] ?? '') === 'string', `entryFilter.${key}`, options[key], 'a string');
  for (const key of ['start', 'end'] as const)
    check(Number.isFinite(options[key] ?? 0), `entryFilter.${key}`, options[key], 'milliseconds since the epoch');
  const { level, logger, source, session, task, start, end, text, fields = {} } = options;
  const areTexts = isObject(fields) && Object.values(fields).every((value) => typeof value === 'string');
  check(areTexts, 'entryFilter.fields', fields, "an object of strings, such as { release: '2.3.0' }");
  const select = checkList(options.select, 'entryFilter.select', (query, path) =>
    check(typeof query === 'string', path, query, 'a JMESPath expression'),
  );

  const tests: EntryTest[] = [];
  const ofRecords = (test: (record: LogRecord) => boolean): number =>
    tests.push((each) => !isEliot(each) && test(each));
  if (level !== undefined) {
    const rank = rankOf(level, 'entryFilter.level');
    tests.push((entry) => RANK[isEliot(entry) ? eliotLevel(entry) : entry.level] >= rank);
  }
  if (logger) ofRecords((record) => record.logger === logger || record.logger.startsWith(`${logger}.`));
  if (source !== undefined) ofRecords((record) => record.source === source);
  if (session !== undefined) ofRecords((record) => sessionOf(record) === session);
  if (task !== undefined) {
    const bare = (id: string | undefined): string | undefined => id?.replaceAll('-', '').toLowerCase();
    const wanted = bare(task);
    tests.push((entry) => bare(isEliot(entry) ? entry.task_uuid : entry.task) === wanted);
  }
  if (start !== undefined) tests.push((entry) => timeOf(entry) >= start);
  if (end !== undefined) tests.push((entry) => timeOf(entry) < end);
  for (const [path, value] of Object.entries(fields))
    tests.push((entry) => hasField(isEliot(entry) ? entry : entry.fields, path, value));
  if (text) tests.push(textTest(text));
  tests.push(...select.map(compileQuery));
  return (entry) => tests.every((test) => test(entry));
}
