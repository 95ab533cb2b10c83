// The problems of a log that the page holds only a part of, as `hindlog view` counts them.

import { later } from '../../core/internal.js';
import { NO_PROBLEMS, type ProblemList } from '../../problems/problem.js';
import type { Get } from './follower.js';
import type { ProblemIndex, ProblemQuery } from './problem-index.js';
import type { SourceEvents } from './source.js';

/** After a new failure the server is asked again, but rests `times` as long as it took, and `least` milliseconds. */
const REST = { times: 8, least: 3000 };

export function createServedProblems(get: Get, { onChange, onNotice, onRecovery }: SourceEvents): ProblemIndex {
  let list = NO_PROBLEMS;
  let wanted: ProblemQuery | undefined;
  /** The query strings of the question that is wanted, and of the one that `list` answers. */
  let [question, answered] = ['', ''];
  /** The `newsCount` that the last question took in. */
  let known: number | undefined;
  let stopping = new AbortController();
  let running = Promise.resolve();

  async function ask(signal: AbortSignal): Promise<void> {
    const path = `problems?${question}&id=${Math.random()}`;
    // Clues take longer, so a first list comes without them.
    for (const each of answered === question ? [`${path}&clues`] : [path, `${path}&clues`]) {
      const answer = (await (await get(each, signal)).json()) as ProblemList;
      if (signal.aborted) return;
      [list, answered] = [answer, question];
      onChange();
    }
    onRecovery('problems');
  }

  /** What the first load brings is no news. */
  const newsCount = (): number | undefined => (wanted?.isLoading === false ? wanted.log.failureChanges : undefined);

  function keepAsking(signal: AbortSignal): Promise<void> {
    const began = performance.now();
    known = newsCount();
    let hasFailed = false;
    function askIfDue(): void {
      if (signal.aborted) return;
      if (hasFailed || known !== newsCount()) void keepAsking(signal);
      else later(askIfDue, REST.least);
    }
    return ask(signal)
      .catch(({ message }: Error) => {
        hasFailed = true;
        if (!signal.aborted) onNotice({ key: 'problems', message: `The problems cannot be counted: ${message}` });
      })
      .then(() => void later(askIfDue, Math.max(REST.least, REST.times * (performance.now() - began))));
  }

  return {
    get list() {
      return list;
    },
    get isPending() {
      return !answered || answered !== question;
    },
    update(query) {
      wanted = query;
      known ??= newsCount();
      const next = query ? `filter=${encodeURIComponent(JSON.stringify(query.options))}${query.all ? '&all' : ''}` : '';
      if (next === question) return running;
      stopping.abort();
      [question, stopping] = [next, new AbortController()];
      return query ? (running = keepAsking(stopping.signal)) : running;
    },
  };
}
