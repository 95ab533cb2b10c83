// Boils a run of records down to what the list of problems needs.

import type { LogRecord } from '../../core/index.js';
import { type Audience, createAudience, learnAudience } from '../../problems/audience.js';
import { type SavedTrails, Trails } from '../../problems/clues/trails.js';
import { isEvidence } from '../../problems/finder.js';
import type { SessionSummary } from '../../problems/sessions.js';
import { scopeOf } from '../../problems/story.js';

/** The end of an id tells it from nearly all others, and a wrong guess only costs a reading. */
export const markOf = (id: string): string => `${id.slice(-8)}\n`;

export class Digest {
  count = 0;
  start = Infinity;
  end = -Infinity;
  readonly evidence: LogRecord[] = [];
  readonly #sessions = new Map<string, SessionSummary & Audience>();
  readonly #tasks = new Set<string>();
  readonly #trails = new Trails();

  add(record: LogRecord): void {
    const { time, task } = record;
    const scope = scopeOf(record);
    let session = this.#sessions.get(scope);
    if (!session) this.#sessions.set(scope, (session = { scope, start: time, end: time, ...createAudience() }));
    learnAudience(session, record);
    session.start = Math.min(session.start, time);
    session.end = Math.max(session.end, time);
    this.start = Math.min(this.start, time);
    this.end = Math.max(this.end, time);
    this.count++;
    if (task !== undefined) this.#tasks.add(task);
    this.#trails.add(record);
    if (isEvidence(record)) this.evidence.push(record);
  }

  get sessions(): SessionSummary[] {
    return [...this.#sessions.values()];
  }

  /** The first session of each release. They put the releases in order for a reader that skips the rest. */
  get landmarks(): SessionSummary[] {
    const latestFirst = this.sessions.sort((a, b) => b.start - a.start);
    return [...new Map(latestFirst.map((session) => [session.release, { ...session, end: this.end }])).values()];
  }

  /** The `markOf` of each session and task. */
  get marks(): string {
    return [...this.#sessions.keys(), ...this.#tasks].map(markOf).join('');
  }

  get trails(): SavedTrails {
    return this.#trails.save();
  }
}
