import type { ErrorInfo, Json, JsonObject } from '../util/json.js';
import { hasOwn } from '../util/language.js';
import { isFailedResponse, summariseHttpError } from './http-error.js';
import { areNames, hasOnlyCounts, NO_SECRET } from './keys.js';
import type { KnownKey, Redactor } from './redact.js';
import { splitStack } from './stack.js';
import { isError, isPlain, summarise, tagOf } from './summary.js';
import { REDACTED } from './text.js';
import { cleanFrames } from './url.js';
import { unwrapVue } from './vue.js';

const MAX_DEPTH = 8;
/** Errors may lie deeper than other objects, so that a chain of causes is kept whole. */
const MAX_ERROR_DEPTH = 32;
const MAX_WIDTH = 100;
const MAX_KEY = 200;
const MAX_HEADING = 200;
const MAX_KNOWN_KEYS = 2000;
export const MAX_TEXT = 10_000;
/** Roughly the length of the copy as JSON. */
export const MAX_SIZE = 50_000;

interface Inside {
  readonly object: object;
  readonly outer: Inside | undefined;
  readonly depth: number;
}

/** The state of one copy. */
export interface Copier {
  readonly redactor: Redactor;
  /** How much of MAX_SIZE is spent. */
  size: number;
  /** The innermost object now being copied. Meeting it again, or one around it, is a cycle. */
  inside: Inside | undefined;
  /** The last key that was copied. */
  key: { next: KnownKey | undefined };
}

export type Target = Record<string, Json>;
type Source = Record<string | number, unknown>;

export function createCopier(redactor: Redactor): Copier {
  return { redactor, size: 0, inside: undefined, key: redactor.start };
}

/** Redacts text and cuts it to `max`, mark included, so that copying a copy changes nothing. */
export function copyText(text: string, redactor: Pick<Redactor, 'clean'>, max = MAX_TEXT): string {
  // Looking a little past the cut finds a secret that straddles it.
  const seen = text.length > max ? text.slice(0, max + 500) : text;
  const clean = redactor.clean(seen);
  if (clean.length <= max && seen === text) return clean;
  const kept = clean.slice(0, max - 40).replace(/[\ud800-\udbff]$/, '');
  const cut = text.length - seen.length + clean.length - kept.length;
  // A slice would keep the whole of the caller's string alive.
  return JSON.parse(JSON.stringify(`${kept}…[cut: ${cut} more characters]`)) as string;
}

/** A JSON-safe, bounded, redacted copy of anything. */
export function copyValue(value: unknown, copier: Copier): Json {
  copier.size += 8;
  switch (typeof value) {
    case 'string': {
      const text = copyText(value, copier.redactor);
      copier.size += text.length;
      return text;
    }
    case 'number':
      // Adding 0 turns -0, which JSON lacks, into 0.
      return Number.isFinite(value) ? value + 0 : String(value);
    case 'boolean':
      return value;
    case 'object':
      return value && copyObject(value, copier);
    case 'undefined':
      return '[undefined]';
    case 'function':
      return copyValue(`[Function ${textAt(value, 'name') || 'anonymous'}]`, copier);
    default:
      return copyValue(String(value) + (typeof value === 'bigint' ? 'n' : ''), copier);
  }
}

function textAt(value: unknown, key: string | number): string {
  try {
    const text = (value as Source)[key];
    return typeof text === 'string' ? text : '';
  } catch {
    return '';
  }
}

function unreadable(thrown: unknown, copier: Copier): Json {
  return copyValue(`[unreadable: ${textAt(thrown, 'message') || 'it threw'}]`, copier);
}

function copyProperty(source: object, key: string | number, copier: Copier): Json {
  try {
    return copyValue((source as Source)[key], copier);
  } catch (thrown) {
    return unreadable(thrown, copier);
  }
}

