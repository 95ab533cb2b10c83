// The frames of a stack, as V8, SpiderMonkey and JavaScriptCore write them.

import type { LogRecord } from '../core/index.js';
import { memoize } from '../read/memoize.js';
import type { Call } from './calls.js';

/**
 * Whose code a frame is in. A 'library' is in node_modules or on a source map's ignore list, and 'runtime' is a built-in
 * function, Node's internals or an extension. A bundle that was not mapped counts as the app's.
 */
export type FrameOwner = 'app' | 'hindlog' | 'library' | 'runtime';

export interface Frame {
  /** The frame's line of the stack, as it stands there. */
  readonly text: string;
  /** Without `async`, `new`, `get`, `set` or `[as alias]`. Undefined for an anonymous function and the top level. */
  readonly function?: string | undefined;
  /** Undefined for a built-in function. For code run by `eval`, the place is that of the call to `eval`. */
  readonly file?: string | undefined;
  /** Counted from 1, as is the column. */
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  readonly owner: FrameOwner;
  /** The place is in the original source. */
  readonly mapped?: true;
  /** The line of source, trimmed, if the map has it. */
  readonly code?: string | undefined;
  /** What the source does at this place, if the map has it. */
  readonly call?: Call | undefined;
  /** Why a mapper had no map for this script of the app's. */
  readonly noMap?: string;
}

/** An error, or a sample of a profile. */
export interface StackHolder {
  readonly stack?: unknown;
  readonly message?: unknown;
}

