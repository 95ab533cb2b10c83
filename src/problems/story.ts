// A story is what a session logged before a failure, with the failure's task in full. Every reader tells it by this rule.

import type { LogRecord } from '../core/index.js';
import { isObject } from '../core/internal.js';
import { addTo } from '../read/add-to.js';
import { createFirstSight } from '../read/duplicates.js';
import { isCrash, isCrashOrFreeze, isFailure, isFreeze, sessionOf } from '../read/records.js';
import { inCallOrder, isUpTo } from './call-order.js';
import { linkCrashes } from './crashes.js';
import { linkFailures } from './failures.js';

export interface Step {
  /** For a folded task, its outermost action's last record, with the inputs added. */
  readonly record: LogRecord;
  /** For another task or an earlier failure, all the records that this step stands for. */
  readonly folded?: readonly LogRecord[];
}

export interface Story {
  /** The records that the failure left on its way up, innermost first. For a crash or a freeze, its reports. */
  readonly failures: readonly LogRecord[];
  /** The ids of its tasks or, for a crash or a freeze, of those that were open. */
  readonly tasks: readonly string[];
  /** In call order, with the failure's own records and those of its tasks. */
  readonly steps: readonly Step[];
  /** How many earlier records the bound has cut. */
  readonly omitted: number;
}

/** The most steps beside the failure and its tasks. */
export const MAX_STEPS = 500;
/** How many records on each side of a failure are kept while its story is gathered. */
const MAX_GATHERED = 20_000;
/** For how many milliseconds a failure can go on leaving records outside its task. */
const AFTERMATH = 60_000;

/** Records of one story have this in common. Where there are no pages, as on a server, the process stands for the session. */
export const scopeOf = (record: LogRecord): string => sessionOf(record) ?? record.source;

export function tasksOf(failure: LogRecord): string[] {
  const { actions } = failure.fields;
  const open = isCrashOrFreeze(failure) && Array.isArray(actions) ? actions.filter(isObject) : [];
  return (isCrashOrFreeze(failure) ? open : [failure])
    .map(({ task }) => task)
    .filter((task) => typeof task === 'string');
}

/** Some sessions, each by its `scopeOf`, and some tasks. */
export interface Scopes {
  readonly scopes: readonly string[];
  readonly tasks: readonly string[];
}

/** Where the records of a failure's story are. */
export const scopesOf = (failure: LogRecord): Scopes => ({ scopes: [scopeOf(failure)], tasks: tasksOf(failure) });

/** Whether `record` can have any bearing on the story of `failure`. */
export function bearsOn(record: LogRecord, failure: LogRecord): boolean {
  if (scopeOf(record) !== scopeOf(failure)) return false;
  if (isCrash(failure) || isCrashOrFreeze(record) || isUpTo(record, failure)) return true;
  const mayBelong = isFailure(record) || !!record.released || record.task !== undefined;
  return mayBelong && record.time <= failure.time + AFTERMATH;
}

const isEnd = ({ status }: LogRecord): boolean => !!status && status !== 'started';
const endsTask = (record: LogRecord): boolean => isEnd(record) && record.parent === undefined;

function isOpen(task: readonly LogRecord[]): boolean {
  const ended = new Set(task.filter(isEnd).map(({ action }) => action));
  return !task.some(endsTask) || task.some(({ status, action }) => status === 'started' && !ended.has(action));
}

/** The one record that stands for a task. */
function summaryOf(task: readonly LogRecord[]): LogRecord {
  const start = task.find(({ status }) => status === 'started');
  const end = task.find(endsTask);
  if (!end) return start ?? task[0]!;
  return start && start.action === end.action ? { ...end, fields: { ...start.fields, ...end.fields } } : end;
}

/**
 * Makes one step of each task and of each failure among `others`, under the record that gives the step its place.
 * `isBlind` says that the failure does not know its task, so what was released from the open ones may explain it.
 */
