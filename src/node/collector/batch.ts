// Turns a body of JSON Lines into records.

import type { LogRecord } from '../../core/index.js';
import { parseRecord } from '../../core/internal.js';
import { jsonLine } from '../sinks/text-sink.js';
import type { Limits } from './options.js';
import { Refusal } from './refusal.js';
import { scanJson } from './scan.js';

export interface Entry {
  readonly record: LogRecord;
  /** Well-formed, and with no control characters, since someone will read it in a terminal. */
  readonly line: string;
  /** Of the line and its newline, in UTF-8. */
  readonly bytes: number;
}

export function entryOf(record: LogRecord): Entry {
  const line = jsonLine(record);
  // The line has U+FFFD where the record had half of a surrogate pair.
  return {
    record: line.includes('\ufffd') ? (JSON.parse(line) as LogRecord) : record,
    line,
    bytes: Buffer.byteLength(line) + 1,
  };
}

export function parseBatch(body: Buffer, limits: Limits): Entry[] {
  const entries: Entry[] = [];
  scanJson(body, limits, false, ({ text, bytes, line, needsEscaping }) => {
    const record = parseRecord(text);
    if (!record) throw new Refusal(400, `Line ${line} is not a hindlog record. Send JSON Lines: format 'ndjson'.`);
    entries.push(needsEscaping ? entryOf(record) : { record, line: text, bytes: bytes + 1 });
  });
  return entries;
}
