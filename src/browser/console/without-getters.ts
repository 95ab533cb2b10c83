// The browser's console runs no getter and no `toJSON` to print an object, so recording the call must not either.

import { isFailedResponse, type Redactor, summarise, summariseHttpError, unwrapVue } from '../../core/for/capture.js';
import { tagOf } from '../../core/internal.js';

/** One more than a copy keeps, so that it still knows to mark the cut. */
const MAX_WIDTH = 101;
const MAX_CHAIN = 50;
const ERROR_KEYS = ['name', 'message', 'stack', 'code', 'cause', 'errors', 'error', 'suppressed', 'constraint'];

/** A bound function and a proxy read as native code too, but a browser gives them no name there. */
function isNative(value: unknown): value is () => unknown {
  return (
    typeof value === 'function' &&
    /^function [^(]+\(\) \{\s+\[native code]/.test(Function.prototype.toString.call(value)) &&
    !String(Object.getOwnPropertyDescriptor(value, 'name')?.value).startsWith('bound ')
  );
}

/** V8 gives every error's `stack` this getter, which has no name. */
// eslint-disable-next-line @typescript-eslint/unbound-method -- it is only compared
const stackGetter = (): unknown => Object.getOwnPropertyDescriptor(new Error(), 'stack')?.get;

/** A property's value, unless it takes a getter of the app's to know it. */
function read(object: object, key: PropertyKey): unknown {
  for (let each: unknown = object, left = MAX_CHAIN; each && left--; each = Object.getPrototypeOf(each)) {
    const found: { get?: unknown; value?: unknown } | undefined = Object.getOwnPropertyDescriptor(each, key);
    if (!found) continue;
    const { get, value } = found;
    if (!get) return value;
    return isNative(get) || (key === 'stack' && get === stackGetter()) ? Reflect.get(object, key) : '[getter]';
  }
  return undefined;
}

/** Stand-ins for values, with the same data. Each level is filled in when it is read, so the copy's limits bound the work. */
export function withoutGetters(values: unknown[], redactor: Redactor): unknown[] {
  const known = new Map<object, unknown>();

  function fill<Target extends object>(target: Target, source: object, keys: PropertyKey[]): Target {
    keys.forEach((key, index) => {
      let value: unknown;
      try {
        if (index < MAX_WIDTH) value = read(source, key);
      } catch {
        value = '[unreadable]';
      }
      // A plain value stays one: redaction looks at the `name` beside a `value` without running getters.
      const access = Object(value) === value ? { get: () => standIn(value) } : { value };
      Object.defineProperty(target, key, { ...access, enumerable: true, configurable: true });
    });
    return target;
  }

  function list(source: object, length: number): unknown[] {
    const indexes = Array.from({ length: Math.min(length, MAX_WIDTH) }, (_, index) => index);
    return Object.assign(fill([], source, indexes), { length });
  }

  function httpErrorOf(value: object, isError: boolean): object | undefined {
    const readData = (object: object, key: string): unknown => {
      if (/^Re(quest|sponse)$/.test(read(object, Symbol.toStringTag) as string)) return Reflect.get(object, key);
      const found = read(object, key);
      return found === '[getter]' ? undefined : found;
    };
    return isError || isFailedResponse(value, readData) ? summariseHttpError(value, redactor, readData) : undefined;
  }

  function create(given: object): unknown {
    // A computed ref would run the app's code for a newer value.
    if (read(given, '__v_isRef') === true && '_value' in given) return standIn(read(given, '_value'));
    const value = unwrapVue(given) as object;
    // A component's label has a `toJSON` of hindlog's own.
    if (value !== given && !(given as { __v_raw?: unknown }).__v_raw)
      return read(given, '__v_isRef') ? '[getter]' : value;
    if (Array.isArray(value)) return list(value, value.length);

    const tag = read(value, Symbol.toStringTag) === '[getter]' ? 'Object' : tagOf(value);
    const keys = Object.keys(ArrayBuffer.isView(value) ? {} : value);
    const isError = value instanceof Error || /(Error|Exception)$/.test(tag);
    const http = tag === 'Object' || isError ? httpErrorOf(value, isError) : undefined;
    if (http) return fill(Object.create(Error.prototype) as object, http, Object.keys(http));
    if (isError) {
      const all = new Set([...ERROR_KEYS.filter((key) => key in value), ...keys]);
      return fill(Object.create(Error.prototype) as object, value, [...all]);
    }
    const summary = summarise(value, tag, read);
    if (summary !== undefined) return standIn(summary);
    const convert = read(value, /^(Number|Boolean|BigInt)$/.test(tag) ? 'valueOf' : 'toJSON');
    if (isNative(convert)) return standIn(convert.call(value));
    const iterate = read(value, Symbol.iterator);
    if (!/^(Map|Set|Headers|FormData)$/.test(tag) || !isNative(iterate)) return fill({}, value, keys);
    const items: unknown[] = [];
    for (const item of value as Iterable<unknown>) if (items.push(item) >= MAX_WIDTH) break;
    return list(items, Number(read(value, 'size')) || items.length);
  }

  function standIn(value: unknown): unknown {
    if (Object(value) !== value) return value;
    const object = value as object;
    try {
      if (typeof value === 'function') return `[Function ${(read(value, 'name') as string) || 'anonymous'}]`;
      // One stand-in for each object, so that the copy finds a cycle.
      if (!known.has(object)) known.set(object, create(object));
      return known.get(object);
    } catch {
      return '[unreadable]';
    }
  }
  return values.map(standIn);
}
