// Carries an error between threads with its class, cause, children and own properties. Comlink keeps none of them.

import { isError } from '../../core/for/capture.js';

export interface PackedError {
  readonly hindlogError: true;
  /** The nearest built-in class. */
  readonly kind: string;
  readonly properties: [key: string, value: unknown, enumerable: boolean][];
}

const KINDS = [
  'DOMException',
  'AggregateError',
  'EvalError',
  'RangeError',
  'ReferenceError',
  'SyntaxError',
  'TypeError',
  'URIError',
];
const classes = globalThis as unknown as Record<string, (new (...args: unknown[]) => Error) | undefined>;

export function isPacked(value: unknown): value is PackedError {
  return (value as Partial<PackedError> | null | undefined)?.hindlogError === true;
}

/** Applies `convert` to a value, or to the items of a list such as an AggregateError's. */
function each(value: unknown, convert: (value: unknown) => unknown): unknown {
  return Array.isArray(value) ? value.map(convert) : convert(value);
}

/** Throws if the value cannot cross to another thread. */
function checkCloneable(value: unknown): void {
  if (typeof structuredClone === 'function') structuredClone(value);
  else new MessageChannel().port1.postMessage(value);
}

export function packError(error: unknown, seen = new Map<unknown, PackedError>()): unknown {
  if (!isError(error)) return error;
  let packed = seen.get(error);
  if (packed) return packed;
  const kind = KINDS.find((name) => classes[name] && error instanceof classes[name]) ?? 'Error';
  seen.set(error, (packed = { hindlogError: true, kind, properties: [] }));
  for (const key of new Set(['name', 'message', 'stack', ...Object.getOwnPropertyNames(error)])) {
    try {
      const value = each((error as unknown as Record<string, unknown>)[key], (item) => packError(item, seen));
      checkCloneable(value);
      packed.properties.push([key, value, Object.prototype.propertyIsEnumerable.call(error, key)]);
    } catch {
      // A function or a handle cannot cross, and must not keep the rest from crossing.
    }
  }
  return packed;
}

export function unpackError(packed: unknown, seen = new Map<unknown, Error>()): unknown {
  if (!isPacked(packed)) return packed;
  let error = seen.get(packed);
  if (error) return error;
  const { kind, properties } = packed;
  const valueOf = (name: string): unknown => properties.find(([key]) => key === name)?.[1];
  const Class = (KINDS.includes(kind) && classes[kind]) || Error;
  error =
    kind === 'DOMException'
      ? new (Class as typeof DOMException)(String(valueOf('message')), String(valueOf('name')))
      : new Class('');
  seen.set(packed, error);
  for (const [key, value, enumerable] of properties) {
    Object.defineProperty(error, key, {
      value: each(value, (item) => unpackError(item, seen)),
      enumerable,
      writable: true,
      configurable: true,
    });
  }
  return error;
}
