// From a JSON value that is no entry to the entries that it stands for or holds.

import { isObject, isRecord } from '../core/internal.js';
import { findJson, withoutColors } from './embedded.js';
import { blameKey, faultOf, isEliotMessage, isSpoiledEntry, type LogEntry, TEXT, type WithText } from './entry.js';
import { type Format, type FormatContext, type Unknown, withoutUndefined } from './formats/format.js';
import { FORMATS } from './formats/index.js';
import { isTooDeep, MAX_DEPTH } from './limits.js';

export interface Unwrapped {
  readonly entries: LogEntry[];
  /** Why parts of the value, or all of it, gave no entry. Each follows "the line". */
  readonly faults: string[];
}

/** How many wrappers, and levels of one, are looked into. */
const MAX_NESTING = 12;
const MAX_SOURCES = 10_000;
/** Where loggers put the text that they were given. */
const MESSAGE_KEYS = ['message', 'msg', 'log'];

export const holdsOthers = (count: number): string =>
  `holds ${count} ${count === 1 ? 'item that is no record' : 'items that are no records'}`;

/** FNV-1a. */
function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** A source is told from its namesakes in other files by its first line. `seq` follows the time, and always rises. */
function createIdentities(): FormatContext['identify'] {
  const sources = new Map<string, { source: string; seq: number }>();
  return (name, time, line) => {
    const last = sources.get(name) ?? { source: `${name}-${hashOf(JSON.stringify(line))}`, seq: -1 };
    const byTime = Math.floor(time * 1000);
    const next = { source: last.source, seq: Math.max(last.seq + 1, byTime < 2 ** 52 ? byTime : 0) };
    if (sources.size >= MAX_SOURCES && !sources.has(name)) sources.clear();
    sources.set(name, next);
    return next;
  };
}

/** journalctl gives a message that has control characters as its bytes. */
function journalText({ MESSAGE }: Unknown): string | undefined {
  return Array.isArray(MESSAGE) && typeof MESSAGE[0] === 'number'
    ? new TextDecoder().decode(Uint8Array.from(MESSAGE as number[]))
    : undefined;
}

/** One for each file. With `isStrict`, the formats with loose marks are not tried. */
export function createUnwrapper(suspect: FormatContext['suspect']): (value: unknown, isStrict: boolean) => Unwrapped {
  const identify = createIdentities();

  function convert(format: Format, value: Unknown, out: Unwrapped, room: number): void {
    function unwrap(inner: unknown): unknown[] {
      const entries: LogEntry[] = [];
      visit(inner, { entries, faults: [] }, room - 1, typeof inner !== 'string');
      return entries;
    }
    try {
      for (const made of format.read(value, { identify, suspect, unwrap })) {
        const record = isEliotMessage(made) ? made : withoutUndefined(made as Unknown);
        if (isEliotMessage(record) || isRecord(record)) out.entries.push(record);
        else out.faults.push(`looks like ${format.name}, but ${blameKey(record) ?? 'is not valid'}`);
      }
    } catch (error) {
      out.faults.push(
        `looks like ${format.name}, but ${error instanceof SyntaxError ? 'is damaged' : (error as Error).message}`,
      );
    }
  }

  function visitText(text: string, out: Unwrapped, room: number, isStrict: boolean): boolean {
    if (!text.includes('{')) return false;
    const { found, isCut } = findJson(withoutColors(text));
    let isKnown = false;
    for (const { value, text: json, afterCut } of found) {
      if (isTooDeep(value, json)) out.faults.push(`nests deeper than the limit of ${MAX_DEPTH} levels`);
      else if (visit(value, out, room - 1, isStrict || afterCut)) isKnown = true;
      if (isEliotMessage(value)) (value as WithText)[TEXT] = json;
    }
    if (isKnown && isCut) out.faults.push('holds a record that is cut short');
    return isKnown;
  }

  function visitList(list: unknown[], out: Unwrapped, room: number, isStrict: boolean): boolean {
    const unknown = list.filter((item) => !visit(item, out, room - 1, isStrict));
    const isKnown = unknown.length < list.length;
    // Such as the time in Loki's pairs of time and line.
    const count = unknown.filter(
      (item) => typeof item === 'object' || (typeof item === 'string' && /\D/.test(item)),
    ).length;
    if (isKnown && count) out.faults.push(holdsOthers(count));
    return isKnown;
  }

  /** Whether the value was understood, even if as a fault. */
  function visit(value: unknown, out: Unwrapped, room: number, isStrict: boolean): boolean {
    if (room < 0) return false;
    if (typeof value === 'string') return visitText(value, out, room, isStrict);
    if (Array.isArray(value)) return visitList(value, out, room, isStrict);
    if (!isObject(value)) return false;
    if (isEliotMessage(value) || isRecord(value)) return out.entries.push(value) > 0;

    const format = FORMATS.find((each) => !(isStrict && each.isLoose) && each.matches(value));
    if (format && !format.isLoose) return (convert(format, value, out, room), true);
    if (isSpoiledEntry(value)) {
      if (!isStrict) out.faults.push(faultOf(value));
      return !isStrict;
    }
    // A logger's own line may have fields that look like lines too. Only its message can be one.
    const [entries, faults] = [out.entries.length, out.faults.length];
    let isKnown = false;
    for (const [key, child] of Object.entries(value))
      if (visit(child, out, room - 1, isStrict || (!!format && !MESSAGE_KEYS.includes(key)))) isKnown = true;
    if (!format) return isKnown || visitText(journalText(value) ?? '', out, room, isStrict);
    if (out.entries.length > entries) return true;
    // Then the JSON in it was only a part of what it says.
    out.faults.length = faults;
    convert(format, value, out, room);
    return true;
  }

  return (value, isStrict) => {
    const out: Unwrapped = { entries: [], faults: [] };
    if (!visit(value, out, MAX_NESTING, isStrict) && !out.faults.length) out.faults.push(faultOf(value));
    return out;
  };
}
