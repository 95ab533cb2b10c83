// The two questions that someone on call has, put to any source.

import type { LogRecord } from '../core/index.js';
import type { Trails } from '../problems/clues/trails.js';
import { createFinder, type ProblemFinderOptions } from '../problems/finder.js';
import type { ProblemList } from '../problems/problem.js';
import { gatherStory, scopesOf, type Story } from '../problems/story.js';
import type { EntryFilterOptions } from '../read/filter/filter.js';
import { isFailure } from '../read/records.js';
import { hasPlaces } from '../stacks/frames.js';
import type { StackMapper } from '../stacks/source-maps.js';
import { type LogSource, overlaps, type Span } from './source.js';

export interface ProblemQuestion extends ProblemFinderOptions {
  /** `filter` must test it too. */
  readonly span: Span;
  /** Whether `filter` tests more than the time. A summary cannot tell whether its session would pass. */
  readonly isNarrowed: boolean;
  readonly mapStacks?: StackMapper | undefined;
}

export interface ProblemAnswer {
  /** How many records the source has looked at. */
  readonly count: number;
  /** Whether any of them passed the filter. */
  readonly hasMatch: boolean;
  /** It may lack clues until `addClues` has resolved. */
  list(all: boolean | undefined): ProblemList;
  addClues(): Promise<void>;
}

export const testsMoreThanTime = ({ start, end, ...others }: EntryFilterOptions): boolean =>
  Object.values(others).some((value) => value !== undefined);

export async function askProblems(source: LogSource, question: ProblemQuestion): Promise<ProblemAnswer> {
  const { span, isNarrowed, mapStacks, filter } = question;
  const { start = -Infinity, end = Infinity } = span;
  const { maxStories } = source;
  const finder = createFinder(question, !source.trails);
  let count = 0;
  for await (const some of source.failures(span)) {
    count += some.count;
    for (const session of some.sessions ?? []) {
      const within = { start: Math.max(start, session.start), end: Math.min(end, session.end) };
      finder.sessions.addSummary(session, !isNarrowed && overlaps(span, session) ? within : undefined);
    }
    for (const record of some.records)
      finder.add(record, mapStacks && isFailure(record) && hasPlaces(record) ? await mapStacks(record) : record);
  }

  let trails: Trails | undefined;
  let adding: Promise<void> | undefined;
  async function addClues(): Promise<void> {
    trails = await source.trails?.(finder.storyScopes(maxStories));
  }
  return {
    count,
    hasMatch: !filter || finder.sessions.end > -Infinity,
    list: (all) => finder.list(all, { trails, maxStories }),
    addClues: () => (adding ??= addClues()),
  };
}

export async function askStory(source: Pick<LogSource, 'records'>, failure: LogRecord): Promise<Story> {
  const gatherer = gatherStory(failure);
  for await (const records of source.records(scopesOf(failure))) for (const record of records) gatherer.add(record);
  return gatherer.story();
}
