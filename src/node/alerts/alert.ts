// The words of an alert. Users' text is on lines of its own kind, where it can pass for nothing else.

import type { LogRecord } from '../../core/index.js';
import { escapeControls, formatLine } from '../../core/internal.js';
import { describeFailure } from '../../problems/fingerprint.js';
import type { Problem } from '../../problems/problem.js';
import { isCrash } from '../../read/records.js';
import { storyOf } from '../../problems/story.js';
import { cutText } from '../sinks/trim.js';

const MAX_SUBJECT = 150;
const MAX_STORY = 50;
const MAX_LINE = 500;
const MAX_FAILURE = 4000;

export interface Alert {
  readonly problem: Problem;
  /** One short line, which is safe in a mail header. */
  readonly subject: string;
  /** Plain text: the problem, where it happened, and the records that led to it. */
  readonly text: string;
}

function shorten(text: string, max: number): string {
  return (text.length > max ? `${cutText(text, max - 1)}…` : text).replace(/\p{Surrogate}/gu, '\ufffd');
}

/** The failure's records, what it released and the rest of its task, in the order of the calls. */
export function recordsOfStory(failure: LogRecord, log: readonly LogRecord[]): LogRecord[] {
  const { failures, released, tasks } = storyOf(failure, log.includes(failure) ? log : [...log, failure]);
  const inTasks = log.filter(({ task }) => task !== undefined && tasks.includes(task));
  return [...new Set([...released, ...inTasks, ...failures])].sort(
    (a, b) => a.time - b.time || (a.source === b.source ? a.seq - b.seq : 0),
  );
}

/** `show` gives a record as it is to be printed. */
export function describeProblem(problem: Problem, story: LogRecord[], show: (record: LogRecord) => LogRecord): Alert {
  const { record, session, user, release, browser } = problem.occurrences.at(-1)!;
  const facts = {
    ...{ Problem: problem.id, Failures: `${problem.count}`, Where: problem.location, Page: record.page?.url },
    ...{ Browser: browser, Release: release, User: user, Session: session, Task: record.task },
  };
  // The failure itself stays, however much of its task came after it.
  const from = Math.max(0, Math.min(story.length - MAX_STORY, story.indexOf(record)));
  const shown = story.slice(from, from + MAX_STORY);
  // The problem's own title is that of its latest failure, which need not be this one.
  const own = isCrash(record) ? problem : describeFailure([record], show);
  const title = escapeControls(cutText(own.title, MAX_LINE));
  const lines = [
    `New problem: ${title}`,
    '',
    ...Object.entries(facts).flatMap(([name, value]) =>
      value ? `${name}: ${escapeControls(cutText(value, MAX_LINE))}` : [],
    ),
    '',
    ...shown.map((each) => shorten(formatLine(show(each)), each === record ? MAX_FAILURE : MAX_LINE)),
    ...(shown.length < story.length ? [`${story.length - shown.length} more records are in the log.`] : []),
  ];
  // A mail reader decodes whatever follows "=?" in a header.
  const subject = shorten(`New problem: ${title.replaceAll('=?', '= ?')}`, MAX_SUBJECT);
  return { problem, subject, text: shorten(`${lines.join('\n')}\n`, Infinity) };
}
