// Problems and stories come from the records in the page or, where those are only the newest, from the server.

import type { LogRecord } from '../../core/index.js';
import { createProblemIndex, type ProblemIndex } from './problem-index.js';
import { createServedProblems } from './served-problems.js';
import { createServedStories, type ToldStory } from './served-stories.js';
import type { Source, SourceEvents } from './source.js';
import { createStoryCache } from './story-cache.js';

export interface Answers extends ProblemIndex {
  /** Undefined while it is being fetched. */
  storyOf(this: void, failure: LogRecord): ToldStory | undefined;
}

export function createAnswers(source: Source, events: SourceEvents): Answers {
  const get = (path: string, signal?: AbortSignal): Promise<Response> => source.live!.askServer!(path, signal);
  const [own, served] = [createProblemIndex(events), createServedProblems(get, events)];
  const [ownStory, servedStory] = [createStoryCache(), createServedStories(get, events)];
  return {
    get list() {
      return (source.isPartial ? served : own).list;
    },
    get isPending() {
      return (source.isPartial ? served : own).isPending;
    },
    update(query) {
      void (source.isPartial ? own : served).update(undefined);
      return (source.isPartial ? served : own).update(query);
    },
    storyOf: (failure) =>
      source.isPartial ? servedStory(failure) : { story: ownStory(failure, source.log), log: source.log },
  };
}
