import { isObject } from '../core/check.js';

/** A value, a RegExp for text, or a test. An object matches if the keys it names do; a list, if all its items do. */
export type Match<T = unknown> =
  | ((value: T) => boolean)
  | (T extends string ? T | RegExp : T extends readonly unknown[] ? readonly unknown[] : T extends object ? object : T);

export function show(value: unknown): string {
  if (value instanceof RegExp || typeof value === 'function' || value === undefined) return String(value);
  if (Array.isArray(value)) return `[${value.map(show).join(', ')}]`;
  if (!isObject(value)) return typeof value === 'bigint' ? `${value}n` : JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, inner]) => `${key}: ${show(inner)}`)
    .join(', ')} }`;
}

/** Says in what ways `actual` is not what was expected. */
export function differences(actual: unknown, expected: unknown, path = ''): string[] {
  const differs = (): string[] => [`${path || 'it'} is ${show(actual)}, not ${show(expected)}`];
  if (typeof expected === 'function') {
    try {
      return (expected as (value: unknown) => unknown)(actual) ? [] : differs();
    } catch {
      // It was written for the record that is wanted, and this is another.
      return differs();
    }
  }
  if (expected instanceof RegExp) return typeof actual === 'string' && actual.search(expected) >= 0 ? [] : differs();
  if (Array.isArray(expected)) {
    if (!Array.isArray(actual) || actual.length !== expected.length) return differs();
    return expected.flatMap((item, index) => differences(actual[index], item, `${path}[${index}]`));
  }
  if (!isObject(expected)) return Object.is(actual, expected) ? [] : differs();
  if (!isObject(actual)) return differs();
  // An error's name and message are not among its own keys.
  const keys = expected instanceof Error ? ['name', 'message'] : Object.keys(expected);
  return keys.flatMap((key) => differences(actual[key], expected[key], path ? `${path}.${key}` : key));
}
