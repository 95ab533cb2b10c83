// What a page and its watchdog tell each other.

import type { Outlet } from '../../../idb/ring-group.js';
import type { Update } from '../keeper.js';
import type { StoredFreeze } from '../session-entry.js';

/** A site may serve a copy of the script from another release. Raise this with any change to these messages. */
export const VERSION = 1;

/** The first message, and the only one that is not a `Post` as JSON. */
export interface Setup {
  /** Of the crash entry. */
  readonly id: string;
  readonly database: string;
  /** For the watchdog's own records. */
  readonly source: string;
}

/**
 * - `began`: an action or an input has, so the page must answer soon.
 * - `answer`: the page has come back to its event loop.
 * - `excused`: it is hidden, or is about to wait for the user, so its silence is no freeze.
 */
export type Signal = 'began' | 'answer' | 'excused';

export interface Post {
  readonly signal?: Signal | undefined;
  /** With null, the page has stopped recording. */
  readonly update?: Update | null | undefined;
  /** A number to be told as `stored` once the update is. */
  readonly receipt?: number | undefined;
  /** One for each `ship()` of the ring, with null for those that only the page may send to. */
  readonly outlets?: readonly (Outlet | null)[];
}

/** A freeze that is over. */
export interface Thaw extends StoredFreeze {
  readonly duration: number;
  /** The ids of the records that each outlet took, by the name of its cursor. */
  readonly sent: readonly (readonly [cursor: string, ids: readonly string[]])[];
}

export interface Reply {
  /** Its database is open. This is its `VERSION`. */
  readonly ready?: number;
  /** It cannot write, so the page must. */
  readonly failed?: true;
  readonly ping?: true;
  readonly stored?: number;
  readonly thaw?: Thaw;
}
