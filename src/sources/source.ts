// What the readers ask of a log. Files, ClickHouse and Elasticsearch each answer in their own way.

import type { LogRecord } from '../core/index.js';
import type { Trails } from '../problems/clues/trails.js';
import type { SessionSummary } from '../problems/sessions.js';
import type { Scopes } from '../problems/story.js';

/** In milliseconds since the epoch. The end is not in it. */
export interface Span {
  readonly start?: number | undefined;
  readonly end?: number | undefined;
}

export interface Failures {
  /** At least those that pass `isEvidence`. */
  readonly records: readonly LogRecord[];
  /** What the records that were left out say of their sessions. */
  readonly sessions?: readonly SessionSummary[];
  /** How many of the log's records this stands for. */
  readonly count: number;
}

/** An answer may hold more than was asked for, and a record twice, but never less. */
export interface LogSource {
  /** The failures in a span of time. */
  failures(span: Span): AsyncIterable<Failures>;
  /** The records of some sessions and tasks, in any order. */
  records(wanted: Scopes): AsyncIterable<readonly LogRecord[]>;
  /** What those sessions and tasks went through, for clues. A source whose `failures` gives every record needs none. */
  trails?(wanted: Scopes): Promise<Trails>;
  /** Where trails cost much, how many of a problem's stories its clues are drawn from. */
  readonly maxStories?: number;
}

/** A failure at the edge of a span has records outside it, and its session began earlier. */
const MARGIN = 3_600_000;

export const widened = ({ start, end }: Span): Span => ({
  start: start === undefined ? undefined : start - MARGIN,
  end: end === undefined ? undefined : end + MARGIN,
});

export const overlaps = ({ start = -Infinity, end = Infinity }: Span, part: { start: number; end: number }): boolean =>
  part.end >= start && part.start < end;
