// The steps that led to a failure.

import type { LogRecord } from '../../core/index.js';
import { isOwnStep, MAX_STEPS, type Step, type Story } from '../../problems/story.js';
import { isFailure } from '../../read/records.js';
import { durationText } from '../../tree/print/duration.js';
import { counted, recordSummary, threadLabel } from '../ui/cells.js';
import { type Child, disclosure, h } from '../ui/dom.js';
import { clueMark, cluesIn } from './clue-mark.js';
import { section } from './sections.js';

/** Earlier steps wait behind a click, so that those nearest to the failure are in sight. */
const OPEN_STEPS = 30;
const MAX_FOLDED = 200;

export function storySection(story: Story, failure: LogRecord, clues: readonly string[]): HTMLElement {
  // The failure and the actions of its task have sections of their own.
  const steps = story.steps.filter(
    (step) => !isOwnStep(step, story) || !(step.record.status || story.failures.includes(step.record)),
  );
  // Fields of the whole app, such as its release, would stand on every line.
  const isEverywhere = (key: string): boolean =>
    steps.filter(({ record }) => key in record.fields).length * 2 > steps.length;
  const known = Object.fromEntries(
    Object.entries(failure.fields).filter(([key]) => steps.length > 1 && isEverywhere(key)),
  );

  // A clue marks the first step that has it. An app-wide field would mark them all.
  const marks = new Map<Step, string[]>();
  let unmarked = clues;
  for (const step of steps) {
    const found = cluesIn(step.folded ?? [step.record], unmarked);
    if (found.length) marks.set(step, found);
    unmarked = unmarked.filter((clue) => !found.includes(clue));
  }

  function inside(records: readonly LogRecord[]): HTMLElement {
    const left = records.length - MAX_FOLDED;
    const rows = records.slice(0, MAX_FOLDED).map((record) => rowOf({ record }));
    return h(
      'div',
      '',
      h('ol', 'steps timed', ...rows),
      left > 0 && h('p', 'soft', `and ${counted(left, 'more record')}`),
    );
  }

  function rowOf(step: Step): HTMLElement {
    const { record, folded = [] } = step;
    const before = failure.time - record.time;
    const when = h('span', 'when', before ? `${before > 0 ? '−' : '+'}${durationText(Math.abs(before))}` : '0 ms');
    const level = isFailure(record) ? 'error' : record.level === 'warn' && 'warn';
    const parts: Child[] = [
      clueMark(marks.get(step) ?? []),
      level && h('span', `badge ${level}`, level),
      ...recordSummary(record, marks.has(step) ? undefined : known),
      ' ',
      record.source !== failure.source && threadLabel(record.source),
    ];
    if (folded.length < 2) return h('li', '', when, h('span', '', ...parts));
    const summary = h('summary', '', ...parts, h('span', 'soft', ` ${counted(folded.length, 'record')}`));
    return h(
      'li',
      '',
      when,
      disclosure(summary, () => inside(folded)),
    );
  }

  const list = (some: readonly Step[]): HTMLElement => h('ol', 'steps timed', ...some.map(rowOf));
  const earlier = steps.slice(0, -OPEN_STEPS);
  const summary = h(
    'summary',
    '',
    clueMark(earlier.flatMap((step) => marks.get(step) ?? [])),
    counted(earlier.length, 'earlier step'),
  );
  const cut = `${counted(story.omitted, 'earlier record')} left out: a story has at most ${MAX_STEPS} steps.`;
  return section(
    'led',
    'What led to it',
    story.omitted > 0 && h('p', 'soft', cut),
    earlier.length > 0 && disclosure(summary, () => list(earlier)),
    steps.length
      ? list(steps.slice(-OPEN_STEPS))
      : h('p', 'soft', 'Nothing was logged before it. With tracking on, the debug records before a failure show here.'),
  );
}
