import type { LogRecord } from '../record/record.js';
import { lookUp } from '../record/template.js';
import { textOf } from '../sanitize/copy-text.js';
import { check, checkFlag, checkKeys } from '../util/check.js';
import { hasOwn } from '../util/language.js';
import { errorLines, escapeControls, type Formatter, headline, isEmpty } from './line.js';

/** The options of `textFormat`. */
export interface TextFormatOptions {
  /**
   * Text with parts in braces, where `:5` pads one to that width. Besides those of the default there are
   * `{fields.name}`, `{site}`, `{source}`, `{seq}`, `{session}`, `{task}` and `{action}`. Default: '{time} {level:5}
   * {logger} {message} {fields} {notes} {error}'.
   */
  pattern?: string;
  /** The zone of `{time}`. Default: 'utc'. */
  time?: 'utc' | 'local';
  /** Colour for terminals. Default: false. */
  color?: boolean;
}

const DEFAULT_PATTERN = '{time} {level:5} {logger} {message} {fields} {notes} {error}';
const PART = / ?\{([^{}:]+)(?::(\d{1,3}))?\}/g;
const LEVEL_COLORS = { trace: 90, debug: 34, info: 32, warn: 33, error: 31, fatal: 35 };
const COLORS: Record<string, number | undefined> = { time: 2, logger: 36, fields: 2, error: 31 };

function localTime(time: number): string {
  const offset = -new Date(time).getTimezoneOffset();
  const clock = (ms: number): string => new Date(ms).toISOString();
  return (
    clock(time + offset * 60_000).slice(0, -1) +
    (offset < 0 ? '-' : '+') +
    clock(Math.abs(offset) * 60_000).slice(11, 16)
  );
}

function readers(zone: string): Record<string, (record: LogRecord) => string | number | undefined> {
  return {
    time: ({ time }) => (zone === 'utc' ? new Date(time).toISOString() : localTime(time)),
    level: ({ level }) => level.toUpperCase(),
    logger: ({ logger }) => logger,
    message: (record) => (record.released ? '(released) ' : '') + headline(record),
    fields: ({ fields }) => (isEmpty(fields) ? '' : JSON.stringify(fields)),
    notes: ({ notes }) => notes && JSON.stringify(notes),
    error: ({ error }) => errorLines(error),
    site: ({ site }) => site && `${site.function ? `${site.function}@` : ''}${site.file}:${site.line}`,
    source: ({ source }) => source,
    seq: ({ seq }) => seq,
    session: ({ session }) => session,
    task: ({ task }) => task,
    action: ({ action }) => action,
  };
}

/**
 * Makes a formatter from a pattern. A part that is empty takes the space before it along.
 *
 * Newlines, control characters and direction overrides in users' text are written as escapes, so nobody can forge a
 * line. Only an error takes further lines, and each of those is indented.
 *
 * @example
 * ```ts
 * import { configure, consoleSink, textFormat } from 'hindlog';
 *
 * configure({ sinks: [consoleSink({ format: textFormat({ pattern: '{level:5} {message} {fields.user}' }) })] });
 * ```
 */
export function textFormat(options: TextFormatOptions = {}): Formatter {
  checkKeys(options, 'textFormat', ['pattern', 'time', 'color']);
  const { pattern = DEFAULT_PATTERN, time = 'utc', color = false } = options;
  check(typeof pattern === 'string', 'textFormat.pattern', pattern, `text such as '${DEFAULT_PATTERN}'`);
  check(time === 'utc' || time === 'local', 'textFormat.time', time, "'utc' or 'local'");
  checkFlag(color, 'textFormat.color');
  const known = readers(time);
  for (const [, name] of pattern.matchAll(PART)) {
    check(
      hasOwn(known, name!) || name!.startsWith('fields.'),
      'a part of textFormat.pattern',
      name,
      `one of ${Object.keys(known).join(', ')}, or fields.name`,
    );
  }

  return (record) =>
    pattern.replace(PART, (part, name: string, width = '0') => {
      const value = known[name] ? known[name](record) : lookUp(name.slice('fields.'.length), record.fields);
      // An error's lines are escaped already, and begin on a line of their own.
      const text = (
        name === 'error' ? (value as string) : escapeControls(value === undefined ? '' : textOf(value))
      ).padEnd(Number(width));
      const code = color && (name === 'level' ? LEVEL_COLORS[record.level] : COLORS[name]);
      return text && (part[0] === ' ' && name !== 'error' ? ' ' : '') + (code ? `\x1b[${code}m${text}\x1b[0m` : text);
    });
}
