// What each session has been through, in a few numbers and whatever the order of its records.

import type { LogRecord } from '../../core/index.js';
import { isCrash, isFailure, sessionOf } from '../../read/records.js';
import { KIND, pageText, pageTrait, STEP, stepTrait, traitText, type TraitVisitor, visitTraits } from './traits.js';

/** The most that one session keeps: of its steps, of the values of one field, and in all. */
const MAX_STEPS = 300;
const MAX_VALUES = 32;
const MAX_TRAITS = 1000;
/** The most traits whose words are kept. Past it, the half that are least likely to be clues are forgotten. */
const MAX_NAMES = 40_000;
/** What a story counts for in that choice, where a session without a failure counts for 1. */
const STORY_WEIGHT = 100;
/** On a server each task has a trail. This many of those without a failure are kept. */
const MAX_TASKS = 10_000;

interface Trail {
  /** Pairs of a trait and the moment at which the session first had it. */
  readonly pairs: number[];
  /** The pairs up to this index came before a failure, so they stay. */
  fixed: number;
}

export interface Name {
  readonly text: string;
  weight: number;
}

/** Where a failure stands in its trail. */
export interface StoryEnd {
  readonly moment: number;
  /** The steps of its own records, which are no clue to it. */
  readonly own: readonly number[];
  readonly page: number | undefined;
  /** Its trail is that of a task, and not of a session. */
  readonly isOfTask: boolean;
}

/** Trails as an index keeps them. */
export interface SavedTrails {
  readonly trails: readonly (readonly [key: string, length: number, fixed: number])[];
  /** Those of each trail in turn. */
  readonly pairs: Float64Array;
  readonly names: readonly (readonly [hash: number, text: string, weight: number])[];
}

/** The time, with `seq` as a fraction to order the records of one millisecond. */
const momentOf = ({ time, seq }: LogRecord): number => Math.floor(time) + (seq % 2048) / 2048;

/** A server has no sessions, and its tasks are as separate as a browser's tabs. */
export const trailKeyOf = (record: LogRecord): string => sessionOf(record) ?? record.task ?? record.source;

export function storyEndOf(records: readonly LogRecord[]): StoryEnd {
  const first = records[0]!;
  const url = records.find(({ page }) => page)?.page!.url;
  const isOfTask = trailKeyOf(first) === first.task;
  // A crash's report is written on the page of a later visit.
  if (isCrash(first)) return { moment: Infinity, own: [], page: undefined, isOfTask };
  return { moment: momentOf(first), own: records.map(stepTrait), page: url ? pageTrait(url) : undefined, isOfTask };
}

export class Trails {
  /** By the part of a trait that is its value's hash, which unlike the whole is a small integer. */
  #names = new Map<number, Name>();
  readonly #trails = new Map<string, Trail>();
  #tasks = new Map<string, Trail>();
  #olderTasks = new Map<string, Trail>();
  /** Those of the record that is being added. */
  #trail!: Trail;
  #moment = 0;

