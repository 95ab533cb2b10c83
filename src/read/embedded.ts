// Finds JSON in a line that other programs have added to: a prefix, a suffix, colours or quoting.

import { quoteNotFinite } from './python.js';

export interface Embedded {
  readonly value: unknown;
  readonly text: string;
  /** It came after the start of an object that never ends, and may be only a part of that. */
  readonly afterCut: boolean;
}

// eslint-disable-next-line no-control-regex -- a terminal's escape codes
const COLOR = /\x1b\[[\d;]*[mK]/g;
/** An object's start: bare, in a quoted string with backslashes, or in a CSV cell. */
const START = /\{\s*"(?!")|"\{\\"|"\{""/g;
/** Bounds the work on a line of any length to a few passes. */
const MAX_FAILURES = 16;

export function withoutColors(text: string): string {
  return text.includes('\x1b') ? text.replace(COLOR, '') : text;
}

/** Undefined if it is not JSON, as Python writes it. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // trim() also takes the byte-order marks of files that were joined.
    const trimmed = text.trim();
    if (trimmed !== text) return parseJson(trimmed);
    // A web page indents with no-break spaces.
    const spaced = text.includes('\u00a0') ? text.replace(/(\n|":)[ \u00a0]+/g, '$1 ') : text;
    if (spaced !== text) return parseJson(spaced);
    const quoted = /NaN|Infinity/.test(text) ? quoteNotFinite(text) : text;
    return quoted === text ? undefined : parseJson(quoted);
  }
}

/** The index after the string that begins at `from`, or past the text's end. */
function endOfString(text: string, from: number): number {
  let at = from + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** Follows braces from `from`, with `depth` of them open. Stops after the one that closes the last, or at the end. */
export function closeBraces(text: string, from: number, depth: number): { end: number; depth: number } {
  let at = from;
  while (at < text.length) {
    const char = text[at];
    at = char === '"' ? endOfString(text, at) : at + 1;
    if (char === '{') depth++;
    else if (char === '}' && !--depth) break;
  }
  return { end: at, depth };
}

function endOfCell(text: string, from: number): number {
  let at = text.indexOf('"', from + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at < 0 ? text.length + 1 : at + 1;
}

/** The JSON text that begins with `start`, and the index after it. */
function cut(line: string, from: number, start: string): [text: unknown, end: number] {
  if (start === '"{""') {
    const end = endOfCell(line, from);
    return [line.slice(from + 1, end - 1).replaceAll('""', '"'), end];
  }
  if (start.startsWith('"')) {
    const end = endOfString(line, from);
    return [parseJson(line.slice(from, end)), end];
  }
  const { end, depth } = closeBraces(line, from, 0);
  return [depth ? undefined : line.slice(from, end), end];
}

/** Whether what begins here is the value of a key, in an object whose start is not in the line. */
export const isMember = (line: string, at: number): boolean => /": ?\[?$/.test(line.slice(Math.max(0, at - 4), at));

/** The objects in the line, and whether it has one that is cut or damaged. */
export function findJson(line: string): { found: Embedded[]; isCut: boolean } {
  const found: Embedded[] = [];
  let failures = 0;
  START.lastIndex = 0;
  for (let start; failures < MAX_FAILURES && (start = START.exec(line));) {
    if (!found.length && !failures && isMember(line, start.index)) failures++;
    // Most often there is a prefix and nothing more, and then the parser finds the end faster.
    const rest = !found.length && !failures && line.endsWith('}') && line.slice(start.index);
    const whole = rest && rest.startsWith('{') ? parseJson(rest) : undefined;
    if (whole) return { found: [{ value: whole, text: rest as string, afterCut: false }], isCut: false };
    const [text, end] = cut(line, start.index, start[0]);
    const value = typeof text === 'string' ? parseJson(text) : undefined;
    if (value === undefined) failures++;
    else found.push({ value, text: text as string, afterCut: failures > 0 });
    START.lastIndex = value === undefined ? start.index + 2 : end;
  }
  return { found, isCut: failures > 0 };
}
