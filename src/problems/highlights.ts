// Says what stands out about a problem, where chance would hardly explain it.

import type { Audience } from './audience.js';
import { increase } from './tally.js';

export interface Session extends Audience {
  start: number;
  /** One of its records passed the filter. */
  counted: boolean;
}

/** The sessions that a problem's own are compared with. */
export interface Baseline {
  /** Oldest first. */
  readonly releases: ReadonlyMap<string, number>;
  readonly browsers: ReadonlyMap<string, number>;
}

const MAX_CHANCE = 0.02;

export const VERSION = /^(\D*)(\d+(?:\.\d+)+)(-?)/;

export function byVersion(a: string, b: string): number {
  const [[, , first, firstDash], [, , second, secondDash]] = [VERSION.exec(a)!, VERSION.exec(b)!];
  // 2.0.0-beta comes before 2.0.0.
  if (first === second && firstDash !== secondDash) return firstDash ? -1 : 1;
  return a.localeCompare(b, 'en', { numeric: true });
}

export function baselineOf(sessions: Iterable<Session>): Baseline {
  const [releases, browsers] = [new Map<string, number>(), new Map<string, number>()];
  const starts = new Map<string, number>();
  for (const { release, browser, start, counted } of sessions) {
    if (!counted) continue;
    increase(releases, release, 1);
    increase(browsers, browser, 1);
    if (release !== undefined) starts.set(release, Math.min(start, starts.get(release) ?? start));
  }
  // Old releases live on in open tabs, so the order of appearance is only for names such as commit hashes.
  const names = [...releases.keys()];
  names.sort(names.every((name) => VERSION.test(name)) ? byVersion : (a, b) => starts.get(a)! - starts.get(b)!);
  return { releases: new Map(names.map((name) => [name, releases.get(name)!])), browsers };
}

const sum = (counts: Iterable<number>): number => [...counts].reduce((a, b) => a + b, 0);

/** True if `drawn` sessions, picked at random from `all`, would hardly ever all be among `some`. */
function isUnlikely(drawn: number, some: number, all: number): boolean {
  let chance = 1;
  for (let at = 0; at < Math.min(drawn, some) && chance > MAX_CHANCE; at++) chance *= (some - at) / (all - at);
  return chance <= MAX_CHANCE;
}

/** `affected` are the problem's sessions. */
export function highlightsOf(affected: readonly Session[], baseline: Baseline): string[] {
  const { releases, browsers } = baselineOf(affected);
  const highlights: string[] = [];
  const [names, sizes] = [[...baseline.releases.keys()], [...baseline.releases.values()]];
  const [first, last] = [names.findIndex((name) => releases.has(name)), names.findLastIndex((n) => releases.has(n))];
  if (first >= 0) {
    const [drawn, during] = [sum(releases.values()), sum(sizes.slice(first, last + 1))];
    if (isUnlikely(drawn, during, sum(sizes.slice(0, last + 1)))) highlights.push(`new in ${names[first]}`);
    if (isUnlikely(drawn, during, sum(sizes.slice(first)))) highlights.push(`gone after ${names[last]}`);
  }
  if (browsers.size === 1) {
    const [browser, drawn] = [...browsers][0]!;
    if (isUnlikely(drawn, baseline.browsers.get(browser)!, sum(baseline.browsers.values())))
      highlights.push(`${browser} only`);
  }
  return highlights;
}
