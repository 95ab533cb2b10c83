// One cheap pass over a body's bytes, which finds its JSON texts and refuses those that would be costly to parse.

import { isAscii } from 'node:buffer';
import type { Limits } from './options.js';
import { Refusal } from './refusal.js';

const TAB = 9;
const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const QUOTE = 34;
const COMMA = 44;
const BACKSLASH = 92;
const LETTER_D = 100;
const LETTER_U = 117;
const OPEN = 123;
const CLOSE = 125;
const DELETE = 127;
/** Setting this bit turns a square bracket into a curly one, and a capital into a small letter. */
const FOLD = 32;
/** 1 for the bytes that need no second look inside a string, which most of a body is. */
const ORDINARY = Uint8Array.from(
  { length: 256 },
  (_, byte) => +(byte >= SPACE && ![QUOTE, BACKSLASH, DELETE, 0xc2, 0xe2].includes(byte)),
);

// What parsing or escaping each costs, in bytes of ordinary records.
const VALUE_COST = 6;
const CONTAINER_COST = 20;
const ESCAPE_COST = 30;
/** For each byte of a line that has to be written anew. */
const REWRITE_COST = 3;
/** Leaves room for any one record that a logger makes, however low the limit on bytes is. */
const MIN_BUDGET = 2 ** 22;

export interface JsonText {
  readonly text: string;
  readonly bytes: number;
  /** The number of the line that it begins on. */
  readonly line: number;
  /** It may hold a control character or half of a surrogate pair. */
  readonly needsEscaping: boolean;
}

/** True at the first byte of a C1 control, a line separator or a change of direction. */
function isWideControl(body: Buffer, at: number): boolean {
  if (body[at] === 0xc2) return body[at + 1]! < 0xa0;
  if (body[at] !== 0xe2) return false;
  const last = body[at + 2]!;
  return body[at + 1] === 0x80 ? last >= 0xa8 && last <= 0xae : body[at + 1] === 0x81 && last >= 0xa6 && last <= 0xa9;
}

interface Measure {
  /** Where the text ends, or where it became too deep. */
  end: number;
  cost: number;
  escapes: number;
  rawSpaces: number;
  tooDeep: boolean;
}

function measure(body: Buffer, start: number, maxDepth: number, multiline: boolean): Measure {
  const { length } = body;
  const ordinary = ORDINARY;
  let at = start;
  let depth = 0;
  let cost = 0;
  let escapes = 0;
  let rawSpaces = 0;
  for (; at < length && depth <= maxDepth; at++) {
    let byte = body[at]!;
    if (byte === QUOTE) {
      while (++at < length) {
        if (ordinary[(byte = body[at]!)]) continue;
        if (byte === QUOTE || byte < SPACE) break;
        if (byte === BACKSLASH) {
          if (body[++at] === LETTER_U && (body[at + 1]! | FOLD) === LETTER_D) escapes++;
        } else if (byte === DELETE || isWideControl(body, at)) escapes++;
      }
      if (byte === QUOTE || at >= length) continue;
    }
    if (byte === COMMA) cost += VALUE_COST;
    else if (byte === NEWLINE && !multiline) break;
    else if (byte < SPACE) rawSpaces++;
    else if ((byte | FOLD) === CLOSE) depth--;
    else if ((byte | FOLD) === OPEN) {
      cost += CONTAINER_COST;
      depth++;
    }
  }
  return { end: Math.min(at, length), cost, escapes, rawSpaces, tooDeep: depth > maxDepth };
}

/** Hands `take` each line that is not blank or, if `multiline`, the whole body. */
export function scanJson(body: Buffer, limits: Limits, multiline: boolean, take: (json: JsonText) => void): void {
  const { maxDepth, maxUnpackedBytes } = limits;
  const { length } = body;
  // Slicing one string is faster than decoding each line, and in ASCII a byte is a character.
  const ascii = isAscii(body) ? body.toString('latin1') : undefined;
  let budget = Math.max(maxUnpackedBytes, MIN_BUDGET);
  let line = 1;
  for (let start = 0; start < length; start++) {
    const first = body[start];
    if (first === NEWLINE) line++;
    if (first === NEWLINE || first === SPACE || first === RETURN || first === TAB) continue;
    const { end, cost, escapes, rawSpaces, tooDeep } = measure(body, start, maxDepth, multiline);
    if (tooDeep) throw new Refusal(400, `Line ${line} is nested deeper than the limit of ${maxDepth}.`);
    const last = body[end - 1] === RETURN ? end - 1 : end;
    const needsEscaping = !multiline && escapes + rawSpaces > end - last;
    budget -= cost + (needsEscaping ? escapes * ESCAPE_COST + (last - start) * REWRITE_COST : 0);
    // A sender answers 413 by sending half as much, so no record is lost to this.
    if (budget < 0) throw new Refusal(413, 'The body has too many values or escapes. Send fewer records at once.');
    take({
      text: ascii?.slice(start, last) ?? body.toString('utf8', start, last),
      bytes: last - start,
      line,
      needsEscaping,
    });
    start = end - 1;
  }
}
