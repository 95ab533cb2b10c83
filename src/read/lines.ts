// From the pieces of a file's text to its entries.

import { isRecord } from '../core/internal.js';
import { findJson, parseJson, withoutColors } from './embedded.js';
import { isEliotMessage, type LogEntry, NO_ENTRY, TEXT, type WithText } from './entry.js';
import type { LongValue } from './gather.js';
import { criPart, dockerPart, joinIndented, joinParts } from './join-lines.js';
import { isTooDeep, MAX_DEPTH, MAX_LINE } from './limits.js';
import type { PieceReader } from './split.js';
import { createUnwrapper, holdsOthers } from './unwrap.js';

export type ProblemKind = 'skipped' | 'refused' | 'altered' | 'suspect';

export interface LineEvents {
  readonly onEntry: (entry: LogEntry) => void;
  /** The reason follows "the line". */
  readonly onProblem: (line: number, kind: ProblemKind, reason: string) => void;
}

export interface LineReader extends PieceReader {
  /** Bytes that are not UTF-8 have been met. */
  isLossy: boolean;
  /** The pieces from now on are the file's last. */
  isAtEnd: boolean;
  end(): void;
}

/** Lines that hold nothing: a code fence, the brackets of an array, and what grep and journalctl put between lines. */
const DECORATION = /^[\s>]*(|(```|~~~)[\w-]*|[[\]],?|--|-- (Boot|Logs begin|Journal begins|No entries).* --)$/;

const TOO_LONG = `is longer than the limit of ${MAX_LINE} characters`;

/** As milliseconds, these would be the spring of 1970, or thousands of years from now. */
function otherUnitOf(time: number): string | undefined {
  return time >= 1e9 && time < 1e10 ? 'seconds' : time >= 1e15 ? 'microseconds' : undefined;
}

export function createLineReader({ onEntry, onProblem }: LineEvents): LineReader {
  const suspected = new Set<string>();
  /** The number of the line being read, and of the entries so far. */
  let [current, taken] = [0, 0];
  let unit: string | undefined;

  function suspect(reason: string): void {
    if (!suspected.has(reason)) onProblem(current, 'suspect', reason);
    suspected.add(reason);
  }
  const unwrap = createUnwrapper(suspect);

  function accept(entry: LogEntry, isEliot: boolean): void {
    if (isEliot) {
      if ((entry as WithText).task_level.length > MAX_DEPTH)
        return onProblem(current, 'refused', `nests actions deeper than the limit of ${MAX_DEPTH}`);
    } else if (!unit && (unit = otherUnitOf(entry.time as number)))
      suspect(`has a "time" that seems to be in ${unit}. It is read as milliseconds, as are those after it`);
    onEntry(entry);
  }

  /** Gives the reasons why the value, or parts of it, were no entries. */
  function readValue(value: unknown, text: string, isStrict: boolean): readonly string[] | undefined {
    if (isTooDeep(value, text))
      return void onProblem(current, 'refused', `nests deeper than the limit of ${MAX_DEPTH} levels`);
    let faults: readonly string[] | undefined;
    let count = 1;
    if (isEliotMessage(value)) {
      (value as WithText)[TEXT] = text;
      accept(value, true);
    } else if (isRecord(value)) accept(value, false);
    else {
      const part = !isInner && dockerPart(value);
      if (part) return void parts.add(part, current);
      const unwrapped = unwrap(value, isStrict);
      for (const entry of unwrapped.entries) accept(entry, isEliotMessage(entry));
      [count, faults] = [unwrapped.entries.length, unwrapped.faults];
    }
    taken += count;
    if (count && reader.isLossy && text.includes('\ufffd'))
      onProblem(current, 'altered', 'has bytes that are not UTF-8, shown as \ufffd');
    return faults;
  }

  function skip(reasons: readonly string[] | undefined): void {
    if (reasons) for (const reason of reasons) onProblem(current, 'skipped', reason);
  }

  /** A line that is not JSON as a whole. */
  function readMixed(given: string): void {
    const text = withoutColors(given).trim();
    if (text.length < 200 && DECORATION.test(text)) return;
    const { found, isCut } = findJson(text);
    const before = taken;
    let labels: readonly string[] | undefined;
    for (const { value, text: json, afterCut } of found) {
      const faults = readValue(value, json, afterCut);
      // A prefix may have JSON of its own, such as a stream's labels.
      if (taken === before && faults?.[0] === NO_ENTRY) labels = faults;
      else skip(faults);
    }
    if (taken > before) return skip(isCut ? ['holds a record that is cut short'] : undefined);
    if (found.length && !isCut) return skip(labels);
    const whole = !isCut && /^[[{"]/.test(text) && /[\]}"]$/.test(text) ? parseJson(text) : undefined;
    if (whole !== undefined) skip(readValue(whole, text, false));
    else skip([reader.isAtEnd && (isCut || text.startsWith('{')) ? 'is cut short' : 'is not JSON']);
  }

  function readPiece(text: string | undefined, line: number, joiner?: typeof indented): void {
    current = line;
    if (joiner?.isOpen && text !== undefined && joiner.take(text, line)) return;
    current = line;
    if (text === undefined) return onProblem(line, 'refused', TOO_LONG);
    const value = text.charCodeAt(0) === 0x7b && text.length > 1 ? parseJson(text) : undefined;
    if (value !== undefined) return skip(readValue(value, text, false));
    const part = !isInner && criPart(text);
    if (part) parts.add(part, line);
    else if (text && !joiner?.take(text, line)) readMixed(text);
  }

  /** It is refused as a whole unless it turns out to be a wrapper, with entries in its lists. */
  function readLong(line: number): LongValue {
    indented.flush();
    const before = taken;
    let others = 0;
    return {
      item(text) {
        current = line;
        const value = text === undefined ? undefined : parseJson(text);
        const faults = value === undefined ? [NO_ENTRY] : readValue(value, text!, false);
        if (faults?.[0] === NO_ENTRY) others++;
        else skip(faults);
      },
      end(isWhole) {
        if (taken === before) return onProblem(line, 'refused', TOO_LONG);
        if (others) skip([holdsOthers(others)]);
        if (!isWhole) skip(['is cut short']);
      },
    };
  }

  const indented = joinIndented(readPiece);
  // What a container printed is a file of its own, with its own indented objects.
  let isInner = false;
  function asInner(work: () => void): void {
    isInner = true;
    work();
    isInner = false;
  }
  const innerIndented = joinIndented(readPiece);
  const parts = joinParts((text, line) => asInner(() => readPiece(text, line, innerIndented)));

  const reader: LineReader = {
    push: (text, line) => readPiece(text, line, indented),
    readLong,
    isLossy: false,
    isAtEnd: false,
    end() {
      indented.flush();
      parts.flush();
      asInner(() => innerIndented.flush());
    },
  };
  return reader;
}
