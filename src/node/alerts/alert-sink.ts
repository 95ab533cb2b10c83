import type { LogRecord, Sink, SinkOptions } from '../../core/index.js';
import { sinkOptions } from '../../core/for/sinks.js';
import {
  check,
  checkCount,
  checkFunction,
  checkKeys,
  createBudget,
  later,
  microtask,
  reportFault,
} from '../../core/internal.js';
import { checkDelay } from '../../http/target-options.js';
import { createFinder, type Finder } from '../../problems/finder.js';
import { isFailedRequest } from '../../problems/requests.js';
import type { Marks } from '../../problems/status/state.js';
import { judge, type JudgedProblem } from '../../problems/status/status.js';
import { storyOf } from '../../problems/story.js';
import type { StackMapper } from '../../stacks/source-maps.js';
import { isCrash, isFailure } from '../../read/records.js';
import { batchSink } from '../sinks/batch-sink.js';
import { confirmable } from '../sinks/confirm.js';
import { MAX_WAITING } from '../sinks/text-sink.js';
import { stateFile } from '../state/state-file.js';
import { type Alert, describeProblem } from './alert.js';
import { historyBeside, openHistory } from './history.js';
import { countIn, type News, newsOf } from './news.js';

const HOUR = 3_600_000;
/** Between alerts only the counts change, and losing the last few costs little. */
const SAVE_EVERY = 60_000;
const MAX_OCCURRENCES = 10;
const KEYS = ['send', 'wait', 'maxPerHour', 'state', 'history', 'known', 'mapStacks', 'level', 'filters'];

/** The options of `alertSink`. */
export interface AlertSinkOptions extends SinkOptions {
  /** Sends one alert. If it throws, or returns a `Response` that is not ok, it is treated as `batchSink` treats it. */
  send(this: void, alert: Alert, options: { signal: AbortSignal }): unknown;
  /** Milliseconds to wait for the rest of a failure's records. Default: 2,000. */
  wait?: number;
  /** Past this many, alerts are skipped, and sent when their problem next happens. Default: 20. */
  maxPerHour?: number;
  /** The file of resolved and muted problems, which need not exist yet. Default: 'hindlog-problems.json'. */
  state?: string;
  /**
   * The file in which the sink remembers the last 10,000 problems across restarts.
   * Default: if `state` is given, its name with `.alerts.json` for its ending, and otherwise none.
   */
  history?: string;
  /** The ids of problems that are not new. Default: none. */
  known?: Iterable<string>;
  /** From `createStackMapper`. Ids are those of `hindlog problems` only if both have the same maps. Default: none. */
  mapStacks?: StackMapper;
}

/**
 * Calls `send` once when a problem is new, once when a resolved one is back and once when one rises sharply, with the
 * story of a failure. It never does for a muted one. Give it every record, of which it keeps the latest 8 to 16 MiB.
 *
 * @example
 * ```ts
 * import { alertSink, createCollector } from 'hindlog/node';
 *
 * const alerts = alertSink({ state: 'hindlog-problems.json', send: ({ subject }) => console.log(subject) });
 * export const collector = createCollector({ file: { path: 'logs/app.jsonl' }, sinks: [alerts] });
 * ```
 */