const MAX_FRAME = 2000;
const V8_FRAME = /^\s+at (?=\S)/;
const OTHER_FRAME = /^\s*((?:[^@"]|"[^"]*")*)@(.*)$/;
const ADDRESS = /^\s*(?:blob:)?[a-z][\w+.-]*:\/\//i;
const PLACE = /^(.+?):(\d+)(?::(\d+))?$/;
const BUILT_IN = /^(<anonymous>|native|\[native code\]|\[wasm code\]|unknown location|index \d+|self-hosted|)$/;
const NO_NAME = /^((global|module|eval) code|(Object\.)?<anonymous>|)$/;
const RUNTIME = /^(node:|ext:|bun:|internal\/|pptr:|[\w-]+-extension:|webkit-masked-url:|debugger eval)/;
const HINDLOG = /node_modules[\\/](hindlog[\\/]|\.vite[\\/]deps[\\/]hindlog[._])|(^|[\\/])hindlog\.global\.js/;
const LIBRARY = /(^|[\\/])node_modules[\\/]/;

export function ownerOf(file: string | undefined): FrameOwner {
  if (file === undefined || RUNTIME.test(file)) return 'runtime';
  return HINDLOG.test(file) ? 'hindlog' : LIBRARY.test(file) ? 'library' : 'app';
}

/** Splits `name (place)`. Both may have parentheses of their own. */
function splitCall(text: string): [name: string, place: string] {
  if (!text.endsWith(')')) return ['', text];
  let open = text.length - 1;
  for (let depth = 1; depth && open-- > 0;) depth += text[open] === ')' ? 1 : text[open] === '(' ? -1 : 0;
  if (text[open - 1] !== ' ') open = text.indexOf(' (') + 1;
  return open ? [text.slice(0, open - 1), text.slice(open + 1, -1)] : ['', text];
}

function toFrame(text: string, name: string, place: string): Frame {
  const [, path = place, line, column] = PLACE.exec(place) ?? [];
  const file = BUILT_IN.test(path) ? undefined : path;
  const bare = name.replace(/^(new|get|set) /, '').replace(/ \[as .*\]$|\.<anonymous>$/, '');
  return {
    text,
    function: NO_NAME.test(name) || !bare ? undefined : bare,
    file,
    line: file && line ? Number(line) : undefined,
    column: file && column ? Number(column) : undefined,
    owner: ownerOf(file),
  };
}

function parseV8(text: string): Frame | undefined {
  // Node prints an error's own properties after its last frame, from a brace on.
  const call = text.trim().replace(/^at (async )?| \{$/g, '');
  const [name, whole] = splitCall(call);
  let place = whole;
  while (place.startsWith('eval at ')) {
    const [, inner] = splitCall(place.slice(0, place.lastIndexOf(')') + 1));
    place = inner.length < place.length ? inner : '';
  }
  return name || PLACE.test(place) || BUILT_IN.test(place) || ADDRESS.test(place)
    ? toFrame(text, name, place)
    : undefined;
}

function parseOther(text: string): Frame | undefined {
  const isBare = ADDRESS.test(text) || text === '[native code]';
  const [, name = '', place] = isBare ? [text, '', text.trim()] : (OTHER_FRAME.exec(text.trimEnd()) ?? []);
  if (place === undefined || !(PLACE.test(place) || BUILT_IN.test(place) || /:wasm-function\[/.test(place)))
    return undefined;
  // Firefox puts the cause of an async call before a star, and writes `file line 2 > eval:1:1`.
  return toFrame(text, name.slice(name.indexOf('*') + 1), place.replace(/ line (\d+) > .*/, ':$1'));
}

/** One entry for each line of the stack: its frame, or undefined. V8's copy of `message` is never taken for frames. */
export function parseLines(stack: string, message?: unknown): (Frame | undefined)[] {
  const lines = stack.split('\n');
  const at = typeof message === 'string' && message.includes('\n') ? stack.indexOf(message) : -1;
  const skipped = at >= 0 && at <= lines[0]!.length ? (message as string).split('\n').length : 0;
  const isV8 = skipped > 0 || lines.some((line) => V8_FRAME.test(line));
  return lines.map((line, index) => {
    if (index < skipped || line.length > MAX_FRAME) return undefined;
    return isV8 ? (V8_FRAME.test(line) ? parseV8(line) : undefined) : parseOther(line);
  });
}

/** The frames of a stack, innermost first. */
export function parseStack(stack: string, message?: unknown): Frame[] {
  return parseLines(stack, message).filter((frame) => frame !== undefined);
}

const parseKnownStack = /* @__PURE__ */ memoize(parseStack, 500);

/** The stacks of one fault differ only in V8's first line, which has the message. */
function framesInStack(stack: string, message: unknown): readonly Frame[] {
  if (typeof message === 'string' && message.includes('\n')) return parseStack(stack, message);
  const rest = stack.slice(stack.indexOf('\n') + 1);
  return parseKnownStack(!V8_FRAME.test(stack) && rest.startsWith('    at ') ? rest : stack);
}

/** The frame's text with another name and place, in the same engine's form. */
export function withPlace({ text }: Frame, name: string | undefined, place: string): string {
  const [, start, isNew] = /^(\s+at (?:async )?)(new )?/.exec(text) ?? [];
  if (start) return name ? `${start}${isNew ?? ''}${name} (${place})` : start + place;
  return `${/^[\w .]*\*/.exec(text)?.[0] ?? ''}${name ?? ''}@${place}`;
}

/** Whether a stack mapper could find anything to map in the record. */
export function hasPlaces({ error, site, logger, fields }: LogRecord): boolean {
  return !!(error ?? site) || (logger.startsWith('hindlog.') && !!(fields.stacks ?? fields.stack ?? fields.file));
}

// Kept beside the record, so that a mapped record has the shape of any other, and an export holds no source code.
const mappedFrames = new WeakMap<object, readonly Frame[]>();

export function setFrames(holder: StackHolder, frames: readonly Frame[]): void {
  mappedFrames.set(holder, frames);
}

/**
 * The frames of an error, a cause or a profile's sample. Given the very object that a stack mapper made, they have what
 * the maps say: the owner and the line of source. A mapped error with no stack has one frame, where it was thrown.
 */
export function framesOf(holder: StackHolder | undefined): readonly Frame[] {
  if (!holder) return [];
  return (
    mappedFrames.get(holder) ?? (typeof holder.stack === 'string' ? framesInStack(holder.stack, holder.message) : [])
  );
}
