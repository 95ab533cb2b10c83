// The routes /problems and /records of `hindlog view`, for a page that holds only the newest records.

import { entryFilter, type EntryFilterOptions } from '../../read/filter/filter.js';
import type { ProblemList } from '../../problems/problem.js';
import { askProblems, type ProblemAnswer, testsMoreThanTime } from '../../sources/ask.js';
import type { LogSource, Span } from '../../sources/source.js';
import type { StackMapper } from '../../stacks/source-maps.js';
import { clearProgress } from '../progress.js';

export interface Questions {
  /** Throws at once if `filter` is not the JSON of `entryFilter`'s options. */
  problems(query: URLSearchParams): Promise<ProblemList>;
  /** JSON Lines. */
  records(query: URLSearchParams): AsyncIterable<string>;
}

const OCCURRENCES = 20;

/** `span` bounds every question. */
export function questionsFor(source: LogSource, span: Span, mapStacks: StackMapper | undefined): Questions {
  let last: { key: string; answer: Promise<ProblemAnswer> } | undefined;

  function ask(given: EntryFilterOptions): Promise<ProblemAnswer> {
    const options = { ...given, start: given.start ?? span.start, end: given.end ?? span.end };
    const filter = Object.values(options).some((value) => value !== undefined) ? entryFilter(options) : undefined;
    const isNarrowed = testsMoreThanTime(options);
    return askProblems(source, { span: options, isNarrowed, filter, mapStacks, occurrences: OCCURRENCES });
  }

  async function listOf(asked: Promise<ProblemAnswer>, query: URLSearchParams): Promise<ProblemList> {
    const answer = await asked.finally(clearProgress);
    if (query.has('clues')) await answer.addClues().finally(clearProgress);
    return answer.list(query.has('all'));
  }

  return {
    problems(query) {
      // Clues take longer, so a page asks for them next, with the same `id`.
      const filter = query.get('filter') ?? '{}';
      const key = query.has('id') ? `${query.get('id')} ${filter}` : '';
      if (!key || last?.key !== key) last = { key, answer: ask(JSON.parse(filter) as EntryFilterOptions) };
      return listOf(last.answer, query);
    },

    async *records(query) {
      for await (const records of source.records({ scopes: query.getAll('scope'), tasks: query.getAll('task') }))
        yield records.map((record) => `${JSON.stringify(record)}\n`).join('');
      clearProgress();
    },
  };
}
