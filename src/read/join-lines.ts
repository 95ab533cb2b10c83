// Joins the lines that are parts of one JSON value: an indented object, or a long line that a container runtime cut.

import { isObject } from '../core/internal.js';
import { closeBraces, isMember, withoutColors } from './embedded.js';
import { MAX_LINE } from './limits.js';
import { grow, type OnPiece } from './split.js';

export interface Joiner {
  /** False if the line is no part of a longer value, and is the caller's to read. */
  take(text: string, line: number): boolean;
  /** Hands on what is left unfinished. */
  flush(): void;
  readonly isOpen: boolean;
}

const INSIDE = /^\s*(["{}[\]\d-]|true|false|null|NaN|Infinity|$)/;

/** Each line may have the prefix that the first has, such as `web-1 | ` or a quotation's `> `. */
export function joinIndented(onPiece: OnPiece): Joiner {
  let held: { text: string; line: number }[] = [];
  let json = '';
  let depth = 0;
  let column = 0;
  let prefix: RegExp | undefined;

  function flush(): void {
    const lines = held;
    held = [];
    for (const { text, line } of lines) onPiece(text, line);
  }

  function open(text: string, line: number): boolean {
    const trimmed = text.trimEnd();
    if (!trimmed.endsWith('{') || isMember(trimmed, trimmed.length - 1)) return false;
    held = [{ text, line }];
    [json, depth, column, prefix] = ['{', 1, trimmed.length - 1, undefined];
    return true;
  }

  /** What stands before the brace, with any numbers in it and with grep's `-` for `:`. */
  function prefixOf(first: string, second: string): RegExp {
    const start = first.slice(0, column).replace(/[\s[]+$/, '');
    if (!start || /^\s*["}]/.test(second) || start.length > 300) return /^/;
    const escaped = start.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    return new RegExp(`^${escaped.replace(/\d+/g, '\\d+').replace(/[:-]/g, '[:-]')}`);
  }

  function take(given: string, line: number): boolean {
    const text = withoutColors(given);
    if (!held.length) return open(text, line);
    const { text: first, line: firstLine } = held[0]!;
    const content = text.replace((prefix ??= prefixOf(first, text)), '');
    // A brace as far left as the first begins the next object, so this one was cut.
    const isNext = /^\s*\{/.test(content) && text.length - content.trimStart().length <= column && depth === 1;
    if (!INSIDE.test(content) || isNext || /^\{"/.test(content) || json.length > MAX_LINE) {
      flush();
      return open(text, line);
    }
    const closed = closeBraces(content, 0, depth);
    json += `\n${content.slice(0, closed.end)}`;
    depth = closed.depth;
    if (depth) return held.push({ text, line }) > 0;
    held = [];
    onPiece(json, firstLine);
    const rest = content.slice(closed.end);
    if (/[^\s,\]]/.test(rest) && !open(text, line)) onPiece(rest, line);
    return true;
  }

  return {
    take,
    flush,
    get isOpen() {
      return held.length > 0;
    },
  };
}

/** Kubernetes' log files mark each line as Partial or Full. */
const CRI = /^\d{4}-\S{10,40} (stdout|stderr) ([PF]) /;
/** Docker cuts at 16 KiB, which is at least this many characters. */
const MIN_PART = 4096;

export interface Part {
  readonly stream: string;
  readonly text: string;
  readonly isLast: boolean;
}

export function criPart(line: string): Part | undefined {
  const [prefix, stream, tag] = CRI.exec(line) ?? [];
  return prefix ? { stream: stream!, text: line.slice(prefix.length), isLast: tag === 'F' } : undefined;
}

/** Docker ends the last part with a newline, which shippers may take off. */
export function dockerPart(value: unknown): Part | undefined {
  if (!isObject(value) || typeof value.log !== 'string' || typeof value.stream !== 'string') return undefined;
  const { log, stream } = value;
  const isFull = log.length >= MIN_PART && Math.abs(new TextEncoder().encode(log).length - 2 ** 14) < 8;
  return { stream, text: log.replace(/\r?\n$/, ''), isLast: log.endsWith('\n') || !isFull };
}

export function joinParts(onPiece: OnPiece): { add(part: Part, line: number): void; flush(): void } {
  const open = new Map<boolean, { text: string | undefined; line: number }>();
  return {
    add({ stream, text, isLast }, line) {
      const key = stream === 'stderr';
      const before = open.get(key) ?? { text: '', line };
      const whole = { text: grow(before.text, text), line: before.line };
      if (!isLast) return void open.set(key, whole);
      open.delete(key);
      onPiece(whole.text, whole.line);
    },
    flush() {
      for (const { text, line } of open.values()) onPiece(text, line);
      open.clear();
    },
  };
}
