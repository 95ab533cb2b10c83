import type { Level } from '../record/level.js';
import type { Fields, FieldTypes } from '../record/record.js';
import type { LoggerState } from '../shared/front-contract.js';
import { getFront } from './front.js';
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

/** Never throws, and works when detached from its logger. */
export type LogMethod = keyof FieldTypes extends never ? UntypedLogMethod : TypedLogMethod;

export function createLogMethod(state: LoggerState, level: Level, rank: number): LogMethod {
  const entry = (first: unknown, second?: unknown, ...more: unknown[]): void => {
    const context = contextFor(state);
    if (isWanted(state, context, rank)) getFront().engine.log(state, context, { level, entry }, first, second, more);
  };
  return entry;
}