function fold(others: readonly LogRecord[], isBlind: boolean): Map<LogRecord, Step> {
  const steps = new Map<LogRecord, Step>();
  const tasks = new Map<string, LogRecord[]>();
  for (const record of others) if (record.task !== undefined) addTo(tasks, record.task, record);
  const taken = new Set<LogRecord>();

  for (const { records } of linkFailures(others.filter(isFailure))) {
    const end = records.find((record) => record.task !== undefined && endsTask(record));
    // Without sessions, another task is another user's request.
    if (records.some(({ task, session }) => task !== undefined && session === undefined)) {
      for (const record of records) taken.add(record);
    } else if (end) {
      // The step of a task that failed stands for the uncaught error too.
      for (const record of records.filter(({ task }) => task === undefined)) {
        addTo(tasks, end.task!, record);
        taken.add(record);
      }
    } else {
      const record = records.find(({ error }) => error) ?? records[0]!;
      steps.set(record, { record, folded: records });
      for (const each of records) taken.add(each);
    }
  }

  for (const records of tasks.values()) {
    const isSuspect = isBlind && isOpen(records);
    const folded: LogRecord[] = [];
    for (const record of records) {
      if (isSuspect && record.released && !record.status) steps.set(record, { record });
      else if (record.task === undefined || !taken.has(record)) folded.push(record);
    }
    if (!folded.length || folded[0]!.session === undefined) continue;
    const record = summaryOf(folded);
    steps.set(folded.find(endsTask) ?? record, { record, folded });
  }

  for (const record of others) if (record.task === undefined && !taken.has(record)) steps.set(record, { record });
  return steps;
}

/** `log` is in call order. */
function failuresWith(asked: LogRecord, log: readonly LogRecord[]): readonly LogRecord[] {
  if (isCrashOrFreeze(asked)) return linkCrashes(log).find((reports) => reports.includes(asked)) ?? [asked];
  const isLinkable = (record: LogRecord): boolean =>
    isFailure(record) && !isCrashOrFreeze(record) && scopeOf(record) === scopeOf(asked);
  return linkFailures(log.filter(isLinkable)).find(({ records }) => records.includes(asked))?.records ?? [asked];
}

function tell(asked: LogRecord, log: readonly LogRecord[], forgotten: number): Story {
  const failures = failuresWith(asked, log);
  const tasks = new Set(failures.flatMap(tasksOf));
  const ofFailure = new Set(failures);
  const isOwn = (record: LogRecord): boolean => ofFailure.has(record) || tasks.has(record.task!);
  const [first, last] = [failures[0]!, failures[failures.length - 1]!];
  // What was held between the first record of a failure and its last was released by it too.
  const isBefore = (record: LogRecord): boolean =>
    failures.some(isCrash) ||
    (!isCrash(record) && (isUpTo(record, first) || (!!record.released && !isFreeze(last) && isUpTo(record, last))));
  const isBlind =
    isCrashOrFreeze(asked) || (!tasks.size && failures.some(({ logger }) => logger === 'hindlog.uncaught'));
  const others = log.filter((record) => !isOwn(record) && isBefore(record));
  const stepAt = fold(others, isBlind);

  let [toCut, omitted] = [stepAt.size - MAX_STEPS, forgotten];
  const steps: Step[] = [];
  for (const record of log) {
    const step = stepAt.get(record);
    if (step && toCut-- > 0) omitted += step.folded?.length ?? 1;
    else if (step) steps.push(step);
    else if (isOwn(record)) steps.push({ record });
  }
  return { failures, tasks: [...tasks], steps, omitted };
}

export interface StoryGatherer {
  /** Takes any record, in any order, and keeps only what the story may need. */
  add(record: LogRecord): void;
  story(): Story;
}

/** Finds one failure's story in a log of any size. Every record of the failure gives the same story. */
export function gatherStory(failure: LogRecord): StoryGatherer {
  const tasks = new Set(tasksOf(failure));
  const isFirst = createFirstSight(10 * MAX_GATHERED);
  isFirst(failure);
  const own = [failure];
  const after: LogRecord[] = [];
  let before: LogRecord[] = [];
  let forgotten = 0;

  function forgetOldest(): void {
    before = inCallOrder(before);
    const oldest = before.splice(0, before.length - MAX_GATHERED);
    forgotten += oldest.filter(({ task, session }) => task === undefined || session !== undefined).length;
  }

  return {
    add(record) {
      // A task can go on in another program, such as the server.
      const isInTask = tasks.has(record.task!);
      if (!(isInTask || bearsOn(record, failure)) || !isFirst(record)) return;
      if (isInTask) own.push(record);
      else if (isCrash(failure) || isUpTo(record, failure)) before.push(record);
      else if (after.length < MAX_GATHERED) after.push(record);
      if (before.length >= 2 * MAX_GATHERED) forgetOldest();
    },
    story: () => tell(failure, inCallOrder([...before, ...own, ...after]), forgotten),
  };
}

export function storyOf(failure: LogRecord, log: Iterable<LogRecord>): Story {
  const gatherer = gatherStory(failure);
  for (const record of log) gatherer.add(record);
  return gatherer.story();
}

/** Whether a step is the failure itself or part of its tasks, which readers draw as trees. */
export const isOwnStep = ({ record }: Step, { failures, tasks }: Story): boolean =>
  tasks.includes(record.task!) || failures.includes(record);
