import type { LogRecord } from '../record/record.js';
import { check, isObject } from '../util/check.js';
import { toJson } from '../util/json.js';
import { escapeControls, type Formatter } from './line.js';

/** Options come from a JSON configuration, and a record from a sink that was given the factory itself. */
function checkNoOptions(name: string, [options = {}]: object[]): void {
  const [key] = Object.keys(options);
  check(key === undefined, `an option of ${name}`, key, `${name}(), called with none`);
}

/** Makes a formatter that writes a record as one line of JSON. */
export function jsonFormat(): Formatter;
export function jsonFormat(...args: object[]): Formatter {
  checkNoOptions('jsonFormat', args);
  return (record) => escapeControls(toJson(record));
}

const LEADING = ['time', 'level', 'logger', 'message'];

function pairs(key: string, value: unknown): string[] {
  if (isObject(value) && Object.keys(value).length)
    return Object.entries(value).flatMap(([name, inner]) => pairs(`${key}.${name}`, inner));
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const quoted = escapeControls(JSON.stringify(text));
  const bare = text && quoted.length === text.length + 2 && !/[\s=]/.test(text);
  // logfmt has no way to quote a key.
  return [`${escapeControls(key).replace(/[\s="\\]/g, '_')}=${bare ? text : quoted}`];
}

function logfmt(given: LogRecord): string {
  const record = JSON.parse(toJson(given)) as LogRecord;
  const { time, level, logger, message, fields } = record;
  const rest = Object.entries(record).filter(
    ([key]) => !LEADING.includes(key) && key !== 'fields' && key !== 'template',
  );
  const ordered = Object.entries({ time: new Date(time).toISOString(), level, logger, msg: message });
  return [...ordered, ...Object.entries(fields).map(([key, value]) => [`fields.${key}`, value] as const), ...rest]
    .flatMap(([key, value]) => pairs(key, value))
    .join(' ');
}

/**
 * Makes a formatter of `key=value` pairs. Users' keys begin with `fields.`, so none can pass for one of ours.
 *
 * Nested keys are joined with dots, and `template` is left out.
 */
export function logfmtFormat(): Formatter;
export function logfmtFormat(...args: object[]): Formatter {
  checkNoOptions('logfmtFormat', args);
  return logfmt;
}