/** The value under a secret key is hidden unless it cannot be a secret: a missing token is often the bug. */
function copySecret(source: object, key: string | number, copier: Copier): Json {
  try {
    const value = (source as Source)[key];
    if (typeof value === 'string' ? NO_SECRET.test(value) : value === !!value || (value ?? null) === null) {
      return copyValue(value, copier);
    }
  } catch {
    // What a secret's getter threw is hidden with it.
  }
  return REDACTED;
}

/** The copy of the value under a key such as `tokens`, which may hold counts or secrets. */
function hideGroup(key: Json | undefined, copy: Json, { redactor }: Copier): Json {
  const isGroup = typeof copy === 'object' && typeof key === 'string' && redactor.isSecretGroup?.(key);
  return isGroup && !hasOnlyCounts(JSON.stringify(copy)) ? REDACTED : copy;
}

function copyObject(given: object, copier: Copier): Json {
  const value = unwrapVue(given) as object;
  const outer = copier.inside;
  for (let each = outer; each !== undefined; each = each.outer) if (each.object === value) return '[circular]';
  const depth = outer === undefined ? 1 : outer.depth + 1;
  copier.inside = { object: value, outer, depth };
  let copy: Json;
  try {
    copy =
      depth <= MAX_DEPTH && isPlain(value) ? copyProperties(value, {}, copier) : copyContents(value, copier, depth);
  } catch (thrown) {
    copy = unreadable(thrown, copier);
  }
  copier.inside = outer;
  return copy;
}

function copyContents(value: object, copier: Copier, depth: number): Json {
  let tag = '';
  if (value.constructor !== Object && !Array.isArray(value)) {
    if (isError(value) && depth <= MAX_ERROR_DEPTH) return copyErrorContents(value, copier);
    tag = tagOf(value);
    const summary = summarise(value, tag);
    if (summary !== undefined) return copyValue(summary, copier);
    const response = isFailedResponse(value) && summariseHttpError(value, copier.redactor);
    if (response) return copyErrorParts(response, copier);
  }
  if (depth > MAX_ERROR_DEPTH || (depth > MAX_DEPTH && !isPartOfError(value, copier))) return '[cut: too deep]';
  if (typeof (value as Source).toJSON === 'function') {
    const json = (value as { toJSON(): unknown }).toJSON();
    if (json !== value) return copyValue(json, copier);
  }
  if (Array.isArray(value)) return copyItems(value, value.length, copier);
  if (!tag) return copyProperties(value, {}, copier);
  if (/^(Map|Set|Headers|FormData)$/.test(tag)) {
    const items: unknown[] = [];
    for (const item of value as Iterable<unknown>) if (items.push(item) > MAX_WIDTH) break;
    return copyItems(items, (value as { size?: number }).size ?? items.length, copier);
  }
  if (/^(Number|Boolean|BigInt)$/.test(tag)) return copyValue(value.valueOf(), copier);
  return copyProperties(value, {}, copier);
}

/** True for an AggregateError's list, and for an error that was copied before and is a plain object now. */
function isPartOfError(value: object, { inside }: Copier): boolean {
  return (inside!.outer!.object as Source).errors === value || (hasOwn(value, 'name') && hasOwn(value, 'message'));
}

function copyItems(items: unknown[], count: number, copier: Copier): Json[] {
  const copy: Json[] = [];
  // The mark takes the last place, so that copying a copy changes nothing.
  const width = count > MAX_WIDTH ? MAX_WIDTH - 1 : count;
  while (copy.length < width && copier.size < MAX_SIZE) {
    const at = copy.length;
    const hidden = at % 2 && !(count % 2) && isSecretItem(copy[at - 1], items, at, copier);
    const item = (hidden ? copySecret : copyProperty)(items, at, copier);
    copy.push(count === 2 ? hideGroup(copy[0], item, copier) : item);
  }
  if (copy.length < count) copy.push(`[cut: ${count - copy.length} more items]`);
  return copy;
}

/** True for the value in an entry of a Map or a list of pairs, or in a flat list of headers such as Node's. */
function isSecretItem(key: Json | undefined, items: unknown[], at: number, { inside, redactor }: Copier): boolean {
  if (typeof key !== 'string' || !redactor.isSecret(key)) return false;
  if (items.length === 2 && Symbol.iterator in (inside!.outer?.object ?? {})) return true;
  const value = textAt(items, at);
  return !!value && /^[\w-]+$/.test(key) && !areNames(key, value);
}

