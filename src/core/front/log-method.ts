import type { Level } from '../record/level.js';
import type { Fields, FieldTypes } from '../record/record.js';
import type { LoggerState } from '../shared/front-contract.js';
import { contextFor, isWanted } from './logger-state.js';

interface UntypedLogMethod {
  /** A function is called for its fields only if the record is wanted. A field named `error` becomes the record's error. */
  (message: string, fields?: Fields | (() => Fields), ...more: unknown[]): void;
  /** An Error in any place is the record's error, and what has no other place goes to `fields.args`. */
  (first: unknown, ...more: unknown[]): void;
}

/** What an argument must also be, for its fields to have the types that the app declared. */
type Checked<Argument, Types> = Argument extends Error | readonly unknown[]
  ? unknown
  : Argument extends () => infer Lazy
    ? () => Checked<Lazy, Types>
    : Argument extends object
      ? { [Key in keyof Argument & keyof Types]?: Types[Key] | undefined }
      : unknown;

type TypedLogMethod = <const Args extends unknown[]>(
  ...args: Args & { [At in keyof Args]: Checked<Args[At], FieldTypes> }
) => void;

/**
 * Logs a record. It never throws, and works detached, as in `promise.catch(log.error)`. The usual call is a message and
 * an object of fields. Calls written for the console or for pino work too, and no argument is thrown away:
 *
 * - An Error in any place is the record's `error`, and so is the field `error`. From `warn` up, so is the first Error
 *   under any other key if there is no other, and it stays a field too.
 * - Fields may come first, as in pino. Their `err` is then the record's `error`. With no message, the message is that
 *   of the error, or their `msg` or `message`, or else their JSON.
 * - `%s`, `%d`, `%i`, `%f`, `%.2f`, `%o`, `%O`, `%j` and `%c` take a value each. The values are also in `fields.args`.
 * - A lone value becomes `fields.value`. From `warn` up, one that is no object is the `error`, since anything can be
 *   thrown.
 * - Of several values, the first plain object is the fields. The others go to `fields.args`, or to `moreArgs` if you
 *   have a field `args`.
 * - A function in place of the fields is called only if the record will be shown or held. If it throws, the fields are
 *   `{ lazyFieldsThrew: error }`.
 *
 * `{name}` and `{name.path}` in a message are filled from the fields, and `{error}` from the error. Unknown
 * placeholders and stray braces stay as typed. So does a `%` that follows a digit, or that has no value to take.
 */
export type LogMethod = keyof FieldTypes extends never ? UntypedLogMethod : TypedLogMethod;

export function createLogMethod(state: LoggerState, level: Level, rank: number): LogMethod {
  const entry = (first: unknown, second?: unknown, ...more: unknown[]): void => {
    const context = contextFor(state);
    if (isWanted(state, context, rank)) state.front.engine.log(state, context, { level, entry }, first, second, more);
  };
  return entry;
}
