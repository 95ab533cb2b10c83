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
/** The bytes that are, or may begin, a control character within a line. */
const SUSPECT = [...Array(SPACE).keys(), DELETE, 0xc2, 0xe2].filter((byte) => byte !== NEWLINE);
/** 1 for the bytes that need no second look inside a string, which most of a body is. */
const ORDINARY = Uint8Array.from(
  { length: 256 },
  (_, byte) => +![...SUSPECT, NEWLINE, QUOTE, BACKSLASH].includes(byte),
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

/** True for the usual body, which has nothing to escape and is too short to be costly, whatever it holds. */
function isHarmless(body: Buffer, budget: number): boolean {
  return (
    body.length * CONTAINER_COST <= budget && !SUSPECT.some((byte) => body.includes(byte)) && !body.includes('\\u')
  );
}

function countIn(text: string, char: string): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0; at = text.indexOf(char, at + 1)) count++;
  return count;
}

/** Stands in for `measure` in a harmless body, since native searches are quicker. Undefined if the line may be too deep. */
function glance(bytes: string, start: number, maxDepth: number): Measure | undefined {
  const newline = bytes.indexOf('\n', start);
  const end = newline < 0 ? bytes.length : newline;
  const line = bytes.slice(start, end);
  if (countIn(line, '{') + countIn(line, '[') > maxDepth) return undefined;
  return { end, cost: 0, escapes: 0, rawSpaces: 0, tooDeep: false };
}

/** Hands `take` each line that is not blank or, if `multiline`, the whole body. */
export function scanJson(body: Buffer, limits: Limits, multiline: boolean, take: (json: JsonText) => void): void {
  const { maxDepth, maxUnpackedBytes } = limits;
  const { length } = body;
  // Slicing one string is faster than decoding each line, and in ASCII a byte is a character.
  const ascii = isAscii(body) ? body.toString('latin1') : undefined;
  let budget = Math.max(maxUnpackedBytes, MIN_BUDGET);
  const harmless = !multiline && isHarmless(body, budget) ? (ascii ?? body.toString('latin1')) : undefined;
  let line = 1;
  for (let start = 0; start < length; start++) {
    const first = body[start];
    if (first === NEWLINE) line++;
    if (first === NEWLINE || first === SPACE || first === RETURN || first === TAB) continue;
    const glanced = harmless === undefined ? undefined : glance(harmless, start, maxDepth);
    const { end, cost, escapes, rawSpaces, tooDeep } = glanced ?? measure(body, start, maxDepth, multiline);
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
