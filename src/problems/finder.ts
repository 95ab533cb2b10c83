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
import { storyEndOf, trailKeyOf, Trails } from './clues/trails.js';
import { createGroups, idOf } from './groups.js';
import { baselineOf, highlightsOf, type Session } from './highlights.js';
import type { Noise } from './noise.js';
import type { Problem, ProblemList } from './problem.js';
import { isFailedRequest, matchRequests } from './requests.js';
import { Tally } from './tally.js';

export interface ProblemFinderOptions {
  /** Counts a failure if any of its records passes. */
  filter?: ((record: LogRecord) => boolean) | undefined;
  /** How many of its latest occurrences each problem keeps. Default: 10. */
  occurrences?: number;
}

/** A finder as hindlog's own readers use it. */
export interface Finder {
  add(record: LogRecord, mapped?: LogRecord): void;
  list(all: boolean | undefined): ProblemList;
}

/** By fingerprint. Noise is counted apart, so that a list can be with or without it. */
type Tallies = Record<Noise | 'real', Map<string, Tally>>;

const createTallies = (): Tallies => ({ real: new Map(), extension: new Map(), crawler: new Map() });

const BINS = 24;
/** Error records and failed requests wait for the rest of their failure until there are this many. Then all but the latest are counted. */
const MAX_WAITING = 8000;
const KEEP_WAITING = 2000;
/** How many error records are remembered, to know duplicates. */
const MEMORY = 200_000;

export function createFinder({ filter, occurrences = 10 }: ProblemFinderOptions): Finder {
  const isFirst = createFirstSight(MEMORY);
  const groups = createGroups();
  const sessions = new Map<string, Session>();
  const settled = createTallies();
  const trails = new Trails();
  /** The reports of each session that froze or died. One can come days after another. */
  const crashes = new Map<string, LogRecord[]>();
  const mappedOf = new WeakMap<LogRecord, LogRecord>();
  let waiting: LogRecord[] = [];
  let [start, end] = [Infinity, -Infinity];
  /** Whatever the filter says. */
  let newest = 0;

  const keyOf = (record: LogRecord): string => sessionOf(record) ?? record.source;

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
    const { user, release, browser } = sessions.get(keyOf(record))!;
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
    for (const record of waiting) addTo(bySession, keyOf(record), record);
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

  function noteSession(record: LogRecord): void {
    const key = keyOf(record);
    let session = sessions.get(key);
    if (!session) sessions.set(key, (session = { ...createAudience(), start: record.time, counted: false }));
    learnAudience(session, record);
    if (record.time < session.start) session.start = record.time;
    if (record.time > newest) newest = record.time;
    if (session.counted && record.time >= start && record.time <= end) return;
    if (filter && !filter(record)) return;
    session.counted = true;
    if (record.time < start) start = record.time;
    if (record.time > end) end = record.time;
  }

  return {
    add(record, copy = record) {
      noteSession(record);
      trails.add(record);
      if (!(isFailure(record) || isCrashOrFreeze(record) || isFailedRequest(record)) || !isFirst(record)) return;
      if (isCrashOrFreeze(record)) {
        const session = isFreeze(record) ? record.session : record.fields.session;
        return addTo(crashes, typeof session === 'string' ? session : `${record.source} ${record.seq}`, record);
      }
      if (copy !== record) mappedOf.set(record, copy);
      if (waiting.push(record) < MAX_WAITING) return;
      waiting = countWaiting(settled, new Set(waiting.slice(-KEEP_WAITING)));
      if (waiting.length > MAX_WAITING / 2) waiting = countWaiting(settled);
    },

    list(all) {
      const unsettled = createTallies();
      countWaiting(unsettled);
      for (const records of [...crashes.values()].flatMap(linkCrashes))
        count(unsettled, { records, count: 1 }, describeCrash(records));
      const tallies = new Map<string, Tally>();
      const leftOut = { extension: 0, crawler: 0 };
      for (const kind of ['real', 'extension', 'crawler'] as const) {
        for (const [key, tally] of [...settled[kind], ...unsettled[kind]]) {
          if (all || kind === 'real') tallyIn(tallies, groups.resolve(key)).merge(tally);
          else leftOut[kind] += tally.count;
        }
      }

      const baseline = baselineOf([...sessions.values()].filter(({ browser }) => all || browser !== CRAWLER));
      const order = new Map([...baseline.releases.keys()].map((release, index) => [release, index]));
      const stories = Array.from(tallies.values(), (tally) => tally.stories);
      const clues = findClues(stories, trails);
      const problems = Array.from(tallies, ([key, tally], index): Problem => {
        const affected = Array.from(tally.sessions, (session) => sessions.get(session)!);
        return {
          id: idOf(key),
          title: tally.title,
          count: tally.count,
          sessions: tally.sessions.size,
          users: tally.users.size,
          releases: Object.fromEntries([...tally.releases].sort(([a], [b]) => order.get(a)! - order.get(b)!)),
          browsers: Object.fromEntries([...tally.browsers].sort(([, a], [, b]) => b - a)),
          firstSeen: tally.firstSeen,
          lastSeen: tally.lastSeen,
          location: tally.location,
          highlights: highlightsOf(affected, baseline),
          ...(tally.noise && { noise: tally.noise }),
          clues: clues[index]!,
          histogram: { start, end, counts: tally.histogram(start, end, BINS) },
          occurrences: tally.latest(),
        };
      });
      problems.sort((a, b) => b.count - a.count || b.users - a.users || (a.id < b.id ? -1 : 1));
      const { releases } = filter
        ? baselineOf([...sessions.values()].map((each) => ({ ...each, counted: true })))
        : baseline;
      return { problems, leftOut, releases: [...releases.keys()], end: newest };
    },
  };
}
