// Keeps what a filter needs of a whole log: the records that match, the tasks around them and their failures' stories.

import type { LogRecord } from '../../core/index.js';
import { LogFileError } from '../../read/limits.js';
import { hasFailed } from '../tasks/task.js';
import { isCrash, isFailure } from '../../read/records.js';
import { releasedFor } from './released.js';

export interface SelectOptions {
  readonly failed: boolean;
  readonly slowerThan: number | undefined;
  readonly stories: boolean;
  /** The most to keep, as the length of the records' JSON. */
  readonly maxBytes: number;
}

export interface Selected {
  record: LogRecord;
  /** Its place in the input. */
  readonly index: number;
  /** Otherwise it is kept only for the shape of its task. */
  shown: boolean;
  inStory: boolean;
  kept: boolean;
}

export interface Selector {
  add(record: LogRecord, matches: boolean): void;
  /** In the order of the input. */
  finish(): Selected[];
}

interface Group {
  readonly entries: Selected[];
  kept: boolean;
  matched: boolean;
  failed: boolean;
  /** Its outermost action has ended. */
  ended: boolean;
  from: number;
  to: number;
}

/** A story is looked for this many records before and after its failure, and an ended task waits as long for a match. */
const WINDOW = 8000;
/** The most records of unfinished tasks that wait for a match. */
const MAX_WAITING = 100_000;
/** Aligning a task's actions can lengthen it by this many milliseconds. */
const SLACK = 100;
/** One record in this many is measured. It is prime, so that it does not fall in step with a log's pattern. */
const SAMPLE = 13;

export function createSelector({ failed, slowerThan, stories, maxBytes }: SelectOptions): Selector {
  const byTask = failed || slowerThan !== undefined;
  const kept: Selected[] = [];
  const keptTasks = new Map<string, Group>();
  const waiting = new Map<string, Group>();
  let window: Selected[] = [];
  let [read, searched, bytes] = [0, 0, 0];

  const groupOf = ({ task }: LogRecord): Group | undefined => keptTasks.get(task!) ?? waiting.get(task!);
  const isChosen = (group: Group | undefined, slack: number): boolean =>
    !byTask || (!!group && (!failed || group.failed) && group.to - group.from + slack > (slowerThan ?? -1));

  function keep(entry: Selected): void {
    if (entry.kept) return;
    entry.kept = true;
    if (kept.push(entry) % SAMPLE === 0) bytes += SAMPLE * JSON.stringify(entry.record).length;
    if (bytes <= maxBytes) return;
    const limit = Math.round(maxBytes / 1e5) / 10;
    throw new LogFileError(`the records to print are more than the limit of ${limit} MB. Use a narrower filter.`);
  }

  function keepTask(id: string, group: Group): void {
    group.kept = true;
    waiting.delete(id);
    keptTasks.set(id, group);
    group.entries.splice(0).forEach(keep);
  }

  function addToTask(id: string, entry: Selected): void {
    const { record } = entry;
    let group = groupOf(record);
    if (!group) {
      group = { entries: [], kept: false, matched: false, failed: false, ended: false, from: Infinity, to: -Infinity };
      waiting.set(id, group);
    }
    group.matched ||= entry.shown;
    group.failed ||= hasFailed(record);
    group.ended ||= !!record.status && record.status !== 'started' && record.parent === undefined;
    group.from = Math.min(group.from, record.time - (record.duration ?? 0));
    group.to = Math.max(group.to, record.time);
    if (group.kept) return keep(entry);
    group.entries.push(entry);
    if (group.matched && isChosen(group, SLACK)) keepTask(id, group);
  }

  function show(entry: Selected): void {
    const group = groupOf(entry.record);
    if (group && !group.kept) keepTask(entry.record.task!, group);
    keep(entry);
    entry.shown = entry.inStory = true;
  }

  /** Shows the stories of the matching failures that were read before `end`. */
  function searchStories(end: number): void {
    const isWanted = ({ record, index, shown, inStory }: Selected): boolean =>
      index >= searched &&
      index < end &&
      shown &&
      !inStory &&
      (isFailure(record) || isCrash(record)) &&
      isChosen(groupOf(record), 0);
    const failures = stories ? window.filter(isWanted).map(({ record }) => record) : [];
    searched = end;
    if (!failures.length) return;
    const log = window.map(({ record }) => record);
    const { has, tasks } = releasedFor(failures, log);
    // A failure's task can have begun long before the window.
    const older = [...tasks].flatMap((task) => waiting.get(task)?.entries ?? []);
    for (const entry of [...older, ...window]) if (has(entry.record)) show(entry);
  }

  function forget(before: number): void {
    window = window.filter(({ index }) => index >= before);
    let count = 0;
    for (const [id, { entries, ended }] of waiting) {
      if (ended && entries[entries.length - 1]!.index < before) waiting.delete(id);
      else count += entries.length;
    }
    for (const [id, { entries }] of waiting) {
      if (count <= MAX_WAITING) break;
      count -= entries.length;
      waiting.delete(id);
    }
  }

  return {
    add(record, matches) {
      const entry = { record, index: read++, shown: matches, inStory: false, kept: false };
      if (record.task !== undefined) addToTask(record.task, entry);
      else if (matches && !byTask) keep(entry);
      if (stories) window.push(entry);
      if (read % WINDOW) return;
      searchStories(read - WINDOW);
      forget(read - 2 * WINDOW);
    },
    finish() {
      searchStories(read);
      return kept.sort((a, b) => a.index - b.index);
    },
  };
}
