// What a log says of each session, failed or not. A problem's releases and browsers are judged against these.

import type { LogRecord } from '../core/index.js';
import { type Audience, learnAudience } from './audience.js';
import type { Session } from './highlights.js';
import { scopeOf } from './story.js';

/** Stands for some records of one session. */
export interface SessionSummary extends Partial<Audience> {
  /** Their `scopeOf`. */
  readonly scope: string;
  start: number;
  end: number;
}

/** A spread of `createAudience()` would be much slower, and a month has many sessions. */
const createSession = (start: number): Session => ({
  user: undefined,
  release: undefined,
  browser: undefined,
  start,
  counted: false,
});

export class Sessions {
  readonly byScope = new Map<string, Session>();
  /** The times of the first and the last record that passed the filter. */
  start = Infinity;
  end = -Infinity;
  /** The time of the newest record, whatever the filter. */
  newest = 0;

  constructor(private readonly filter?: ((record: LogRecord) => boolean) | undefined) {}

  add(record: LogRecord): void {
    const { time } = record;
    const session = this.#seen(scopeOf(record), time, time);
    learnAudience(session, record);
    if (session.counted && time >= this.start && time <= this.end) return;
    if (!this.filter || this.filter(record)) this.#count(session, time, time);
  }

  /** `passing` is the part of its time that passes the filter, if any does. */
  addSummary(summary: SessionSummary, passing: { start: number; end: number } | undefined): void {
    const session = this.#seen(summary.scope, summary.start, summary.end);
    session.user ??= summary.user;
    session.release ??= summary.release;
    session.browser ??= summary.browser;
    if (passing) this.#count(session, passing.start, passing.end);
  }

  #seen(scope: string, start: number, end: number): Session {
    let session = this.byScope.get(scope);
    if (!session) this.byScope.set(scope, (session = createSession(start)));
    if (start < session.start) session.start = start;
    if (end > this.newest) this.newest = end;
    return session;
  }

  #count(session: Session, start: number, end: number): void {
    session.counted = true;
    if (start < this.start) this.start = start;
    if (end > this.end) this.end = end;
  }
}
