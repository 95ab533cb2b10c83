// The story of a failure whose records the page may not hold, fetched from `hindlog view` when it is opened.

import type { LogRecord } from '../../core/index.js';
import { later } from '../../core/internal.js';
import { isOwnStep, type Scopes, type Story } from '../../problems/story.js';
import { readLog } from '../../read/read.js';
import { askStory } from '../../sources/ask.js';
import type { Get } from './follower.js';
import { Log } from './log.js';
import type { SourceEvents } from './source.js';

export interface ToldStory {
  readonly story: Story;
  /** Has the story's tasks. */
  readonly log: Log;
}

const RETRY = 3000;

/** Returns a function that gives undefined until the story has come, and then the same object. */
export function createServedStories(get: Get, events: SourceEvents): (failure: LogRecord) => ToldStory | undefined {
  let last: { failure: LogRecord; stopping: AbortController; told?: ToldStory } | undefined;

  async function fetchStory(failure: LogRecord, signal: AbortSignal): Promise<ToldStory> {
    async function* records({ scopes, tasks }: Scopes): AsyncGenerator<LogRecord[]> {
      const query = new URLSearchParams([...scopes.map((id) => ['scope', id]), ...tasks.map((id) => ['task', id])]);
      yield* readLog((await get(`records?${query}`, signal)).body!) as AsyncGenerator<LogRecord[]>;
    }
    const [story, log] = [await askStory({ records }, failure), new Log()];
    for (const step of story.steps) if (isOwnStep(step, story)) log.add(step.record);
    return { story, log };
  }

  return (failure) => {
    if (last?.failure === failure) return last.told;
    last?.stopping.abort();
    const asked: typeof last = (last = { failure, stopping: new AbortController() });
    fetchStory(failure, asked.stopping.signal).then(
      (told) => {
        asked.told = told;
        events.onRecovery('story');
        events.onChange();
      },
      ({ message }: Error) => {
        if (last !== asked) return;
        events.onNotice({ key: 'story', message: `The story cannot be fetched: ${message}` });
        // The next drawing asks again, if the story is still open.
        later(() => {
          if (last === asked) last = undefined;
          events.onChange();
        }, RETRY);
      },
    );
    return undefined;
  };
}
