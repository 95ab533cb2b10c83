// The wire format. The worker sends one `Hello` on the app's channel, and its two ports carry everything else.
//
// A malformed message or command, one over MAX_MESSAGE and an unknown version are ignored. They are counted in
// `stats().dropped.malformed`, and reported once. Release 0.1 neither sends nor reads `slow`, `exit` or `packed`.

import type { JsonObject, Level, LogRecord } from '../core/index.js';
import type { Rules } from '../core/for/threads.js';

export const PROTOCOL_VERSION = 1;

/** The one message sent on the app's own channel. It carries the two ports that take all the rest. */
export interface Hello {
  readonly hindlog: number;
  readonly type: 'hello';
  /** Names this connection. */
  readonly id: string;
  readonly source: string;
  /** The sender has other pages to turn to. */
  readonly shared: boolean;
  readonly records: MessagePort;
  readonly control: MessagePort;
}

export interface WireScope {
  readonly id: number;
  readonly rules?: Rules | undefined;
  readonly task?: string | undefined;
  readonly lasting?: boolean | undefined;
}

/** Open scopes, innermost first. Each command has them in full, so that dropping one command confuses no other. */
export type Chain = readonly WireScope[];

interface Placed {
  readonly scope?: Chain | undefined;
  readonly within?: Chain | undefined;
}

/** A list, which is quicker to write and parse than keys are. `rest` has a `source` only if it is not the sender's. */
export type WireRecord = readonly [
  time: number,
  level: Level,
  logger: string,
  message: string,
  fields: JsonObject,
  seq: number,
  rest?: Partial<LogRecord>,
];

/**
 * A bare record is logged outside any scope. `tell` is one of hindlog's own reports, and `slow` is that of the action
 * which the record starts.
 */
export type WireCommand =
  | WireRecord
  | (Placed & {
      readonly op: 'log';
      readonly record: WireRecord;
      readonly level?: number | undefined;
      readonly slow?: number | undefined;
    })
  | { readonly op: 'tell'; readonly record: WireRecord }
  | (Placed & {
      readonly op: 'fail';
      readonly time: number;
      readonly source: string;
      readonly task?: string | undefined;
      readonly all?: boolean | undefined;
      readonly logger?: string | undefined;
      readonly level?: number | undefined;
    })
  | { readonly op: 'end' | 'release' | 'discard'; readonly scope: Chain };

/** From the worker, on the records port, as JSON text. */
export type WorkerMessage =
  | {
      readonly type: 'batch';
      readonly number: number;
      /** From a shared worker: the page's last `ready`, and the time after which another page gets these commands. */
      readonly epoch?: number;
      readonly expires?: number;
      /**
       * A number stands for a copy of the earlier command at that place, but for `changes`. Only once an `ack` has said
       * `packed`.
       */
      readonly steps: (WireCommand | number)[];
      /**
       * Counts through the texts, numbers, booleans and nulls of all the copies, in the order of their JSON. It says,
       * in turn, how many stay as they are, and what takes the place of the next.
       */
      readonly changes?: readonly unknown[];
    }
  /** With `exit`, the worker itself is ending, and not only its forwarding. */
  | { readonly type: 'bye'; readonly exit?: boolean };

/** From the page, on the records port. `ready` and `away` also say that no unacknowledged batch will be taken. */
export type PageMessage =
  /** With `packed`, the page can read batches that have `changes`. */
  | { readonly type: 'ack'; readonly number: number; readonly packed?: boolean }
  | { readonly type: 'ready'; readonly epoch: number }
  | { readonly type: 'away' };

/** What the worker exposes through Comlink on the control port. */
export interface Control {
  setLevels(levels: ReadonlyMap<string, number>, holdLevel: number): void;
  /** Resolves once the page has acknowledged all that was logged before. */
  flush(): Promise<void>;
}

/** The longest message a page takes. A batch ends at a small share of it, or after one record. */
export const MAX_MESSAGE = 8_000_000;
export const MAX_CHAIN = 100;
/** Only the first steps of a batch may be numbers, and the command that one names may be this long as JSON. */
export const MAX_PACKED_STEPS = 1000;
export const MAX_MODEL = 2000;
