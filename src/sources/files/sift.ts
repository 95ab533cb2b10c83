// Finds the few records of a story in a file of JSON Lines, without parsing the others.

import { createReadStream } from 'node:fs';
import type { LogRecord } from '../../core/index.js';
import { piecesOf } from '../../read/bytes.js';
import { unpack } from '../../read/gunzip.js';
import { MAX_UNPACKED } from '../../read/limits.js';
import { readLog } from '../../read/read.js';

const NEWLINE = 10;
/** Past this, in one line or in all that match, sifting saves nothing. */
const MAX_BYTES = 8_000_000;

function linesWith(ids: readonly string[], bytes: Buffer): string[] {
  const lines = new Map<number, string>();
  for (const id of ids) {
    for (let at = bytes.indexOf(id); at >= 0;) {
      const [start, end] = [bytes.lastIndexOf(NEWLINE, at) + 1, bytes.indexOf(NEWLINE, at) + 1 || bytes.length];
      lines.set(start, bytes.toString('utf8', start, end));
      at = bytes.indexOf(id, end);
    }
  }
  return [...lines].sort(([a], [b]) => a - b).map(([, line]) => line);
}

async function textWith(ids: readonly string[], path: string): Promise<string | undefined> {
  const packed = piecesOf(createReadStream(path, { highWaterMark: 2 ** 20 }));
  let [text, rest] = ['', Buffer.alloc(0)];
  for await (const piece of await unpack(packed, path, { maxBytes: MAX_UNPACKED, used: 0 })) {
    const bytes = Buffer.concat([rest, piece]);
    const end = bytes.lastIndexOf(NEWLINE) + 1;
    text += linesWith(ids, bytes.subarray(0, end)).join('');
    rest = bytes.subarray(end);
    if (text.length + rest.length > MAX_BYTES) return undefined;
  }
  return text + linesWith(ids, rest).join('');
}

/** What another logger wrote, or another tool wrapped, can depend on the lines around it. */
const isOwnLine = (line: string): boolean =>
  line.startsWith('{"') && line.includes('"seq":') && line.includes('"source":');

/** The records that mention one of these ids. Undefined if that takes reading the file in full. */
export async function sift(path: string, ids: readonly string[]): Promise<LogRecord[] | undefined> {
  // JSON has more than one way to write other characters.
  if (!ids.every((id) => /^[\w.:-]+$/.test(id))) return undefined;
  try {
    const text = await textWith(ids, path);
    if (!text?.trimEnd().split('\n').every(isOwnLine)) return undefined;
    const batches: LogRecord[][] = [];
    let isClean = true;
    for await (const batch of readLog(new Blob([text]), { onProblem: () => (isClean = false) }))
      batches.push(batch as LogRecord[]);
    return isClean ? batches.flat() : undefined;
  } catch {
    return undefined;
  }
}
