import type { LogRecord } from '../core/index.js';
import type { Noise } from './noise.js';

/** One failure. */
export interface Occurrence {
  /** The record that says most about it, as it was added. Its story is the failure's story. */
  readonly record: LogRecord;
  /** For a crash, the last time that the page was known to be alive. */
  readonly time: number;
  /** For a crash, the session that died. */
  readonly session: string | undefined;
  /** The field `user`, `userId` or `user_id`. Of an object, its `id`, `email`, `username` or `name`. */
  readonly user: string | undefined;
  /** The field `release`. Like the user and the browser, it may be taken from another record of the session. */
  readonly release: string | undefined;
  /** A name such as 'Firefox', from the `page` that `start()` puts on error records. */
  readonly browser: string | undefined;
}

/** Something that sets a problem's stories apart from those of the other problems. Each session counts once. */
export interface Clue {
  /** Such as `had "restored draft {id}" before`, `had system = "hebrew"` or `were on /checkout`. */
  readonly text: string;
  /** The part of this problem's stories that have it, from 0.5 to 1. */
  readonly share: number;
  /** The part of the other problems' stories that have it. */
  readonly elsewhere: number;
}

/** All the failures that one fault caused. */
export interface Problem {
  /** The same in every run, and in every release that has the fault. */
  readonly id: string;
  /** The error's name and message, or the record's message, from the latest occurrence. */
  readonly title: string;
  /** Failures, not records. */
  readonly count: number;
  /** How many different sessions had it. On a server, processes. */
  readonly sessions: number;
  /** How many different users had it, of those that are known. */
  readonly users: number;
  /** Failures by the app-wide field `release`, oldest release first. */
  readonly releases: Readonly<Record<string, number>>;
  /** Failures by the browser's name, most first. Records without `page` are in none. */
  readonly browsers: Readonly<Record<string, number>>;
  /** The time of its first failure, in milliseconds since the epoch. */
  readonly firstSeen: number;
  /** The time of its latest. */
  readonly lastSeen: number;
  /** The function and file that threw or, where they are not known, the logger. It can be empty. */
  readonly location: string;
  /** What stands out, such as 'new in 2.3.0', 'gone after 2.1.0' or 'Firefox only'. */
  readonly highlights: readonly string[];
  /** Set if all its failures are noise, which only `list({ all: true })` gives. */
  readonly noise?: Noise;
  /** The eight strongest at most, the strongest first. */
  readonly clues: readonly Clue[];
  /** Failures in 24 equal parts of the log's time, which are the same for every problem. */
  readonly histogram: { readonly start: number; readonly end: number; readonly counts: readonly number[] };
  /** The latest ones, newest first. */
  readonly occurrences: readonly Occurrence[];
}

/** A log's problems, with what is needed of the log to judge them. It is plain JSON. */
export interface ProblemList {
  /** Most frequent first. */
  readonly problems: readonly Problem[];
  /** How many failures were left out as noise. */
  readonly leftOut: Readonly<Record<Noise, number>>;
  /** Those of all sessions, failed or not and whatever the filter, oldest first. */
  readonly releases: readonly string[];
  /** The time of the newest record, whatever the filter, or 0. */
  readonly end: number;
}

export const NO_PROBLEMS: ProblemList = { problems: [], leftOut: { extension: 0, crawler: 0 }, releases: [], end: 0 };
