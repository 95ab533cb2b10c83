// What the sinks that write text have in common.

import type { Formatter, Sink, SinkOptions } from '../../core/index.js';
import {
  check,
  checkFunction,
  countDropped,
  escapeControls,
  reportFault,
  toJson,
  toWellFormed,
} from '../../core/internal.js';

/** What every sink that writes text takes. */
export interface TextSinkOptions extends SinkOptions {
  /**
   * Makes the text of a record. Default: one line of JSON, with control characters escaped, and U+FFFD for half of a
   * surrogate pair, which strict parsers refuse.
   */
  format?: Formatter;
}

export const TEXT_SINK_KEYS = ['level', 'filters', 'format'];

/** The most that a sink keeps for a reader that is slow or away. */
export const MAX_WAITING = 8 * 2 ** 20;

export function looksLikeJson(text: string): boolean {
  return text.startsWith('{') && text.endsWith('}');
}

export function jsonLine(value: object): string {
  return escapeControls(toJson(value));
}

export function formatOf(options: TextSinkOptions, path: string, fallback: Formatter = jsonLine): Formatter {
  const { format } = options;
  if (format === undefined) return fallback;
  checkFunction(format, `${path}.format`);
  return (record) => {
    const text: unknown = format(record);
    // Otherwise "undefined" would be written in place of each record, and nobody told.
    check(typeof text === 'string', `what ${path}.format returns`, text, 'a string');
    return looksLikeJson(text) ? toWellFormed(text) : text;
  };
}

/** Counts records in `stats().dropped.sink`, and tells the other sinks the first time. */
export function reportLoss(sink: Sink, name: string, count: number, error: unknown): void {
  countDropped('sink', count);
  const outcome = count ? 'dropped records, which stats() counts' : 'is failing';
  reportFault(sink, `${name} ${outcome}: {error}`, { error });
}
