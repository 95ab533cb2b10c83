// The words of an alert. Users' text is on lines of its own kind, where it can pass for nothing else.

import type { LogRecord } from '../../core/index.js';
import { escapeControls, formatLine } from '../../core/internal.js';
import { clueText } from '../../problems/clues/clues.js';
import { describeFailure } from '../../problems/describe.js';
import { isFailedRequest, matchRequests } from '../../problems/requests.js';
import type { JudgedProblem } from '../../problems/status/status.js';
import { isCrashOrFreeze } from '../../read/records.js';
import type { Step, Story } from '../../problems/story.js';
import { cutText } from '../sinks/trim.js';
import type { AlertKind, News } from './news.js';
import { SPELL_MINUTES } from './rate.js';

const MAX_SUBJECT = 150;
const MAX_STORY = 50;
/** How many of those steps may be taken from what led to the failure, for what its task did next. */
const MAX_AFTER = 10;
const MAX_LINE = 500;
const MAX_FAILURE = 4000;

const HEADINGS: Record<AlertKind, string> = { new: 'New problem', regressed: 'Regression', rising: 'Sharp rise' };

/** What `alertSink` gives to `send`. */
export interface Alert {
  /** 'new' for a problem's first failure, 'regressed' if a resolved one is back, and 'rising' for a sharp rise. */
  readonly kind: AlertKind;
  /** As far as the sink's latest records show it. */
  readonly problem: JudgedProblem;
  /** One short line, which is safe in a mail header. */
  readonly subject: string;
  /** Plain text: the problem, where it happened, and the records that led to it. */
  readonly text: string;
}

function shorten(text: string, max: number): string {
  return (text.length > max ? `${cutText(text, max - 1)}…` : text).replace(/\p{Surrogate}/gu, '\ufffd');
}

/** Another task or an earlier failure is one line, with no stack. */
function stepText({ record, folded }: Step, show: (record: LogRecord) => LogRecord): string {
  if (!folded) return formatLine(show(record));
  const [line, thrown] = formatLine(record).split('\n    ', 2);
  const isSaid = !record.error || record.message.includes(record.error.message);
  return [line, !isSaid && thrown, folded.length > 1 && `(${folded.length} records)`].filter(Boolean).join(' ');
}

/** The last steps up to the failure, which stays however much of its task came after it. */
function storyLines({ steps, omitted }: Story, failure: LogRecord, show: (record: LogRecord) => LogRecord): string[] {
  const at = steps.findIndex(({ record }) => record === failure);
  const from = Math.max(0, Math.min(steps.length - MAX_STORY, at + MAX_AFTER + 1 - MAX_STORY));
  const countOf = (some: readonly Step[]): number => some.reduce((sum, { folded }) => sum + (folded?.length ?? 1), 0);
  const [earlier, later] = [omitted + countOf(steps.slice(0, from)), countOf(steps.slice(from + MAX_STORY))];
  return [
    ...(earlier ? [`${earlier} earlier records are in the log.`] : []),
    ...steps
      .slice(from, from + MAX_STORY)
      .map((step) => shorten(stepText(step, show), step.record === failure ? MAX_FAILURE : MAX_LINE)),
    ...(later ? [`${later} more records are in the log.`] : []),
  ];
}

/** `show` gives a record as it is to be printed. */
export function describeProblem(
  problem: JudgedProblem,
  { kind, occurrence, entry: { rate } }: News,
  story: Story,
  show: (record: LogRecord) => LogRecord,
): Alert {
  const { record, session, user, release, browser } = occurrence;
  const rise = `${rate.count} within ${SPELL_MINUTES} minutes, against a usual peak of ${Math.ceil(rate.peak)}`;
  const facts = {
    ...{
      Problem: problem.id,
      Failures: kind === 'rising' ? rise : `${problem.count}`,
      Where: problem.location,
      Page: record.page?.url,
    },
    ...{ Browser: browser, Release: release, User: user, Session: session, Task: record.task },
  };
  // The problem's own title is that of its latest failure, which need not be this one.
  const requests = story.steps.flatMap((step) => step.folded ?? step.record).filter(isFailedRequest);
  const own = isCrashOrFreeze(record)
    ? problem
    : describeFailure(story.failures, show, matchRequests(requests)(story.failures));
  const title = escapeControls(cutText(own.title, MAX_LINE));
  const lines = [
    `${HEADINGS[kind]}: ${title}`,
    '',
    ...Object.entries(facts).flatMap(([name, value]) =>
      value ? `${name}: ${escapeControls(cutText(value, MAX_LINE))}` : [],
    ),
    ...problem.clues.map((clue) => `Clue: ${escapeControls(clueText(clue))}`),
    '',
    ...storyLines(story, record, show),
  ];
  // A mail reader decodes whatever follows "=?" in a header.
  const subject = shorten(`${HEADINGS[kind]}: ${title.replaceAll('=?', '= ?')}`, MAX_SUBJECT);
  return { kind, problem, subject, text: shorten(`${lines.join('\n')}\n`, Infinity) };
}
