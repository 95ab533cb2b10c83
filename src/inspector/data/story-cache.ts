// Finding a story means indexing its session, which is too slow to do each time that a large live log grows.

import type { LogRecord } from '../../core/index.js';
import { isCrash, sessionOf } from '../../read/records.js';
import { isReleaseMarker, type Story, storyOf } from '../../problems/story.js';
import { hasStory, type Log } from './log.js';

/** A record from longer after a failure, in milliseconds, is no part of it unless it is in its task. */
const AFTERMATH = 60_000;

const mayBeInStory = (record: LogRecord): boolean => !!record.released || hasStory(record) || isReleaseMarker(record);

/** Of each run of ordinary records only the last is kept, to show where a release begins. */
function condense(records: readonly LogRecord[], session: string | undefined): LogRecord[] {
  const kept: LogRecord[] = [];
  let ordinary: LogRecord | undefined;
  for (const record of records) {
    if (sessionOf(record) !== session) continue;
    if (mayBeInStory(record)) {
      if (ordinary) kept.push(ordinary);
      kept.push(record);
      ordinary = undefined;
    } else ordinary = record;
  }
  return kept;
}

/** Returns a function that gives the same object until a record comes that could change the story. */
export function createStoryCache(): (failure: LogRecord, log: Log) => Story {
  let last: { failure: LogRecord; log: Log; added: number; story: Story } | undefined;
  return (failure, log) => {
    const session = sessionOf(failure);
    const isNear = (record: LogRecord): boolean =>
      record.time <= failure.time + AFTERMATH || last!.story.tasks.includes(record.task!);
    const matters = (record: LogRecord): boolean =>
      mayBeInStory(record) && sessionOf(record) === session && (isNear(record) || isCrash(record));
    const isSame = last?.failure === failure && last.log === log;
    const news = isSame ? log.records.slice(Math.max(0, log.records.length - (log.added - last!.added))) : undefined;
    const story = news && !news.some(matters) ? last!.story : storyOf(failure, condense(log.records, session));
    last = { failure, log, added: log.added, story };
    return story;
  };
}
