// The counts of one problem, in memory that does not grow with its failures.

import type { Noise } from './noise.js';
import type { StoryEnd } from './clues/trails.js';
import type { Occurrence } from './problem.js';

/** Counts by time are kept in at most this many slots, which widen as needed. */
const MAX_SLOTS = 1024;

export function increase<Key>(counts: Map<Key, number>, key: Key | undefined, by: number): void {
  if (key !== undefined) counts.set(key, (counts.get(key) ?? 0) + by);
}

export class Tally {
  count = 0;
  title = '';
  location = '';
  firstSeen = Infinity;
  lastSeen = -Infinity;
  /** Set while all its failures are noise. */
  noise: Noise | undefined;
  readonly sessions = new Set<string>();
  readonly users = new Set<string>();
  readonly releases = new Map<string, number>();
  readonly browsers = new Map<string, number>();
  /** The first in each session. */
  readonly stories = new Map<string, StoryEnd>();
  #occurrences: Occurrence[] = [];
  #slots = new Map<number, number>();
  #slotWidth = 1;

  constructor(private readonly maxOccurrences: number) {}

  add(occurrence: Occurrence, count: number, { title, location }: { title: string; location: string }): void {
    const { time, session = occurrence.record.source, user, release, browser } = occurrence;
    this.#describe(time, title, location);
    this.count += count;
    this.firstSeen = Math.min(this.firstSeen, time);
    this.sessions.add(session);
    if (user !== undefined) this.users.add(user);
    increase(this.releases, release, count);
    increase(this.browsers, browser, count);
    this.#countAt(time, count);
    if (this.#occurrences.push(occurrence) > 2 * this.maxOccurrences) this.#occurrences = this.latest();
  }

  addStory(key: string, end: StoryEnd): void {
    const known = this.stories.get(key);
    if (!known || end.moment < known.moment) this.stories.set(key, end);
  }

  merge(other: Tally): void {
    this.noise = this.count && !this.noise ? undefined : other.noise;
    this.#describe(other.lastSeen, other.title, other.location);
    this.count += other.count;
    this.firstSeen = Math.min(this.firstSeen, other.firstSeen);
    for (const session of other.sessions) this.sessions.add(session);
    for (const [key, end] of other.stories) this.addStory(key, end);
    for (const user of other.users) this.users.add(user);
    for (const [release, count] of other.releases) increase(this.releases, release, count);
    for (const [browser, count] of other.browsers) increase(this.browsers, browser, count);
    for (const [time, count] of other.#slots) this.#countAt(time, count);
    for (const occurrence of other.#occurrences) this.#occurrences.push(occurrence);
  }

  latest(): Occurrence[] {
    return this.#occurrences.sort((a, b) => b.time - a.time).slice(0, this.maxOccurrences);
  }

  histogram(start: number, end: number, bins: number): number[] {
    const counts = new Array<number>(bins).fill(0);
    for (const [time, count] of this.#slots) {
      const bin = Math.floor(((time - start) / (end - start || 1)) * bins);
      counts[Math.max(0, Math.min(bins - 1, bin))]! += count;
    }
    return counts;
  }

  #describe(time: number, title: string, location: string): void {
    if (time > this.lastSeen || (time === this.lastSeen && title > this.title))
      [this.lastSeen, this.title, this.location] = [time, title, location];
  }

  #countAt(time: number, count: number): void {
    increase(this.#slots, time - (time % this.#slotWidth), count);
    while (this.#slots.size > MAX_SLOTS) {
      const narrow = this.#slots;
      this.#slots = new Map();
      this.#slotWidth *= 2;
      for (const [start, each] of narrow) increase(this.#slots, start - (start % this.#slotWidth), each);
    }
  }
}