function learnKey(key: string, copier: Copier): KnownKey {
  const { redactor } = copier;
  let known = redactor.keys.get(key);
  if (!known) {
    const name = copyText(key, redactor, MAX_KEY);
    const secret = redactor.isSecret(key);
    // `err`, `error` and `value` depend on where they stand, and `__proto__` cannot be assigned.
    const isOdd = secret || redactor.isSecretGroup?.(key) || /^(err|error|[Vv]alue|__proto__)$/.test(key);
    const ordinary = !isOdd && name === key;
    known = { key, name, secret, ordinary, next: undefined };
    if (key.length > MAX_KEY) return known;
    if (redactor.keys.size >= MAX_KNOWN_KEYS) redactor.keys.clear();
    redactor.keys.set(key, known);
  }
  return (copier.key.next = known);
}

/** True for a pair such as `{ name: 'Authorization', value }`. A name after the value is read without running a getter. */
function namesSecret(source: object, target: Target, { redactor }: Copier): boolean {
  return ['key', 'name', 'Key', 'Name', 'field', 'path'].some((key) => {
    const name: unknown = key in source && (target[key] ?? Object.getOwnPropertyDescriptor(source, key)?.value);
    return typeof name === 'string' && redactor.isSecret(name);
  });
}

function copyOddProperty(source: object, target: Target, { key, name, secret }: KnownKey, copier: Copier): void {
  const hidden = secret || ((key === 'value' || key === 'Value') && namesSecret(source, target, copier));
  const value = hidden ? copySecret(source, key, copier) : hideGroup(key, copyProperty(source, key, copier), copier);
  if (name !== '__proto__') target[name] = value;
  else Object.defineProperty(target, name, { value, enumerable: true, writable: true, configurable: true });
}

function copyProperties(source: object, target: Target, copier: Copier, except?: string): Target {
  let count = 0;
  let cut = 0;
  let name = '';
  // Engines make `for…in`, with this test and this read inside it, much faster than a list of keys.
  for (const key in source) {
    if (!Object.prototype.hasOwnProperty.call(source, key)) continue;
    if (count === MAX_WIDTH || copier.size >= MAX_SIZE) {
      if (key !== except) cut++;
      continue;
    }
    let known = copier.key.next;
    if (known === undefined || known.key !== key) known = learnKey(key, copier);
    copier.key = known;
    if (known.ordinary) {
      try {
        target[key] = copyValue((source as Source)[key], copier);
      } catch (thrown) {
        target[key] = unreadable(thrown, copier);
      }
    } else {
      if (key === except) continue;
      copyOddProperty(source, target, known, copier);
    }
    count++;
    name = known.name;
    copier.size += name.length + 4;
  }
  if (cut && count === MAX_WIDTH && delete target[name]) cut++;
  if (cut) target['…'] = `[cut: ${cut} more keys]`;
  return target;
}

/** The frames are worth more than V8's copy of the message, which the error has anyway. */
function copyStack(stack: string, message: string, room: number, redactor: Redactor): string {
  if (stack.length > room) {
    const [heading, frames] = splitStack(stack, message);
    stack = copyText(heading, redactor, MAX_HEADING).split('\n')[0] + frames;
  }
  // The redactor of an older copy of the package leaves the URLs of frames alone.
  return copyText(redactor.url ? stack : cleanFrames(stack, redactor), redactor, room);
}

function copyErrorContents(error: object, copier: Copier): Target {
  return copyErrorParts(summariseHttpError(error, copier.redactor) ?? error, copier);
}

