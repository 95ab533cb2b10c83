// What a ring offers to delivery: a place among its records that moves only when told to.

import type { LogRecord } from '../record/record.js';

/** The records that one `next()` went over. */
export interface CursorRange {
  /** How many records were evicted between the cursor and the first of them. */
  readonly lost: number;
  /** How many the ring has beyond them. */
  readonly more: number;
  /** What is left, in ms, of a `Retry-After` that another page got. If set, they must not be sent or passed. */
  readonly retryAfter?: number;
  /** Whether another tab has cleared the ring since they were read. */
  wasCleared?(): Promise<boolean>;
  /** Moves the cursor past them. */
  pass(): unknown;
}

/** Where another thread may send records as JSON Lines, while the cursor's owner is frozen. It is plain JSON. */
export interface Outlet {
  /** The cursor's name. */
  readonly cursor: string;
  readonly url: string;
  readonly headers: Record<string, string>;
  readonly credentials: 'omit' | 'same-origin' | 'include';
  /** With the time added, this is the `accept` header. */
  readonly clock: string;
  /** Of the records to send. Released ones are sent whatever theirs. */
  readonly levels: readonly string[];
  readonly maxBytes: number;
}

export interface Offer {
  /** Undefined while only the owner can decide what is sent, or how. */
  readonly outlet: Outlet | undefined;
  /** Hears the ids of the records that were sent there. */
  readonly taken: (ids: readonly string[]) => void;
}

export interface Cursor {
  /** It stands until the next offer, or until `close`. */
  offer?(offer: Offer): void;
  /** True if it is known without looking that nothing lay past the cursor when it was made. */
  readonly startsEmpty?: boolean;
  /**
   * Offers the records past the cursor, oldest first, until `take` declines one.
   * Resolves to nothing while another tab has the cursor. Otherwise this one has it until `release`.
   * With `peeks`, a `Retry-After` gives a range that is only to be counted. An older `ship()` would send it.
   */
  next(take: (record: LogRecord) => boolean, peeks?: boolean): Promise<CursorRange | undefined>;
  /** Lets other tabs have the cursor, after `ms`. */
  release(ms: number): void;
  close(): void;
}

/** Sees each record that this page writes to the ring, with its size, and no record when the ring may have been cleared. */
export type RingWatcher = (record?: LogRecord, size?: number) => void;
