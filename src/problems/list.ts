// From what a finder has counted to the list that people read.

import { CRAWLER } from './audience.js';
import { idOf } from './groups.js';
import { baselineOf, highlightsOf } from './highlights.js';
import type { Clue, Problem, ProblemList } from './problem.js';
import type { Sessions } from './sessions.js';
import type { Tally } from './tally.js';

export interface Totals {
  /** By the key of each problem's group. */
  readonly tallies: ReadonlyMap<string, Tally>;
  readonly leftOut: ProblemList['leftOut'];
}

const BINS = 24;

/** `clues` are in the order of the tallies. `hasNoise` says whether crawlers are among those counted. */
export function listOf(
  { tallies, leftOut }: Totals,
  clues: readonly Clue[][],
  { byScope, start, end, newest }: Sessions,
  hasNoise: boolean | undefined,
): ProblemList {
  const sessions = [...byScope.values()];
  const baseline = baselineOf(sessions.filter(({ browser }) => hasNoise || browser !== CRAWLER));
  const order = new Map([...baseline.releases.keys()].map((release, index) => [release, index]));
  const problems = Array.from(tallies, ([key, tally], index): Problem => {
    const affected = Array.from(tally.sessions, (session) => byScope.get(session)!);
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
  const isFiltered = sessions.some(({ counted }) => !counted);
  const { releases } = isFiltered ? baselineOf(sessions.map((each) => ({ ...each, counted: true }))) : baseline;
  return { problems, leftOut, releases: [...releases.keys()], end: newest };
}
