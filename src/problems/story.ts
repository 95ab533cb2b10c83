// Finds what belongs to a failure.

import type { Json, LogRecord } from '../core/index.js';
import { isObject } from '../core/internal.js';
import { addTo } from '../read/add-to.js';
import { isCrash, isFailure, sessionOf } from '../read/records.js';
import { linkFailures } from './failures.js';

export interface Story {
  /** The records that the failure left on its way up, innermost first. For a crash, its reports. */
  readonly failures: readonly LogRecord[];
  /** What the failure let out, in call order, after the notice of any that were lost. */
  readonly released: readonly LogRecord[];
  /** The ids of its task or, for a crash, of those that were open. */
  readonly tasks: readonly string[];
}

/** How far past a failure a worker's late records are looked for. */
const LOOK_AHEAD = 5000;

/** The first record of a release from a buffer that had rolled over. */
export const isReleaseMarker = ({ logger, fields }: LogRecord): boolean =>
  logger === 'hindlog.tracking' && 'dropped' in fields;

/** Within one millisecond, threads stay in the order of writing. A marker is made last, but tells of the beginning. */
const inCallOrder = (written: LogRecord[]): LogRecord[] =>
  written.sort(
    (a, b) =>
      +isReleaseMarker(b) - +isReleaseMarker(a) || a.time - b.time || (a.source === b.source ? a.seq - b.seq : 0),
  );

const textsOf = (values: unknown[]): string[] => [...new Set(values.filter((value) => typeof value === 'string'))];

function crashStory(crash: LogRecord, log: readonly LogRecord[]): Story {
  const { session } = crash.fields;
  const isReport = (record: LogRecord): boolean =>
    record === crash || (isCrash(record) && session !== undefined && record.fields.session === session);
  const failures = log.filter(isReport);
  // Only a later visit's report has the held records, which it writes just before itself.
  const report = failures.find(({ fields }) => typeof fields.released === 'number');
  const released: LogRecord[] = [];
  for (let at = report ? log.lastIndexOf(report) - 1 : -1; at >= 0; at--) {
    if (released.length >= (report!.fields.released as number)) break;
    if (log[at]!.released && log[at]!.session === session) released.push(log[at]!);
  }
  const actions = failures.flatMap(({ fields }) => (Array.isArray(fields.actions) ? (fields.actions as Json[]) : []));
  return {
    failures,
    released: inCallOrder(released.reverse()),
    tasks: textsOf(actions.map((action) => isObject(action) && action.task)),
  };
}

/** A release is written just before its failure. */
function* releasedBefore(index: number, log: readonly LogRecord[]): Generator<LogRecord> {
  for (let at = index - 1; at >= 0; at--) {
    const record = log[at]!;
    if (!record.released && record.logger !== 'hindlog.tracking') return;
    yield record;
  }
}

/** A worker's records can arrive after the failure that they came before. */
function* releasedAfter(index: number, log: readonly LogRecord[]): Generator<LogRecord> {
  const failure = log[index]!;
  for (let at = index + 1; at < Math.min(log.length, index + LOOK_AHEAD); at++) {
    const record = log[at]!;
    if (isFailure(record) && !record.released) return;
    if (record.released && record.source !== failure.source && record.time <= failure.time) yield record;
  }
}

/** Gives the story of any failure in `log`, which holds one session in the order of writing. */
function createStoryFinder(log: readonly LogRecord[]): (failure: LogRecord, skip?: ReadonlySet<string>) => Story {
  const positions = new Map(log.map((record, index) => [record, index]));
  const ofTask = new Map<string, LogRecord[]>();
  for (const record of log) if (record.task !== undefined) addTo(ofTask, record.task, record);
  const failureOf = new Map<LogRecord, readonly LogRecord[]>();
  for (const { records } of linkFailures(log.filter((record) => isFailure(record) && !isCrash(record))))
    for (const record of records) failureOf.set(record, records);

  /** The record that a marker's release led up to. */
  function causeOf(marker: LogRecord): LogRecord {
    let at = positions.get(marker) ?? log.length;
    while (log[at] && (log[at]!.released || isReleaseMarker(log[at]!))) at++;
    return log[at] ?? marker;
  }

  return (asked, skip) => {
    const record = isReleaseMarker(asked) ? causeOf(asked) : asked;
    if (isCrash(record)) return crashStory(record, log);
    const failures = failureOf.get(record) ?? [record];
    const tasks = textsOf(failures.map(({ task }) => task));
    const inTasks = tasks.flatMap((task) => (skip?.has(task) ? [] : (ofTask.get(task) ?? [])));
    const released = new Set(inTasks.filter((each) => each.released));
    for (const each of new Set([...failures, ...inTasks.filter(isFailure)])) {
      const index = positions.get(each);
      if (index === undefined) continue;
      // An uncaught error releases every task's records. Any other failure leaves its siblings' alone.
      const mayBeOurs = ({ task }: LogRecord): boolean =>
        task === undefined || task === each.task || each.logger === 'hindlog.uncaught';
      for (const held of releasedBefore(index, log)) if (each.task === undefined || mayBeOurs(held)) released.add(held);
      for (const held of releasedAfter(index, log)) if (mayBeOurs(held)) released.add(held);
    }
    for (const each of failures) released.delete(each);
    return {
      failures,
      released: inCallOrder([...released].sort((a, b) => positions.get(a)! - positions.get(b)!)),
      tasks,
    };
  };
}

/** `log` is in the order of writing, and holds `failure`. All its records, and its release's marker, have the same story. */
export function storyOf(failure: LogRecord, log: readonly LogRecord[]): Story {
  const session = sessionOf(failure);
  return createStoryFinder(log.filter((record) => sessionOf(record) === session))(failure);
}

/** The stories of many failures at once: a test for their records, and their tasks. */
export function storiesOf(
  failures: readonly LogRecord[],
  log: readonly LogRecord[],
): { has: (record: LogRecord) => boolean; tasks: ReadonlySet<string> } {
  const logs = new Map(failures.map((failure) => [sessionOf(failure), [] as LogRecord[]]));
  for (const record of log) logs.get(sessionOf(record))?.push(record);
  const finders = new Map(Array.from(logs, ([session, records]) => [session, createStoryFinder(records)]));
  const [records, tasks, interrupted] = [new Set<LogRecord>(), new Set<string>(), new Set<string>()];
  for (const failure of failures) {
    if (records.has(failure)) continue;
    // The rest of a task's story is the same for each of its failures.
    const story = finders.get(sessionOf(failure))!(failure, tasks);
    for (const record of [...story.failures, ...story.released]) records.add(record);
    for (const task of story.tasks) for (const set of isCrash(failure) ? [tasks, interrupted] : [tasks]) set.add(task);
  }
  const has = (record: LogRecord): boolean =>
    records.has(record) ||
    (record.released ? tasks : record.status ? interrupted : undefined)?.has(record.task!) === true;
  return { has, tasks };
}