function copyErrorParts(error: object, copier: Copier): Target {
  const { redactor, size } = copier;
  // Long texts give way first, so that the last cause of a long chain, often the one that matters, still has room.
  const room = size < MAX_SIZE / 2 ? MAX_TEXT : 500;
  const message = 'message' in error ? textOf(copyProperty(error, 'message', copier)) : '';
  const info = {
    name: copyText(textAt(error, 'name') || tagOf(error), redactor),
    message: copyText(message, redactor, room),
    ...(textAt(error, 'stack') && {
      stack: copyStack(textAt(error, 'stack'), textAt(error, 'message'), room, redactor),
    }),
  };
  copier.size = Object.values(info).reduce((sum, text) => sum + text.length + 8, size);
  const unlisted = ['code', 'cause', 'errors', 'error', 'suppressed', 'constraint', 'errorDetail'].filter(
    (key) => key in error,
  );
  const rest = {};
  for (const key of new Set([...unlisted, ...Object.keys(error)])) {
    if (hasOwn(info, key)) continue;
    Object.defineProperty(rest, key, { enumerable: true, get: () => (error as Source)[key] });
  }
  return copyProperties(rest, info, copier);
}

/** Copies a caller's fields onto `target`, but for `except`. Whatever is no plain set of fields goes under `value`. */
export function copyFields(fields: unknown, target: Target, copier: Copier, except?: string): JsonObject {
  if (fields === undefined || fields === null) return target;
  fields = unwrapVue(fields);
  if (isPlain(fields)) return copyPlainFields(fields, target, copier, except);
  const copy = copyValue(fields, copier);
  if (typeof copy !== 'object' || !copy || Array.isArray(copy)) return Object.assign(target, { value: copy });
  const merged: Target = { ...target, ...(copy as JsonObject) };
  if (except) delete merged[except];
  return merged;
}

/** The same, for an object that is known to be plain. */
export function copyPlainFields(fields: object, target: Target, copier: Copier, except?: string): JsonObject {
  copier.inside = { object: fields, outer: undefined, depth: 1 };
  try {
    copyProperties(fields, target, copier, except);
  } catch (thrown) {
    target.value = unreadable(thrown, copier);
  }
  copier.inside = undefined;
  return target;
}

/** An object that is no Error can still be a client's error, or an error that a library has made plain. */
function copyThrown(thrown: unknown, copier: Copier): Json {
  try {
    if (typeof thrown === 'object' && thrown && !isError(thrown) && /^(Object|Response)$/.test(tagOf(thrown))) {
      const summary = summariseHttpError(thrown, copier.redactor);
      if (summary) return copyErrorParts(summary, copier);
      if (isPlain(thrown) && textAt(thrown, 'stack')) {
        // pino's serialiser writes `type` and `msg`.
        const name = textAt(thrown, 'name') || textAt(thrown, 'type') || 'Error';
        return copyErrorParts({ message: textAt(thrown, 'msg'), ...thrown, name }, copier);
      }
    }
  } catch {
    // The ordinary copy says what could not be read.
  }
  return copyValue(thrown, copier);
}

/** Anything that was thrown, as an ErrorInfo. */
export function copyError(thrown: unknown, copier: Copier): ErrorInfo {
  const value = copyThrown(unwrapVue(thrown), copier);
  const like = value as Partial<ErrorInfo> | null;
  if (typeof like?.name === 'string' && typeof like.message === 'string') return like as ErrorInfo;
  // An element's event that says no more than what failed to load reads best by itself.
  const own =
    like?.message ?? (like?.url && !like.error && /^\[\w+ error on </.test(textAt(like, 'event')) && like.event);
  return { name: 'NonError', message: typeof own === 'string' ? own : copyText(textOf(value), copier.redactor), value };
}

/** True for the copy of an Error. */
export function isCopiedError(value: unknown): value is ErrorInfo {
  const like = value as Partial<ErrorInfo> | null | undefined;
  return !!like?.stack && typeof like.name === 'string' && typeof like.message === 'string';
}

/** A copied value as it reads in a message. */
export function textOf(value: Json): string {
  if (typeof value !== 'object' || value === null) return String(value);
  return isCopiedError(value) ? `${value.name}: ${value.message}` : JSON.stringify(value);
}
