// The three ways in which our own records wait to be written: not at all, until their task ends, or until the log does.

import type { LogRecord } from '../../core/index.js';
import { recordAsEliot, taskAsEliot } from '../eliot/export.js';
import { createSelector, type SelectOptions } from './select.js';
import { createFirstSight } from '../../read/duplicates.js';
import { hasPlaces } from '../../stacks/frames.js';
import type { StackMapper } from '../../stacks/source-maps.js';
import { gatherLive, gatherWhole, type Item } from '../tasks/gather.js';
import { isCrash, isFailure } from '../../read/records.js';
import { releasedFor } from './released.js';
import { hasFailed, prune, type Task } from '../tasks/task.js';
import type { Style } from './drawing.js';
import { jsonLine } from './json-line.js';
import { createRecordText } from './record-text.js';
import { createSessionFields } from './session-fields.js';
import { asTrace } from './trace-events.js';

export interface WriterOptions extends SelectOptions {
  readonly format: string;
  readonly mapStacks: StackMapper | undefined;
}

export interface Writer {
  add(record: LogRecord, matches: boolean): void;
  /** The text that is ready. */
  take(atEnd: boolean): Promise<Iterable<string>>;
  /** Milliseconds until there will be text without more input. */
  readonly dueIn?: () => number;
  hasWritten: boolean;
}

/** How many of the latest records a story from a pipe is looked for in. */
const LIVE_WINDOW = 4000;
const LIVE_SESSIONS = 10_000;

export function* map<From, To>(items: Iterable<From>, change: (item: From) => To): Generator<To> {
  for (const item of items) yield change(item);
}

function isChosen(task: Task, { failed, slowerThan = -Infinity }: WriterOptions): boolean {
  return (!failed || task.failed) && task.duration > slowerThan;
}

async function mapAll(entries: readonly { record: LogRecord }[], { mapStacks }: WriterOptions): Promise<void> {
  if (mapStacks) for (const entry of entries) if (hasPlaces(entry.record)) entry.record = await mapStacks(entry.record);
}

export function createLineWriter(options: WriterOptions): Writer {
  const batch: { record: LogRecord }[] = [];
  return {
    hasWritten: false,
    add: (record, matches) => void (matches && batch.push({ record })),
    async take() {
      await mapAll(batch, options);
      this.hasWritten ||= batch.length > 0;
      return map(batch.splice(0), ({ record }) => jsonLine(record));
    },
  };
}

export function createWholeWriter(options: WriterOptions, style: Style): Writer {
  const selector = createSelector(options);
  return {
    hasWritten: false,
    add: (record, matches) => selector.add(record, matches),
    async take(atEnd) {
      if (!atEnd) return [];
      const isFirst = createFirstSight();
      const entries = selector.finish().filter(({ record }) => isFirst(record));
      await mapAll(entries, options);
      const hidden = new Set(entries.filter(({ shown }) => !shown).map(({ record }) => record));
      const inStories = new Set(entries.filter(({ inStory }) => inStory).map(({ record }) => record.task));
      const records = entries.map(({ record }) => record);
      const items = gatherWhole(records).flatMap((item): Item[] => {
        if ('record' in item) return [item];
        if (!isChosen(item.task, options) && !inStories.has(item.task.id)) return [];
        const task = hidden.size ? prune(item.task, (record) => !hidden.has(record)) : item.task;
        return task ? [{ task }] : [];
      });
      this.hasWritten = items.length > 0;

      if (options.format === 'trace') return asTrace(items);
      if (options.format === 'eliot')
        return map(items, (item) => ('task' in item ? taskAsEliot(item.task) : recordAsEliot(item.record)));
      if (options.format === 'ndjson') {
        const chosen = new Set(items.map((item) => 'task' in item && item.task.id));
        return map(records, (record) => (chosen.has(record.task!) && !hidden.has(record) ? jsonLine(record) : ''));
      }
      const sessions = createSessionFields(Infinity);
      for (const record of records) sessions.learn(record);
      return map(items, createRecordText(style, sessions));
    },
  };
}

export function createLiveWriter(options: WriterOptions, style: Style): Writer {
  const { failed, slowerThan, stories } = options;
  const gatherer = gatherLive((task) => isChosen(task, options));
  const sessions = createSessionFields(LIVE_SESSIONS);
  const text = createRecordText(style, sessions);
  const batch: { record: LogRecord; shown: boolean }[] = [];
  let recent: typeof batch = [];

  function showStories(): void {
    // Whether a task is slow is known only when it ends.
    const isWanted = (record: LogRecord): boolean =>
      slowerThan === undefined && (failed ? hasFailed(record) : isFailure(record) || isCrash(record));
    const failures = batch.filter(({ record, shown }) => shown && isWanted(record)).map(({ record }) => record);
    if (failures.length) {
      const log = [...recent, ...batch].map(({ record }) => record);
      const { has } = releasedFor(failures, log);
      for (const entry of recent) if (!entry.shown && (entry.shown = has(entry.record))) gatherer.show(entry.record);
      for (const entry of batch) entry.shown ||= has(entry.record);
    }
    for (const entry of batch) recent.push(entry);
    if (recent.length > 2 * LIVE_WINDOW) recent = recent.slice(-LIVE_WINDOW);
  }

  return {
    hasWritten: false,
    dueIn: () => gatherer.dueIn(),
    add(record, matches) {
      batch.push({ record, shown: matches && (record.task !== undefined || (!failed && slowerThan === undefined)) });
    },
    async take(atEnd) {
      await mapAll(batch, options);
      if (stories) showStories();
      for (const { record, shown } of batch.splice(0)) {
        sessions.learn(record);
        gatherer.add(record, shown);
      }
      const items = gatherer.take(atEnd);
      this.hasWritten ||= items.length > 0;
      return map(items, text);
    },
  };
}
