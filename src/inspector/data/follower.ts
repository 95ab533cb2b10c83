import type { Log } from './log.js';

/** Asks the server of `hindlog view`, and rejects with its words. */
export type Get = (path: string, signal?: AbortSignal) => Promise<Response>;

/** Keeps a Log up to date with a ring, or with the files of `hindlog view`. */
export interface Follower {
  readonly log: Log;
  /** How many records the first read has brought so far, while it lasts. */
  readonly loading: number | undefined;
  /** How far that read is, if the whole is known. */
  readonly fraction?: number | undefined;
  /** What the status line calls it. Default: 'Live'. */
  readonly name?: string;
  /** It cannot reach what it follows just now. */
  readonly disconnected?: boolean;
  /** The name of a store that the server cannot read just now. */
  readonly unreadable?: string | undefined;
  /** Set once `log` has only the newest records, and a server can be asked about the rest. */
  readonly askServer?: Get | undefined;
  paused: boolean;
  /** While nobody can see the records, it need not ask for more. */
  setVisible?(visible: boolean): void;
  /** Reads now, even if paused. */
  refresh?(): Promise<void>;
  stop(): void;
}

export interface Notice {
  readonly message: string;
  /** The first of the problems that `message` counts. */
  readonly lines?: string[];
  /** A notice replaces the last one with the same key. Default: the message. */
  readonly key?: string;
}
