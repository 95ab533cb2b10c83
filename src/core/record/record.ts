import type { ErrorInfo, Json, JsonObject } from '../util/json.js';
import type { Level } from './level.js';

/**
 * An app may declare the types of its fields here. TypeScript then checks them in every call, action and `with`, and
 * fields that are not declared stay free. In a module of yours, write `declare module 'hindlog' { interface FieldTypes
 * { userId: number } }`.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- apps add to it
export interface FieldTypes {}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` lets an interface pass for an index signature
type DeclaredFields = { [Key in keyof FieldTypes]?: FieldTypes[Key] | undefined } & Record<string, any>;

/**
 * What callers hand in. Any object will do: it is copied at the call.
 *
 * The copy is bounded JSON, and your objects are never changed:
 *
 * - `undefined`, `NaN`, `12n`, a symbol and a function become `'[undefined]'`, `'NaN'`, `'12n'`, `'Symbol(a)'` and
 *   `'[Function f]'`.
 * - A Date, URL or RegExp becomes text, a Set a list, and a Map, Headers or FormData a list of `[key, value]` pairs.
 * - A typed array, Blob, DOM node or Event becomes a line such as `'[Uint8Array(3)]'` or `'<button#pay>'`.
 * - An error, at any depth, becomes an `ErrorInfo`. A long stack loses its copy of the message before any frame.
 * - A cycle becomes `'[circular]'`, and a getter or proxy that throws `'[unreadable: …]'`.
 *
 * The copy goes 8 deep, and 32 along errors. It keeps 100 items or keys, 10,000 characters of a text and 200 of a key,
 * and about 50,000 characters each for the call's fields, the bound fields and the error. Each cut is marked, as in
 * `[cut: 5 more items]`, or by a key `…`.
 */
export type Fields = keyof FieldTypes extends never ? object : DeclaredFields;

/** Something an action noted on its way. */
export interface Note {
  /** Milliseconds since the action began. */
  readonly elapsed: number;
  /** With placeholders filled in. */
  readonly message: string;
  /** The message as written, when it had placeholders. */
  readonly template?: string;
  /** A redacted copy of the note's fields. */
  readonly fields: JsonObject;
}

/** Where a log call was made. See `captureCallSites`. */
export interface CallSite {
  /** The cleaned URL or path of the script. */
  readonly file: string;
  /** From 1. */
  readonly line: number;
  /** From 1. */
  readonly column: number;
  /** Absent if the function has no name. */
  readonly function?: string;
}

/** The page in which a failure happened. */
export interface PageInfo {
  /** Without credentials, query or fragment. */
  readonly url: string;
  /** The browser's `navigator.userAgent`. */
  readonly userAgent: string;
  readonly [more: string]: Json;
}

/** Plain JSON, the same in memory, in the ring, on the wire and in an export. */
export interface LogRecord {
  /** Wall clock, in milliseconds since the epoch. */
  readonly time: number;
  /** What the device's clock said, when it was wrong and a collector has corrected `time`. */
  readonly deviceTime?: number;
  /** That of the method that was called. A failed action's last record is an `error`. */
  readonly level: Level;
  /** A dotted name; '' is the root. */
  readonly logger: string;
  /** With placeholders filled in. For an action, its type. */
  readonly message: string;
  /** The message as written, when it had placeholders. */
  readonly template?: string;
  /** A redacted copy of the app-wide, context and bound fields, with the call's own over them. */
  readonly fields: JsonObject;
  /** What was thrown, or the Error among the call's arguments. */
  readonly error?: ErrorInfo;
  /** Unique to one load of one page or worker. Starts with its name. */
  readonly source: string;
  /** Call order within the source. `source` and `seq` together identify a record. */
  readonly seq: number;
  /** The page load the record belongs to, shared by that page's workers. */
  readonly session?: string;
  /** A W3C trace id. */
  readonly task?: string;
  /** A W3C span id. */
  readonly action?: string;
  /** The enclosing action, on an action's own records. */
  readonly parent?: string;
  /** On an action's own records. */
  readonly status?: 'started' | 'succeeded' | 'failed';
  /** The action was ended by an AbortError. Its status is 'failed', but its level is below `error`: it is no failure. */
  readonly cancelled?: true;
  /** Milliseconds on the monotonic clock, on an action's last record. */
  readonly duration?: number;
  /** What the action noted, on its last record. */
  readonly notes?: readonly Note[];
  /** Where the call was made, when call sites are being recorded. */
  readonly site?: CallSite;
  /** Where it happened, on error and fatal records made under `start()`. */
  readonly page?: PageInfo;
  /** How many like records this one stands for, itself included, when a rate limit folded them. */
  readonly repeats?: number;
  /** The record was held, then let out by a failure. */
  readonly released?: true;
}

/** A record that nobody has been handed yet. */
export type Draft = { -readonly [Key in keyof LogRecord]: LogRecord[Key] };
