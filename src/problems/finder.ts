// From records to problems: join records into failures, fingerprint each, and count.

import type { LogRecord } from '../core/index.js';
import { createFirstSight } from '../read/duplicates.js';
import { addTo } from '../read/add-to.js';
import { type Failure, linkFailures } from './failures.js';
import { byTime, isCrashOrFreeze, isFailure, isFreeze, sessionOf } from '../read/records.js';
import { CRAWLER, createAudience, learnAudience } from './audience.js';
import { linkCrashes } from './crashes.js';
import { describeCrash, describeFailure, type Description } from './describe.js';
import { findClues } from './clues/clues.js';
import { sampleOf } from './clues/sample.js';
import { storyEndOf, trailKeyOf, Trails } from './clues/trails.js';
import { type BelongsTo, createGroups } from './groups.js';
import { listOf, type Totals } from './list.js';
import type { Noise } from './noise.js';
import type { ProblemList } from './problem.js';
import { isFailedRequest, matchRequests } from './requests.js';
import { Sessions } from './sessions.js';
import { scopeOf, type Scopes } from './story.js';
import { Tally } from './tally.js';

/** The options of `createProblemFinder`. */
export interface ProblemFinderOptions {
  /** Counts a failure if any of its records passes, as for `entryFilter({ start })`. Default: all pass. */
  filter?: ((record: LogRecord) => boolean) | undefined;
  /** How many of its latest occurrences each problem keeps. Default: 10. */
  occurrences?: number;
}

interface FinderOptions extends ProblemFinderOptions {
  belongsTo?: BelongsTo | undefined;
}

/** A finder as hindlog's own readers use it. */
export interface Finder {
  readonly sessions: Sessions;
  add(record: LogRecord, mapped?: LogRecord): void;
  /** Clues are drawn from at most `maxStories` of each problem's stories. */
  list(
    all: boolean | undefined,
    forClues?: { trails?: Trails | undefined; maxStories?: number | undefined },
  ): ProblemList;
  /** Whose trails such a list needs. */
  storyScopes(maxStories: number | undefined): Scopes;
}

/** By fingerprint. Noise is counted apart, so that a list can be with or without it. */
type Tallies = Record<Noise | 'real', Map<string, Tally>>;

const createTallies = (): Tallies => ({ real: new Map(), extension: new Map(), crawler: new Map() });

/** Error records and failed requests wait for the rest of their failure until there are this many. Then all but the latest are counted. */
const MAX_WAITING = 8000;
const KEEP_WAITING = 2000;
/** How many error records are remembered, to know duplicates. */
const MEMORY = 200_000;

/** The records that problems are counted from. Of the others, only their sessions and trails matter. */
export const isEvidence = (record: LogRecord): boolean =>
  isFailure(record) || isCrashOrFreeze(record) || isFailedRequest(record);

