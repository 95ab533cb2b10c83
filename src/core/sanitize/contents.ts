// What is inside a caller's value. The copy and the front's snapshot both read it by these rules.

import { hasOwn } from '../util/language.js';
import { MAX_WIDTH } from './limits.js';

export function textAt(value: unknown, key: string | number): string {
  try {
    const text = (value as Record<string, unknown>)[key];
    return typeof text === 'string' ? text : '';
  } catch {
    return '';
  }
}

export function unreadableText(thrown: unknown): string {
  return `[unreadable: ${textAt(thrown, 'message') || 'it threw'}]`;
}

/** What `toJSON` gives, or the primitive in a box, or else the value itself. `tag` is '' for a plain object. */
export function jsonOf(value: object, tag: string): unknown {
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === 'function') return toJSON.call(value);
  return /^(Number|Boolean|BigInt)$/.test(tag) ? value.valueOf() : value;
}

/** The first items of a collection, and how many it has. */
export function listOf(value: object, tag: string): { items: unknown[]; count: number } | undefined {
  if (!/^(Map|Set|Headers|FormData)$/.test(tag)) return undefined;
  const items: unknown[] = [];
  for (const item of value as Iterable<unknown>) if (items.push(item) > MAX_WIDTH) break;
  return { items, count: (value as { size?: number }).size ?? items.length };
}

const UNLISTED = ['code', 'cause', 'errors', 'error', 'suppressed', 'constraint', 'errorDetail'];

/** With those that say most, but that built-in errors do not list. */
export function keysOfError(error: object): Set<string> {
  return new Set([...UNLISTED.filter((key) => key in error), ...Object.keys(error)]);
}

/** True for an AggregateError's list, and for an error that was copied before and is a plain object now. */
export function isPartOfError(value: object, outer: object): boolean {
  return (outer as { errors?: unknown }).errors === value || (hasOwn(value, 'name') && hasOwn(value, 'message'));
}

/** Under this, the snapshot of what may be an HTTP client's error has the error itself. */
export const ORIGINAL = /* @__PURE__ */ Symbol.for('hindlog.original');
