// From records to problems: join records into failures, fingerprint each, and count.

import type { LogRecord } from '../core/index.js';
import { check, checkFunction, checkKeys } from '../core/internal.js';
import { createFirstSight } from '../read/duplicates.js';
import { checkRecord } from '../read/entry.js';
import { addTo } from '../read/add-to.js';
import { type Failure, linkFailures } from './failures.js';
import { isCrash, isFailure, sessionOf } from '../read/records.js';
import { createAudience, learnAudience } from './audience.js';
import { describeCrash, describeFailure, type Description } from './fingerprint.js';
import { createGroups, idOf } from './groups.js';
import { baselineOf, highlightsOf, type Session } from './highlights.js';
import type { Problem } from './problem.js';
import { Tally } from './tally.js';

export interface ProblemFinderOptions {
  /** Counts a failure if any of its records passes. */
  filter?: ((record: LogRecord) => boolean) | undefined;
  /** How many of its latest occurrences each problem keeps. Default: 10. */
  occurrences?: number;
}

export interface ProblemFinder {
  /** Takes every record of a log, not only the errors. `mapped` is the same record after a stack mapper. */
  add(record: LogRecord, mapped?: LogRecord): void;
  /** The problems so far, most frequent first. More records can be added afterwards. */
  list(): Problem[];
}

const BINS = 24;
/** Error records wait for the rest of their failure until there are this many. Then all but the latest are counted. */
const MAX_WAITING = 8000;
const KEEP_WAITING = 2000;
/** How many error records are remembered, to know duplicates. */
const MEMORY = 200_000;

/** Finds the problems in a log, in memory that grows with its problems and sessions but not with its records. */
export function createProblemFinder(options: ProblemFinderOptions = {}): ProblemFinder {
  checkKeys(options, 'createProblemFinder', ['filter', 'occurrences']);
  const { filter, occurrences = 10 } = options;
  if (filter !== undefined) checkFunction(filter, 'createProblemFinder.filter');
  const isCount = occurrences === Infinity || (Number.isInteger(occurrences) && occurrences > 0);
  check(isCount, 'createProblemFinder.occurrences', occurrences, 'a whole number above 0, or Infinity');

  const isFirst = createFirstSight(MEMORY);
  const groups = createGroups();
  const sessions = new Map<string, Session>();
  const settled = new Map<string, Tally>();
  /** The reports of each session that died. The second can come days after the first. */
  const crashes = new Map<string, LogRecord[]>();
  const mappedOf = new WeakMap<LogRecord, LogRecord>();
  let waiting: LogRecord[] = [];
  let [start, end] = [Infinity, -Infinity];

  const keyOf = (record: LogRecord): string => sessionOf(record) ?? record.source;

  function tallyIn(tallies: Map<string, Tally>, key: string): Tally {
    if (!tallies.has(key)) tallies.set(key, new Tally(occurrences));
    return tallies.get(key)!;
  }

  function count(tallies: Map<string, Tally>, { records, count }: Failure, description: Description): void {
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
    tallyIn(tallies, groups.add(fingerprint)).add(occurrence, count, description);
  }

  /** Counts the waiting failures, but for those with a record in `recent`, whose records it returns. */
  function countWaiting(tallies: Map<string, Tally>, recent?: ReadonlySet<LogRecord>): LogRecord[] {
    const bySession = new Map<string, LogRecord[]>();
    for (const record of waiting) addTo(bySession, keyOf(record), record);
    const kept: LogRecord[] = [];
    for (const records of bySession.values()) {
      for (const failure of linkFailures(records)) {
        if (failure.records.some((record) => recent?.has(record))) kept.push(...failure.records);
        else
          count(
            tallies,
            failure,
            describeFailure(failure.records, (record) => mappedOf.get(record) ?? record),
          );
      }
    }
    return kept;
  }

  function noteSession(record: LogRecord): void {
    const key = keyOf(record);
    let session = sessions.get(key);
    if (!session) sessions.set(key, (session = { ...createAudience(), start: record.time, counted: false }));
    learnAudience(session, record);
    if (record.time < session.start) session.start = record.time;
    if (session.counted && record.time >= start && record.time <= end) return;
    if (filter && !filter(record)) return;
    session.counted = true;
    if (record.time < start) start = record.time;
    if (record.time > end) end = record.time;
  }

  return {
    add(record, mapped = record) {
      checkRecord(record, 'a record of createProblemFinder');
      noteSession(record);
      if (!(isFailure(record) || isCrash(record)) || !isFirst(record)) return;
      if (isCrash(record)) {
        const { session } = record.fields;
        return addTo(crashes, typeof session === 'string' ? session : `${record.source} ${record.seq}`, record);
      }
      if (mapped !== record) mappedOf.set(record, mapped);
      if (waiting.push(record) < MAX_WAITING) return;
      waiting = countWaiting(settled, new Set(waiting.slice(-KEEP_WAITING)));
      if (waiting.length > MAX_WAITING / 2) waiting = countWaiting(settled);
    },

    list() {
      const unsettled = new Map<string, Tally>();
      countWaiting(unsettled);
      for (const records of crashes.values()) count(unsettled, { records, count: 1 }, describeCrash(records));
      const tallies = new Map<string, Tally>();
      for (const [key, tally] of [...settled, ...unsettled]) tallyIn(tallies, groups.resolve(key)).merge(tally);

      const baseline = baselineOf(sessions.values());
      const order = new Map([...baseline.releases.keys()].map((release, index) => [release, index]));
      const problems = Array.from(tallies, ([key, tally]): Problem => {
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
          histogram: { start, end, counts: tally.histogram(start, end, BINS) },
          occurrences: tally.latest(),
        };
      });
      return problems.sort((a, b) => b.count - a.count || b.users - a.users || (a.id < b.id ? -1 : 1));
    },
  };
}