/** Turn `keepsTrails` off if `list` will be given them. */
export function createFinder({ filter, occurrences = 10, belongsTo }: FinderOptions, keepsTrails = true): Finder {
  const isFirst = createFirstSight(MEMORY);
  const groups = createGroups(belongsTo);
  const sessions = new Sessions(filter);
  const settled = createTallies();
  const ownTrails = keepsTrails ? new Trails() : undefined;
  /** The reports of each session that froze or died. One can come days after another. */
  const crashes = new Map<string, LogRecord[]>();
  const mappedOf = new WeakMap<LogRecord, LogRecord>();
  let waiting: LogRecord[] = [];
  /** What is waiting, as counted since the last record came. */
  let unsettled: Tallies | undefined;

  const mapped = (record: LogRecord): LogRecord => mappedOf.get(record) ?? record;

  function tallyIn(tallies: Map<string, Tally>, key: string): Tally {
    if (!tallies.has(key)) tallies.set(key, new Tally(occurrences));
    return tallies.get(key)!;
  }

  function count(tallies: Tallies, { records, count }: Failure, description: Description): void {
    if (filter && !records.some(filter)) return;
    const { record, time, fingerprint } = description;
    const audience = createAudience();
    for (const each of records) learnAudience(audience, each);
    const { user, release, browser } = sessions.byScope.get(scopeOf(record))!;
    const occurrence = {
      record,
      time,
      session: sessionOf(record),
      user: audience.user ?? user,
      release: audience.release ?? release,
      browser: audience.browser ?? browser,
    };
    const noise = description.isOfExtension ? 'extension' : occurrence.browser === CRAWLER ? 'crawler' : undefined;
    const tally = tallyIn(tallies[noise ?? 'real'], groups.add(fingerprint));
    tally.noise = noise;
    tally.add(occurrence, count, description);
    if (!noise) tally.addStory(trailKeyOf(records[0]!), storyEndOf(records));
  }

  /** Counts the waiting failures, but for those with a record in `recent`, whose records it returns. */
  function countWaiting(tallies: Tallies, recent?: ReadonlySet<LogRecord>): LogRecord[] {
    const bySession = new Map<string, LogRecord[]>();
    for (const record of waiting) addTo(bySession, scopeOf(record), record);
    const kept: LogRecord[] = [];
    for (const records of bySession.values()) {
      const requests = records.filter((record) => !isFailure(record));
      const requestsOf = matchRequests(requests);
      const latestFirst = linkFailures(records.filter(isFailure)).sort((a, b) => byTime(b.records[0]!, a.records[0]!));
      const keptBefore = kept.length;
      for (const failure of latestFirst) {
        if (failure.records.some((record) => recent?.has(record))) kept.push(...failure.records);
        else count(tallies, failure, describeFailure(failure.records, mapped, requestsOf(failure.records)));
      }
      // A failure that goes on waiting may need a request from just before the recent records.
      const margin = kept.length > keptBefore ? requests.filter((record) => !recent?.has(record)).slice(-3) : [];
      kept.push(...margin, ...requests.filter((record) => recent?.has(record)));
    }
    return kept;
  }

  function total(all: boolean | undefined): Totals {
    if (!unsettled) {
      countWaiting((unsettled = createTallies()));
      for (const records of [...crashes.values()].flatMap(linkCrashes))
        count(unsettled, { records, count: 1 }, describeCrash(records));
    }
    const tallies = new Map<string, Tally>();
    const leftOut = { extension: 0, crawler: 0 };
    for (const kind of ['real', 'extension', 'crawler'] as const) {
      for (const [key, tally] of [...settled[kind], ...unsettled[kind]]) {
        if (all || kind === 'real') tallyIn(tallies, groups.resolve(key)).merge(tally);
        else leftOut[kind] += tally.count;
      }
    }
    return { tallies, leftOut };
  }

  return {
    sessions,

    add(record, copy = record) {
      unsettled = undefined;
      sessions.add(record);
      ownTrails?.add(record);
      if (!isEvidence(record) || !isFirst(record)) return;
      if (isCrashOrFreeze(record)) {
        const session = isFreeze(record) ? record.session : record.fields.session;
        return addTo(crashes, typeof session === 'string' ? session : `${record.source} ${record.seq}`, record);
      }
      if (copy !== record) mappedOf.set(record, copy);
      if (waiting.push(record) < MAX_WAITING) return;
      waiting = countWaiting(settled, new Set(waiting.slice(-KEEP_WAITING)));
      if (waiting.length > MAX_WAITING / 2) waiting = countWaiting(settled);
    },

    list(all, { trails = ownTrails ?? new Trails(), maxStories } = {}) {
      const totals = total(all);
      const stories = Array.from(totals.tallies.values(), (tally) => sampleOf(tally.stories, maxStories));
      return listOf(totals, findClues(stories, trails), sessions, all);
    },

    storyScopes(maxStories) {
      const [scopes, tasks] = [new Set<string>(), new Set<string>()];
      for (const { stories } of total(false).tallies.values())
        for (const [key, { isOfTask }] of sampleOf(stories, maxStories)) (isOfTask ? tasks : scopes).add(key);
      return { scopes: [...scopes], tasks: [...tasks] };
    },
  };
}