  add(record: LogRecord): void {
    const hasFailed = isFailure(record) || isCrash(record);
    const trail = (this.#trail = this.#trailOf(record, hasFailed));
    this.#moment = momentOf(record);
    visitTraits(record, this.#note);
    if (!hasFailed) return;
    for (; trail.fixed < trail.pairs.length; trail.fixed += 2) {
      const name = this.nameOf(trail.pairs[trail.fixed]!);
      if (name) name.weight += STORY_WEIGHT;
    }
    const url = record.page?.url;
    if (!url) return;
    const page = pageTrait(url);
    (this.nameOf(page) ?? this.#name(page, pageText(url))).weight += STORY_WEIGHT;
  }

  nameOf(trait: number): Name | undefined {
    return this.#names.get(trait % KIND);
  }

  /** The traits of one story, each once, but for those whose words were forgotten. */
  namesIn(key: string, { moment, own, page }: StoryEnd): Name[] {
    const pairs = this.#trails.get(key)?.pairs ?? [];
    const names: (Name | undefined)[] = page === undefined ? [] : [this.nameOf(page)];
    for (let at = 0; at < pairs.length; at += 2)
      if (pairs[at + 1]! < moment && !own.includes(pairs[at]!)) names.push(this.nameOf(pairs[at]!));
    return names.filter((name) => name !== undefined);
  }

  save(): SavedTrails {
    const all = [...new Map([...this.#olderTasks, ...this.#tasks, ...this.#trails])];
    const pairs = new Float64Array(all.reduce((sum, [, trail]) => sum + trail.pairs.length, 0));
    let at = 0;
    for (const [, trail] of all) {
      pairs.set(trail.pairs, at);
      at += trail.pairs.length;
    }
    // What one session alone had, with no failure after it, is no clue.
    const names = [...this.#names].filter(([, { weight }]) => weight > 1);
    return {
      trails: all.map(([key, { pairs, fixed }]) => [key, pairs.length, fixed]),
      pairs,
      names: names.map(([hash, { text, weight }]) => [hash, text, weight]),
    };
  }

  /** Adds what the wanted keys went through in another stretch of the log. */
  load({ trails, pairs, names }: SavedTrails, wanted: ReadonlySet<string>): void {
    for (const [hash, text, weight] of names) (this.nameOf(hash) ?? this.#name(hash, text)).weight += weight;
    let end = 0;
    for (const [key, length, fixed] of trails) {
      end += length;
      if (!wanted.has(key)) continue;
      const [trail, more] = [this.#trails.get(key), pairs.subarray(end - length, end)];
      if (!trail) this.#trails.set(key, { pairs: Array.from(more), fixed });
      for (let at = 0; trail && at < length; at += 2) {
        keep(trail, more[at]!, more[at + 1]!);
        if (at + 2 === fixed) trail.fixed = trail.pairs.length;
      }
    }
  }

  #trailOf(record: LogRecord, hasFailed: boolean): Trail {
    const key = trailKeyOf(record);
    let trail = this.#trails.get(key);
    if (trail) return trail;
    if (key !== record.task) {
      this.#trails.set(key, (trail = { pairs: [], fixed: 0 }));
      return trail;
    }
    trail = this.#tasks.get(key) ?? this.#olderTasks.get(key) ?? { pairs: [], fixed: 0 };
    if (hasFailed) this.#trails.set(key, trail);
    else if (this.#tasks.set(key, trail).size >= MAX_TASKS)
      [this.#olderTasks, this.#tasks] = [this.#tasks, new Map<string, Trail>()];
    return trail;
  }

  readonly #note: TraitVisitor = (trait, field, value) => {
    if (!keep(this.#trail, trait, this.#moment)) return;
    (this.nameOf(trait) ?? this.#name(trait, traitText(field, value))).weight++;
  };

  #name(trait: number, text: string): Name {
    if (this.#names.size >= MAX_NAMES) {
      // The sort is stable, so of equal weights the newer stay.
      const byWeight = [...this.#names].sort(([, a], [, b]) => a.weight - b.weight);
      this.#names = new Map(byWeight.slice(MAX_NAMES / 2));
    }
    const name = { text, weight: 0 };
    this.#names.set(trait % KIND, name);
    return name;
  }
}

/** Returns true if the trail has gained the trait. Of too many of one kind, the oldest that no story has makes way. */
function keep({ pairs, fixed }: Trail, trait: number, moment: number): boolean {
  for (let at = 0; at < pairs.length; at += 2) {
    if (pairs[at] !== trait) continue;
    if (moment < pairs[at + 1]!) pairs[at + 1] = moment;
    return false;
  }
  const kind = Math.floor(trait / KIND);
  const [low, high] = [kind * KIND, (kind + 1) * KIND];
  let count = 0;
  let oldest = -1;
  for (let at = 0; at < pairs.length; at += 2) {
    if (pairs[at]! < low || pairs[at]! >= high) continue;
    count++;
    if (at >= fixed && (oldest < 0 || pairs[at + 1]! < pairs[oldest + 1]!)) oldest = at;
  }
  if (count < (kind === STEP ? MAX_STEPS : MAX_VALUES) && pairs.length < 2 * MAX_TRAITS) pairs.push(trait, moment);
  else if (oldest < 0) return false;
  else {
    pairs[oldest] = trait;
    pairs[oldest + 1] = moment;
  }
  return true;
}
