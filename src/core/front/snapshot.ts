// Freezes a caller's value for the journal. The engine later copies and redacts the snapshot as it would have the
// value, so this knows no rule of redaction, and nothing that it makes reaches a sink as it is.

import { isPartOfError, jsonOf, keysOfError, listOf, ORIGINAL, textAt, unreadableText } from '../sanitize/contents.js';
import { cutMark, markCut, MAX_DEPTH, MAX_ERROR_DEPTH, MAX_SIZE, MAX_TEXT, widthFor } from '../sanitize/limits.js';
import { isError, summarise, tagOf } from '../sanitize/summary.js';
import { unwrapVue } from '../sanitize/vue.js';
import { setOwn } from '../util/language.js';

// Each is past the engine's bound, so that it is the engine that cuts.
const MAX_SNAPSHOT_DEPTH = MAX_DEPTH + 1;
const MAX_SNAPSHOT_TEXT = 3 * MAX_TEXT;
const MAX_SNAPSHOT_SIZE = 3 * MAX_SIZE;

type Members = Record<string, unknown>;

/** It keeps half of what it allows, so it never cuts again what it has cut, even with a stack's frames after it. */
function shorten(text: string): string {
  const kept = MAX_SNAPSHOT_TEXT / 2;
  return text.length > MAX_SNAPSHOT_TEXT ? markCut(text.slice(0, kept), text.length - kept) : text;
}

/** An object that the engine copies as `json`. An argument must stay an object, since that decides its place. */
const standIn = (json: unknown): object => ({ toJSON: () => json });

/** Only the engine can tell an HTTP client's error, and it does so by parts that a snapshot has only as text. */
function withOriginal(copy: object, value: object): object {
  const isWanted = isError(value)
    ? 'response' in value || 'request' in value
    : tagOf(value) === 'Response' && !(value as Members).ok;
  return isWanted ? Object.assign(copy, { [ORIGINAL]: value }) : copy;
}

/** It never throws. `depth` is 0 for a list of arguments, whose items are each at the top. */
export function snapshot(root: unknown, depth = 1): unknown {
  const inside: unknown[] = [];
  let size = 0;

  /** `read` gives the value, and may throw. */
  function take(read: () => unknown, depth: number): unknown {
    const { length } = inside;
    try {
      const value = unwrapVue(read());
      size += 8;
      if (typeof value === 'string') {
        const text = shorten(value);
        size += text.length;
        return text;
      }
      if (typeof value !== 'object' || !value) return value;
      if (inside.includes(value)) return '[circular]';
      inside.push(value);
      return takeObject(value as Members, depth);
    } catch (thrown) {
      return standIn(unreadableText(thrown));
    } finally {
      inside.length = length;
    }
  }

  function takeObject(value: Members, depth: number): object {
    const inPlaceOf = (json: unknown): object => withOriginal(standIn(take(() => json, depth + 1)), value);
    if (depth > MAX_ERROR_DEPTH + 1) return {};
    if (isError(value)) return withOriginal(takeError(value, depth), value);
    const isList = Array.isArray(value);
    const tag = value.constructor === Object || isList ? '' : tagOf(value);
    const summary = tag ? summarise(value, tag) : undefined;
    if (summary !== undefined) return inPlaceOf(summary);
    if (depth > MAX_SNAPSHOT_DEPTH && !isPartOfError(value, inside[inside.length - 2] as object)) return {};
    const json = jsonOf(value, tag);
    if (json !== value) return inPlaceOf(json);
    const list = isList ? { items: value, count: value.length } : listOf(value, tag);
    if (list) return takeItems(list.items, list.count, depth);
    // An instance of a class must not pass for plain fields.
    return takeProperties(value, Object.keys(value), (tag ? Object.create(null) : {}) as Members, depth);
  }

  function takeError(error: Members, depth: number): object {
    const keys = new Set(['name', 'message', ...keysOfError(error)]);
    const copy = takeProperties(error, [...keys], Object.create(Error.prototype) as Members, depth);
    // V8's stack begins with the message, and a long one must not push the frames out.
    copy.stack = take(() => textAt(error, 'stack').replace(textAt(error, 'message'), shorten), depth);
    return copy;
  }

  function takeItems(items: unknown[], count: number, depth: number): unknown[] {
    const copy: unknown[] = [];
    while (copy.length < widthFor(count) && size < MAX_SNAPSHOT_SIZE)
      copy.push(take(() => items[copy.length], depth + 1));
    if (copy.length < count) copy.push(cutMark(count - copy.length, 'items'));
    return copy;
  }

  function takeProperties(source: Members, keys: string[], copy: Members, depth: number): Members {
    let count = 0;
    for (; count < widthFor(keys.length) && size < MAX_SNAPSHOT_SIZE; count++) {
      const key = keys[count]!;
      size += key.length;
      setOwn(
        copy,
        key,
        take(() => source[key], depth + 1),
      );
    }
    if (count < keys.length) copy['…'] = cutMark(keys.length - count, 'keys');
    return copy;
  }

  return take(() => root, depth);
}