export function alertSink(options: AlertSinkOptions): Sink {
  checkKeys(options, 'alertSink', KEYS);
  const { send, maxPerHour = 20, known: given = [], mapStacks } = options;
  checkFunction(send, 'alertSink.send');
  if (mapStacks !== undefined) checkFunction(mapStacks, 'alertSink.mapStacks');
  check(typeof given === 'object' && given?.[Symbol.iterator], 'alertSink.known', given, 'a list of problem ids');
  for (const key of ['state', 'history'] as const) {
    const path = options[key];
    check(path === undefined || (typeof path === 'string' && path), `alertSink.${key}`, path, 'the path of a file');
  }
  const wait = checkDelay(options.wait ?? 2000, 'alertSink.wait');
  const mayAlert = createBudget(checkCount(maxPerHour, 'alertSink.maxPerHour'), HOUR / maxPerHour);
  const known = new Set(given);
  const state = stateFile(options.state);
  const history = openHistory(options.history ?? (options.state && historyBeside(options.state)), (error) =>
    // At the start there is no sink yet to blame.
    microtask(() => reportFault(sink, 'alertSink may repeat its alerts after a restart: {error}', { error })),
  );
  let marks: Marks = {};
  let savedAt = Date.now();
  const alerts = new WeakMap<LogRecord, { alert: Alert; onSent: () => void }>();
  /** Failures that the history has counted, under whatever id their problem had then. */
  const counted = new WeakSet<LogRecord>();
  const mapped = new WeakMap<LogRecord, LogRecord>();
  const outbox = batchSink({
    name: 'alertSink',
    maxRecords: 1,
    format: (record) => alerts.get(record)!.alert.text,
    async send([item], request) {
      const { alert, onSent } = alerts.get(item!.record)!;
      // It may have been muted while the receiver was away.
      const result = readMarks()[alert.problem.id]?.status === 'muted' ? undefined : await send(alert, request);
      if ((result as Partial<Response> | undefined)?.ok !== false) onSent();
      return result;
    },
  });

  const isKnownId = (id: string): boolean => known.has(id) || id in marks || !!history.get(id);
  const newFinder = (): Finder =>
    createFinder({ occurrences: Infinity, belongsTo: (id, widerId) => !(id in marks) && isKnownId(widerId) });

  /** The latest records, in two generations, each of which holds at most MAX_WAITING characters of JSON. */
  let [older, newer]: [LogRecord[], LogRecord[]] = [[], []];
  let size = 0;
  let failures: LogRecord[] = [];
  let finder = newFinder();
  let searching = Promise.resolve();
  let searches = 0;
  let cancelSearch: (() => void) | undefined;

  /** While the file cannot be read, as in the middle of a merge, the last marks hold. */
  function readMarks(): Marks {
    try {
      marks = state.read();
    } catch (error) {
      reportFault(sink, 'alertSink goes by the statuses that it last read: {error}', { error });
    }
    return marks;
  }

  function save(): Promise<void> {
    savedAt = Date.now();
    return history.save();
  }

  function enqueue(problem: JudgedProblem, news: News, log: LogRecord[]): void {
    const { record } = news.occurrence;
    const brief = { ...problem, occurrences: problem.occurrences.slice(0, MAX_OCCURRENCES) };
    const alert = describeProblem(brief, news, storyOf(record, log), (each) => mapped.get(each) ?? each);
    const release = history.hold(problem.id);
    function onSent(): void {
      release();
      void save();
    }
    alerts.set(record, { alert, onSent });
    outbox.write(record);
  }

  async function findNews(records: LogRecord[], log: LogRecord[], problems: Finder): Promise<void> {
    readMarks();
    for (const record of records) {
      if (mapStacks) mapped.set(record, await mapStacks(record).catch(() => record));
      problems.add(record, mapped.get(record));
    }
    const arrived = new Set(records);
    const list = problems.list(false);
    for (const problem of judge(list, marks)) {
      const { id, occurrences } = problem;
      const fresh = occurrences.filter(({ record }) => arrived.has(record)).reverse();
      if (!fresh.length) continue;
      // Messages that turn out to be one problem get a new id together.
      const isKnown = isKnownId(id) || occurrences.some(({ record }) => counted.has(record));
      const entry = countIn(history.get(id), fresh);
      const news = newsOf(fresh, { entry, isKnown, mark: marks[id], list });
      const isSkipped = news && !mayAlert();
      if (isSkipped)
        reportFault(sink, 'alertSink has reached its maxPerHour. A problem that it skips is sent when it next happens');
      else if (news) enqueue(problem, news, log);
      if (isSkipped && !isKnown) continue;
      history.set(id, news && !isSkipped ? news.entry : entry);
      for (const { record } of fresh) counted.add(record);
    }
    if (Date.now() - savedAt > SAVE_EVERY) void save();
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
      .then(() => findNews(records, log, problems))
      .catch((error: unknown) => reportFault(sink, 'alertSink failed: {error}', { error }))
      .finally(() => searches--));
  }

  function keep(record: LogRecord): void {
    // An alert that cannot be sent is no reason for another.
    if (record.logger === 'hindlog.sink' && record.message.startsWith('alertSink ')) return;
    if (size > MAX_WAITING) {
      void search();
      [older, newer, size, finder] = [newer, [], 0, newFinder()];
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
    flush: () =>
      search()
        .then(() => outbox.flush!())
        .then(save),
    close: () =>
      search()
        .then(() => outbox.close!())
        .then(save),
  };
  return sink;
}
