// What a reader of another JSON format is. To add one, write a file like bulk.ts and list it in index.ts.

import { isObject } from '../../core/internal.js';

export type Unknown = Record<string, unknown>;

/** What lasts for one file. */
export interface FormatContext {
  /** A `source` and `seq` for a line that has none. They are the same whenever the file is read. */
  identify(name: string, time: number, line: Unknown): { source: string; seq: number };
  /** Says, once for the file, that lines may be misread. The reason follows "the line". */
  suspect(reason: string): void;
  /** The records that a value holds, if it is a line of a log in its own right. */
  unwrap(value: unknown): unknown[];
}

export interface Format {
  /** As in "the line looks like …". */
  readonly name: string;
  /** Its marks are keys as common as `level`, which a wrapper around a record may have too. */
  readonly isLoose?: true;
  matches(value: Unknown): boolean;
  /** The records, which the caller checks. Keys may be undefined. May throw on a value that is not as it should be. */
  read(value: Unknown, context: FormatContext): unknown[];
}

/** The value of JSON that was stored as text. Empty text is no value. */
export function parseText(text: unknown): unknown {
  return typeof text === 'string' ? (text ? JSON.parse(text) : undefined) : (text ?? undefined);
}

export const objectOf = (value: unknown): Unknown => (isObject(value) ? value : {});

export const listOf = (value: unknown): Unknown[] => (Array.isArray(value) ? value.filter(isObject) : []);

export function withoutUndefined(object: Unknown): Unknown {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));
}
