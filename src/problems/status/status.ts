// A problem's status follows from a log and the team's marks. Reading a log never changes a mark.

import { byVersion, VERSION } from '../highlights.js';
import { noiseText } from '../noise.js';
import type { Occurrence, Problem, ProblemList } from '../problem.js';
import type { Mark, Marks } from './state.js';

export type Status = 'open' | 'resolved' | 'regressed' | 'muted';

export const ACTIONS = ['resolve', 'mute', 'reopen'] as const;

export type Action = (typeof ACTIONS)[number];

export interface JudgedProblem extends Problem {
  /** 'regressed' was resolved, and has failed in a later release. */
  readonly status: Status;
}

const MAX_TITLE = 100;
const MAX_EARLIER = 50;

/** True for `2.3.0` and `2.10.1`, but not for two hashes, or for `web@2.3.0` and `api@5.0.0`. */
function areVersions(a: string, b: string): boolean {
  const prefix = VERSION.exec(a)?.[1];
  return prefix !== undefined && prefix === VERSION.exec(b)?.[1];
}

/** Oldest first. The list has one release for each session, and a server's process can have logged several. */
export function releasesOf({ releases, problems }: ProblemList): string[] {
  const all = [...new Set([...releases, ...problems.flatMap((problem) => Object.keys(problem.releases))])];
  return all.every((release) => areVersions(release, all[0]!)) ? all.sort(byVersion) : all;
}

const markTitleOf = ({ title }: Problem): string => [...title.slice(0, 2 * MAX_TITLE)].slice(0, MAX_TITLE).join('');

/** The mark that an action gives a problem of this list. */
export function markFor(action: Action, problem: Problem, list: ProblemList): Mark | null {
  if (action === 'reopen') return null;
  const title = markTitleOf(problem);
  if (action === 'mute') return { status: 'muted', title };
  // One device whose clock is years ahead must not resolve every problem for years.
  const end = Math.max(problem.lastSeen, Math.min(list.end, Date.now()));
  const time = new Date(Math.ceil(end)).toISOString();
  const releases = releasesOf(list);
  const release = releases.pop();
  if (release === undefined) return { status: 'resolved', title, time };
  const earlier = releases.filter((other) => !areVersions(other, release) || byVersion(other, release) > 0);
  return { status: 'resolved', title, time, release, ...(earlier.length && { earlier: earlier.slice(-MAX_EARLIER) }) };
}

/** Whether a failure of a resolved problem shows that it is back. */
export function isRegression(
  { release, time }: Pick<Occurrence, 'release' | 'time'>,
  mark: Mark,
  { releases, problems }: ProblemList,
): boolean {
  const resolvedAt = Date.parse(mark.time!);
  if (release === undefined || mark.release === undefined) return time > resolvedAt;
  const known = [mark.release, ...(mark.earlier ?? [])];
  if (known.includes(release)) return false;
  const versions = known.filter((other) => areVersions(release, other));
  if (versions.length) return versions.every((other) => byVersion(release, other) > 0);
  // A log that begins after both were out has them in any order, since old tabs stay open.
  const showsOrder = problems.some(({ histogram }) => histogram.start <= resolvedAt);
  const isOlder = showsOrder && releases.slice(0, releases.indexOf(mark.release) + 1).includes(release);
  return !isOlder && time > resolvedAt;
}

function statusOf(problem: Problem, mark: Mark | undefined, list: ProblemList): Status {
  if (mark?.status !== 'resolved') return mark?.status ?? 'open';
  const byRelease = Object.keys(problem.releases).map((release) => ({ release, time: problem.lastSeen }));
  const failures = [...byRelease, ...problem.occurrences.slice(0, 10)];
  return failures.some((failure) => isRegression(failure, mark, list)) ? 'regressed' : 'resolved';
}

/** Every problem with its status. The regressed ones come first, and the order is otherwise kept. */
export function judge(list: ProblemList, marks: Marks): JudgedProblem[] {
  const judged = list.problems.map((problem) => ({ ...problem, status: statusOf(problem, marks[problem.id], list) }));
  return judged.sort(regressedFirst);
}

export const regressedFirst = (a: JudgedProblem, b: JudgedProblem): number =>
  Number(b.status === 'regressed') - Number(a.status === 'regressed');

export const needsAttention = ({ status }: JudgedProblem): boolean => status === 'open' || status === 'regressed';

/** The problems that should stop a release: those that no earlier one had, and those that it brought back. */
export function blamedOn(release: string, list: ProblemList, marks: Marks): JudgedProblem[] {
  const releases = releasesOf(list);
  return judge(list, marks).filter((problem) => {
    const isIn = (name: string): boolean => Object.hasOwn(problem.releases, name);
    if (problem.status === 'muted' || !isIn(release)) return false;
    const mark = marks[problem.id];
    if (mark && isRegression({ release, time: problem.lastSeen }, mark, list)) return true;
    return releases.find(isIn) === release;
  });
}

/** Each unmarked problem that has the title of a mark whose own problem is not in the list, with that mark's id. */
export function namesakesOf({ problems }: ProblemList, marks: Marks): [problem: Problem, markId: string][] {
  const listed = new Set(problems.map(({ id }) => id));
  const absent = new Map(Object.entries(marks).flatMap(([id, { title }]) => (listed.has(id) ? [] : [[title, id]])));
  return problems.flatMap((problem) => {
    const id = !marks[problem.id] && absent.get(markTitleOf(problem));
    return id ? [[problem, id]] : [];
  });
}

/** Such as "2 resolved problems, 1 muted problem, 5 failures of crawlers". Empty if nothing is left out. */
export function leftOutText(hidden: readonly JudgedProblem[], { leftOut }: ProblemList): string {
  const counts = ['resolved', 'muted'].map((name) => {
    const count = hidden.filter(({ status }) => status === name).length;
    return count && `${count.toLocaleString('en')} ${name} problem${count > 1 ? 's' : ''}`;
  });
  return [...counts, noiseText(leftOut)].filter(Boolean).join(', ');
}

/** What sets a problem apart, as short labels. */
export function labelsOf({ status, noise, highlights }: Problem & { status?: Status }): string[] {
  return [status !== 'open' && status, noise && `noise: ${noise}`, ...highlights].filter(Boolean) as string[];
}
