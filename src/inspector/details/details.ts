// The pane beside the rows: one record in full and, for a failure, its story.

import type { LogRecord } from '../../core/index.js';
import { isCrash, isCrashOrFreeze, isFreeze } from '../../read/records.js';
import { firstRecord } from '../../tree/tasks/task.js';
import { releasedMark, short, statusOf } from '../ui/cells.js';
import { button, fill, h } from '../ui/dom.js';
import {
  causeSection,
  crashSection,
  dataSections,
  pageSection,
  profileSection,
  recordSection,
  taskSection,
} from './sections.js';
import type { Source } from '../data/source.js';
import { hasStory } from '../data/log.js';
import type { Answers } from '../data/answers.js';
import type { ProblemPlace } from '../views/problems-view.js';
import { createProblemSummary, type SummaryEvents } from './problem-summary.js';
import { samplesOf } from './stacks.js';
import { storySection } from './story-section.js';
import { wholeText } from './values.js';

export interface Details {
  readonly element: HTMLElement;
  /** Draws again only if the record or its story has changed, so that what the user opened stays open. */
  show(record: LogRecord | undefined, source: Source, place: ProblemPlace | undefined): void;
}

export interface DetailsEvents extends SummaryEvents {
  readonly onClose: () => void;
  readonly storyOf: Answers['storyOf'];
  readonly onShowTask: (record: LogRecord) => void;
}

/** A longer message gets a paragraph of its own. */
const MAX_TITLE = 120;

/** The record itself if it is a profile, or else the profile of the action that it begins or ends. */
function profileOf(record: LogRecord, inTask: readonly LogRecord[] = []): LogRecord | undefined {
  const isProfile = (each: LogRecord): boolean => each.action === record.action && samplesOf(each).length > 0;
  return isProfile(record) ? record : record.status && inTask.find(isProfile);
}

export function createDetails({ onClose, onShowTask, storyOf, ...events }: DetailsEvents): Details {
  const summary = createProblemSummary(events);
  const sections = h('div');
  const title = h('h2');
  const content = h(
    'div',
    { class: 'content', tabindex: '0', role: 'group', 'aria-label': 'The selected record' },
    summary.element,
    sections,
  );
  const element = h(
    'section',
    { class: 'details', hidden: '' },
    h('div', 'title', title, button('Close', onClose, 'close')),
    content,
  );
  let drawnFrom: unknown[] = [];

  return {
    element,
    show(record, source, place) {
      summary.show(place);
      element.hidden = !record;
      if (!record) return void (drawnFrom = []);
      const { mapStacks } = source;
      const isStory = hasStory(record);
      const { story, log } = (isStory && storyOf(record)) || { story: undefined, log: source.log };
      const ofTasks = (story?.tasks ?? [record.task]).flatMap((id) => log.ofTask(id) ?? []);
      const clues = place?.problem.clues.map(({ text }) => text) ?? [];
      const from = [record, mapStacks, story, clues.join(), ...ofTasks];
      if (from.length === drawnFrom.length && from.every((each, at) => each === drawnFrom[at])) return;
      const top = record === drawnFrom[0] ? content.scrollTop : 0;
      drawnFrom = from;

      const tasks = ofTasks.map(({ task }) => task);
      const { level, message } = record;
      const isLong = message.length > MAX_TITLE || message.includes('\n');
      const headline = `${message.slice(0, MAX_TITLE)}${message.length > MAX_TITLE ? '…' : ''} ${statusOf(record) ?? ''}`;
      element.setAttribute('aria-label', isStory ? 'Story' : 'Details');
      fill(
        title,
        h('span', `badge ${level}`, isCrash(record) ? 'crash' : isFreeze(record) ? 'freeze' : level),
        releasedMark(record),
        short(headline.trim()),
      );
      const [cause, facts] = [h('div', '', causeSection(record)), h('div', '', recordSection(record, record))];
      const profile = profileOf(record, log.ofTask(record.task)?.records);
      const costs = h('div', '', profileSection(profile));
      const data = dataSections(record, tasks[0], events.onPick);
      // Without an error, the fields are what says why.
      const dataFirst = !isStory || (!record.error && !isCrashOrFreeze(record));
      const inTasks = tasks.map((task) =>
        taskSection(task, record, clues, () =>
          onShowTask(record.task === task.id ? record : firstRecord(task.children[0]!)),
        ),
      );
      fill(
        sections,
        isLong && h('pre', 'whole', wholeText(message)),
        cause,
        costs,
        crashSection(record),
        ...(dataFirst ? data : []),
        story ? storySection(story, record, clues) : isStory && h('p', 'soft', 'Fetching the story…'),
        pageSection(record, clues),
        ...inTasks,
        ...(dataFirst ? [] : data),
        facts,
      );
      content.scrollTop = top;
      if (profile) void mapStacks(profile).then((mapped) => fill(costs, profileSection(mapped)));
      if (!record.error && !record.site) return;
      void mapStacks(record).then((mapped) => {
        fill(cause, causeSection(mapped));
        if (record.site) fill(facts, recordSection(mapped, record));
      });
    },
  };
}
