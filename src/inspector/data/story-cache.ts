// Finding a story means going through the log, which is too slow to do each time that a large live one grows.

import type { LogRecord } from '../../core/index.js';
import { bearsOn, type Story, storyOf } from '../../problems/story.js';
import type { Log } from './log.js';

const isSameStory = (a: Story, b: Story): boolean =>
  a.omitted === b.omitted &&
  a.steps.length === b.steps.length &&
  a.failures.length === b.failures.length &&
  a.steps.every(({ record, folded }, at) => {
    const other = b.steps[at]!;
    return (
      record.source === other.record.source &&
      record.seq === other.record.seq &&
      folded?.length === other.folded?.length
    );
  });

/** Returns a function that gives the same object until the story changes. */
export function createStoryCache(): (failure: LogRecord, log: Log) => Story {
  let last: { failure: LogRecord; log: Log; added: number; story: Story } | undefined;
  return (failure, log) => {
    let story = last?.failure === failure && last.log === log ? last.story : undefined;
    const news = story && log.records.slice(Math.max(0, log.records.length - (log.added - last!.added)));
    if (!story || news!.some((record) => bearsOn(record, failure) || story!.tasks.includes(record.task!))) {
      const fresh = storyOf(failure, log.records);
      if (!story || !isSameStory(story, fresh)) story = fresh;
    }
    last = { failure, log, added: log.added, story };
    return story;
  };
}
