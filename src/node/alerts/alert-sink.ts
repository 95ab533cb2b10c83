import type { LogRecord, Sink, SinkOptions } from '../../core/index.js';
import {
  check,
  checkCount,
  checkFunction,
  checkKeys,
  createBudget,
  later,
  reportFault,
  sinkOptions,
} from '../../core/internal.js';
import { checkDelay } from '../../http/target-options.js';
import { createProblemFinder } from '../../problems/problem-finder.js';
import { isFailedRequest } from '../../problems/requests.js';
import { storyOf } from '../../problems/story.js';
import type { StackMapper } from '../../stacks/source-maps.js';
import { isCrash, isFailure } from '../../read/records.js';
import { batchSink } from '../sinks/batch-sink.js';
import { confirmable } from '../sinks/confirm.js';
import { MAX_WAITING } from '../sinks/text-sink.js';
import { type Alert, describeProblem } from './alert.js';

const HOUR = 3_600_000;
const MAX_KNOWN = 10_000;

export interface AlertSinkOptions extends SinkOptions {
  /** Sends one alert. If it throws, or returns a `Response` that is not ok, it is treated as `batchSink` treats it. */
  send(this: void, alert: Alert, options: { signal: AbortSignal }): unknown;
  /** Milliseconds to wait for the rest of a failure's records. Default: 2,000. */
  wait?: number;
  /** Default: 20. */
  maxPerHour?: number;
  /** The ids of problems that need no alert, such as those that had one before a restart. */
  known?: Iterable<string>;
  /** From `createStackMapper`. */
  mapStacks?: StackMapper;
}

/** Calls `send` once for each problem, as `hindlog problems` groups them, with the story of its first failure. */
export function alertSink(options: AlertSinkOptions): Sink {
  checkKeys(options, 'alertSink', ['send', 'wait', 'maxPerHour', 'known', 'mapStacks', 'level', 'filters']);
  const { send, maxPerHour = 20, known: given = [], mapStacks } = options;
  checkFunction(send, 'alertSink.send');
  if (mapStacks !== undefined) checkFunction(mapStacks, 'alertSink.mapStacks');
  check(typeof given === 'object' && given?.[Symbol.iterator], 'alertSink.known', given, 'a list of problem ids');
  const wait = checkDelay(options.wait ?? 2000, 'alertSink.wait');
  const mayAlert = createBudget(checkCount(maxPerHour, 'alertSink.maxPerHour'), HOUR / maxPerHour);
  const known = new Set(given);
  const maxKnown = known.size + MAX_KNOWN;
  const alerts = new WeakMap<LogRecord, Alert>();
  const mapped = new WeakMap<LogRecord, LogRecord>();
  const outbox = batchSink({
    name: 'alertSink',
    maxRecords: 1,
    format: (record) => alerts.get(record)!.text,
    send: ([item], request) => send(alerts.get(item!.record)!, request),
  });

  /** The latest records, in two generations, each of which holds at most MAX_WAITING characters of JSON. */
  let [older, newer]: [LogRecord[], LogRecord[]] = [[], []];
  let size = 0;
  let failures: LogRecord[] = [];
  let finder = createProblemFinder();
  let searching = Promise.resolve();
  let searches = 0;
  let cancelSearch: (() => void) | undefined;

  async function findNewProblems(records: LogRecord[], log: LogRecord[], problems: typeof finder): Promise<void> {
    for (const record of records) {
      if (mapStacks) mapped.set(record, await mapStacks(record).catch(() => record));
      problems.add(record, mapped.get(record));
    }
    const fresh = new Set(records);
    for (const problem of problems.list()) {
      const { id, occurrences } = problem;
      // Messages that turn out to be one problem get a new id together.
      const isNew = !known.has(id) && !occurrences.some(({ record }) => alerts.has(record));
      if (isNew && !occurrences.some(({ record }) => fresh.has(record))) continue;
      if (isNew && !mayAlert()) {
        reportFault(sink, 'alertSink has reached its maxPerHour. A problem that it skips is sent when it next happens');
        continue;
      }
      known.delete(id);
      if (known.add(id).size > maxKnown) known.delete(known.values().next().value!);
      if (!isNew) continue;
      const { record } = occurrences.at(-1)!;
      alerts.set(
        record,
        describeProblem(problem, storyOf(record, log), (each) => mapped.get(each) ?? each),
      );
      outbox.write(record);
    }
  }

  function search(): Promise<void> {
    cancelSearch?.();
    cancelSearch = undefined;
    if (!failures.length) return searching;
    const [records, log, problems] = [failures, [...older, ...newer], finder];
    failures = [];
    // Only a stack mapper that hangs lets searches pile up.
    if (searches > 10) {
      reportFault(sink, 'alertSink skips failures while its mapStacks does not answer');
      return Promise.resolve();
    }
    searches++;
    return (searching = searching
      .then(() => findNewProblems(records, log, problems))
      .catch((error: unknown) => reportFault(sink, 'alertSink failed: {error}', { error }))
      .finally(() => searches--));
  }

  function keep(record: LogRecord): void {
    // An alert that cannot be sent is no reason for another.
    if (record.logger === 'hindlog.sink' && record.message.startsWith('alertSink ')) return;
    if (size > MAX_WAITING) {
      void search();
      [older, newer, size, finder] = [newer, [], 0, createProblemFinder()];
    }
    size += JSON.stringify(record).length;
    newer.push(record);
    const isNews = isFailure(record) || isCrash(record);
    if (isNews || isFailedRequest(record)) failures.push(record);
    else finder.add(record);
    if (!isNews) return;
    cancelSearch ??= later(() => void search(), wait, true);
  }

  const sink: Sink = {
    ...sinkOptions(options, 'alertSink'),
    // A collector does not wait for an alert, and its senders do not pay for a mail server that is away.
    write: confirmable((record, receipt) => {
      keep(record);
      receipt?.resolve();
    }),
    flush: () => search().then(() => outbox.flush!()),
    close: () => search().then(() => outbox.close!()),
  };
  return sink;
}
