// Sorts the arguments of a log call into a message, fields, an error and the rest.

import { RANK } from '../record/level.js';
import { specifiersOf } from '../record/specifiers.js';
import { isCopiedError } from '../sanitize/copy-text.js';
import { isFailedResponse } from '../sanitize/http-error.js';
import { isError, isPlain } from '../sanitize/summary.js';
import { unwrapVue } from '../sanitize/vue.js';
import type { ErrorInfo, JsonObject } from '../util/json.js';
import { hasOwn, lastOf } from '../util/language.js';

export type ErrorKey = 'error' | 'err';

export interface Arguments {
  readonly message: unknown;
  readonly fields: unknown;
  readonly thrown: unknown;
  /** The field that has the error, if no argument is one. pino's is `err`. */
  readonly errorKey: ErrorKey;
  /** The values of the message's specifiers, and then those that have no other place. */
  readonly extras?: unknown[];
  /** The message has specifiers, and values for them. */
  readonly formats?: boolean;
}

/** The error under a key of a caller's fields, if it can be read. */
export function errorIn(fields: unknown, key: ErrorKey): unknown {
  try {
    const source = fields as Partial<Record<ErrorKey, unknown>> | null | undefined;
    // Among many shapes, a key that is missing is found so much sooner by name than as `source[key]`.
    const error = key === 'error' ? source?.error : source?.err;
    // A flag is a field like any other.
    return error === null || typeof error === 'boolean' ? undefined : error;
  } catch {
    return undefined;
  }
}

/** The first Error in a record's fields that came from the call's own. */
export function errorAmong(copied: JsonObject, given: object): ErrorInfo | undefined {
  for (const key in copied) {
    const value = copied[key];
    if (isCopiedError(value) && hasOwn(given, key)) return value;
  }
  return undefined;
}

const standsForError = (value: unknown): boolean => isError(value) || isFailedResponse(value);

/** How many of `values` fill the message's specifiers. An object is no number, so `%d` leaves it to be the fields. */
function countValues(message: unknown, values: unknown[]): number {
  const specifiers = typeof message === 'string' ? specifiersOf(message).slice(0, values.length) : [];
  const unfit = specifiers.findIndex(
    (specifier, at) => !/[soOj]/.test(specifier) && typeof values[at] === 'object' && values[at] !== null,
  );
  return unfit < 0 ? specifiers.length : unfit;
}

/** True for a message with plain fields, which needs no sorting. */
export function isUsualCall(rank: number, first: unknown, second: unknown, hasNoSpecifier?: boolean): boolean {
  if (typeof first !== 'string' || !isPlain(second)) return false;
  if (rank >= RANK.warn && isFailedResponse(second)) return false;
  return hasNoSpecifier || !first.includes('%') || !countValues(first, [second]);
}

/** A call with fields alone. Their error, or their own message as pino and winston name it, gives the record's. */
function sortLoneFields(fields: object): Arguments {
  const errorKey = (['error', 'err'] as const).find((key) => isError(errorIn(fields, key)));
  const own = ['msg', 'message'].map((key) => Object.getOwnPropertyDescriptor(fields, key)?.value as unknown);
  const message =
    own.find((text) => text && typeof text === 'string') ?? (errorKey ? errorIn(fields, errorKey) : fields);
  return { message, fields, thrown: undefined, errorKey: errorKey ?? 'error' };
}

/** For any call but the usual one. `second` has been resolved. */
export function sortArguments(rank: number, first: unknown, second: unknown, more: unknown[]): Arguments {
  first = unwrapVue(first);
  if (second === undefined && !more.length && isPlain(first) && !isFailedResponse(first)) return sortLoneFields(first);
  if (isPlain(first) && isError(second)) [first, second] = [second, first];
  more = more.map(unwrapVue);
  // pino's order has the fields or the error first, and then the message.
  const isSwapped = typeof second === 'string' && typeof first === 'object' && !!first;
  const message = isSwapped ? second : first;
  const rest = isSwapped ? [...more] : [second, ...more];
  const values = rest.splice(0, countValues(message, rest));
  if (isSwapped) rest.unshift(first);
  while (rest.length && lastOf(rest) === undefined) rest.pop();
  const take = (test: (value: unknown) => boolean): unknown => {
    const at = rest.findIndex(test);
    return at < 0 ? undefined : rest.splice(at, 1)[0];
  };

  let thrown = standsForError(message) ? message : (take(standsForError) ?? values.find(standsForError));
  let fields = take(isPlain);
  const errorKey = isSwapped && isError(errorIn(fields, 'err')) ? 'err' : 'error';
  if (
    rest.length === 1 &&
    !isError(rest[0]) &&
    (isSwapped ? rest[0] === first : !values.length && rest[0] === second)
  ) {
    // With a warning or worse, a lone value that is no object is what a `catch` caught.
    const hasError = thrown || isError(errorIn(fields, errorKey));
    if (typeof rest[0] !== 'object' && !hasError && rank >= RANK.warn) thrown = rest.pop();
    else fields ??= rest.pop() ?? { value: null };
  }
  const extras = [...values, ...rest];
  return { message, fields, thrown, errorKey, formats: values.length > 0, ...(extras.length && { extras }) };
}
