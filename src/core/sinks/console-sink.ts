import { errorLines, escapeControls, formatLine, type Formatter, headline, isEmpty } from '../format/line.js';
import { host, printWarning } from '../host/globals.js';
import type { Level } from '../record/level.js';
import type { LogRecord } from '../record/record.js';
import { checkFunction, checkKeys } from '../util/check.js';
import { sinkOptions } from './sink-options.js';
import type { Sink, SinkOptions } from './sink.js';

/** The options of `consoleSink`. */
export interface ConsoleSinkOptions extends SinkOptions {
  /** Print this text. Default: objects that DevTools can expand in a browser, and plain lines elsewhere. */
  format?: Formatter;
}

/** The logger of captured console calls, which have been printed already. */
export const CAPTURED = 'hindlog.console';

let printed = 0;

/** Runs `tell`, which reports something, and prints `text` if no console sink showed that. */
export function ensurePrinted(text: string, tell: () => void): void {
  const before = printed;
  tell();
  if (printed === before) printWarning(text);
}

export function consoleMethod(level: Level): 'debug' | 'info' | 'warn' | 'error' {
  return level === 'trace' ? 'debug' : level === 'fatal' ? 'error' : level;
}

function devToolsArguments(record: LogRecord): unknown[] {
  const { logger, released, fields, notes, error } = record;
  const text = (released ? '(released) ' : '') + (logger && `${logger}: `) + headline(record);
  return [escapeControls(text), !isEmpty(fields) && fields, notes, errorLines(error)].filter(
    (part, index) => part || !index,
  );
}

/**
 * A sink that prints each record with the console's method for its level.
 *
 * @example
 * ```ts
 * import { configure, consoleSink, jsonFormat } from 'hindlog';
 *
 * configure({ sinks: [consoleSink({ level: 'warn', format: jsonFormat() })] });
 * ```
 */
export function consoleSink(options: ConsoleSinkOptions = {}): Sink {
  checkKeys(options, 'consoleSink', ['level', 'filters', 'format']);
  const { format = host.document || host.WorkerGlobalScope ? undefined : formatLine } = options;
  if (format !== undefined) checkFunction(format, 'consoleSink.format');
  return {
    ...sinkOptions(options, 'consoleSink'),
    write(record) {
      if (record.logger === CAPTURED) return;
      printed++;
      // Users' text is never the first argument, where the console would read its % signs.
      host.console?.[consoleMethod(record.level)]('%s', ...(format ? [format(record)] : devToolsArguments(record)));
    },
  };
}
