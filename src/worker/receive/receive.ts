import { type ErrorEventLike, expectBubbling, recordErrorEvent, recordUncaught } from '../../core/for/capture.js';
import {
  addHooks,
  check,
  checkDuration,
  checkFlag,
  checkKeys,
  deadline,
  featureState,
  getShared,
  type Hooks,
  isFirstOccurrence,
  later,
  outsideZone,
  report,
  together,
  withTimeout,
} from '../../core/internal.js';
import { checkChild, type LogSender, watchChild } from './child.js';
import { Downlink } from './downlink.js';
import { type Hello, PROTOCOL_VERSION } from '../protocol.js';

/** For `receiveLogs`. */
export interface ReceiveLogsOptions {
  /** What the `source` of its records starts with. Default: the worker's own name, or 'worker'. */
  name?: string;
  /** For an iframe, which needs it: the exact origins whose records are taken, with no wildcard. Default: none. */
  origins?: readonly string[];
  /** How many milliseconds `flush()` waits for a busy or dead worker. Default: 2,000. */
  timeout?: number;
  /**
   * The worker never calls `forwardLogs()`, as a library's does not. Its errors are recorded, even cancelled ones and a
   * script that fails to load. Nothing waits for it or reports its silence. Default: false.
   */
  errorsOnly?: boolean;
}

/** How long an ended task waits for records that are still on their way. */
const WORKER_WAIT = 5000;
/** One child has one live connection. The others are of frames that reloaded, and are being read to their end. */
const MAX_LINKS = 20;

/** How long a worker may take to load before its silence is reported. */
const HELLO_TIMEOUT = 30_000;

/** A caller through `wrap`. A Worker has no event for a rejection inside it, or for its own `close()`. */
interface Caller {
  readonly threw: (message: string) => void;
  readonly exited: () => void;
}

interface Registry {
  /** The stop of each child's receiver. */
  readonly receivers: WeakMap<object, () => void>;
  /** A worker says hello only once, so its connection is kept for the next receiver. */
  readonly lastLinks: WeakMap<object, Downlink>;
  readonly dead: WeakSet<object>;
  readonly callers: WeakMap<object, Set<Caller>>;
  readonly startErrors: WeakMap<object, string | undefined>;
}

const registry = (): Registry =>
  featureState('worker.receivers.1', () => ({
    receivers: new WeakMap(),
    lastLinks: new WeakMap(),
    dead: new WeakSet(),
    callers: new WeakMap(),
    startErrors: new WeakMap(),
  }));

/** The workers that were terminated, have exited or failed to load. */
export function deadWorkers(): WeakSet<object> {
  return registry().dead;
}

/** The first thing that each worker threw, for a `wrap` that comes later. Undefined once it has answered one. */
export function startErrors(): Registry['startErrors'] {
  return registry().startErrors;
}

/** Tells `caller` what the receiver of `endpoint` hears. */
export function addCaller(endpoint: object, caller: Caller): void {
  const { callers } = registry();
  callers.set(endpoint, (callers.get(endpoint) ?? new Set<Caller>()).add(caller));
}

export function wasReceived(child: object): boolean {
  const { receivers, lastLinks } = registry();
  return receivers.has(child) || lastLinks.has(child);
}

function isHello(message: Record<string, unknown>): message is Record<string, unknown> & Hello {
  const { id, source, records, control } = message;
  return (
    typeof id === 'string' &&
    typeof source === 'string' &&
    records instanceof MessagePort &&
    control instanceof MessagePort
  );
}

/**
 * In the page: takes the records of a worker's `forwardLogs()`. Call it straight after `new Worker`, before adding your
 * own listeners, so that it can hide the worker's one greeting from them.
 *
 * Returns its stop, which is rarely needed: `terminate()` and the worker's `close()` clean up by themselves. A second
 * call doubles nothing, and the first call's options stay. One after a stop takes up where the last left off.
 *
 * It follows up to 1,000 open actions for each worker, and none at the level `trace`. If the worker ends during some,
 * one error on 'hindlog.worker' lists the latest 50 in `actions`, with their inputs.
 *
 * For a SharedWorker it starts `port`, so add your own listener before you yield. Each record goes to one tab: a
 * continued task to the one that last sent the worker a message, and all else to the oldest that answers. A batch that
 * is not acknowledged in 3 seconds goes to another tab, and the first then refuses it.
 *
 * @example
 * ```ts
 * import { receiveLogs } from 'hindlog/worker';
 *
 * const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
 * receiveLogs(worker, { name: 'resize' });
 * ```
 */
export function receiveLogs(child: LogSender, options: ReceiveLogsOptions = {}): () => void {
  checkKeys(options, 'receiveLogs', ['name', 'origins', 'timeout', 'errorsOnly']);
  const { name, origins, timeout = 2000, errorsOnly = false } = options;
  checkFlag(errorsOnly, 'receiveLogs.errorsOnly');
  check(name === undefined || (typeof name === 'string' && name), 'receiveLogs.name', name, 'a name for the worker');
  checkDuration(timeout, 'receiveLogs.timeout');
  const running = registry().receivers.get(child);
  if (running) return running;

  checkChild(child, origins);
  return outsideZone(() => startReceiver(child, { ...options, timeout }));
}

/**
 * Once, and for good: a worker's last records can come after it was stopped. The hook is made out here, because one
 * made in `startReceiver` would keep the first worker alive.
 */
function awaitWorkers(): void {
  featureState('awaitWorkers.1', () => addHooks({ awaitWorkerRecords: (drop) => later(drop, WORKER_WAIT) }));
}

function startReceiver(child: LogSender, options: ReceiveLogsOptions & { timeout: number }): () => void {
  const { name, origins, timeout, errorsOnly } = options;
  const { receivers, lastLinks, dead, callers } = registry();
  const shared = getShared();
  const links = new Set<Downlink>();
  const worker = name ?? 'worker';
  let greeted = false;
  let loaded!: () => void;
  /** A flush just after `new Worker` waits for the worker to load. */
  let starting: Promise<unknown> | undefined = new Promise<void>((resolve) => (loaded = resolve)).then(
    () => (starting = undefined),
  );
  const mute = '{worker} has not been heard from. Call forwardLogs() in it, and receiveLogs() straight after making it';
  const started = together(
    loaded,
    deadline(loaded, timeout),
    // A frame may rightly load much later.
    deadline(() => 'contentWindow' in child || once('mute', mute, {}), HELLO_TIMEOUT),
  );
  if (errorsOnly) started();

  function once(fault: string, message: string, fields: object): void {
    if (isFirstOccurrence(links, fault)) report('worker', message, { worker, ...fields });
  }

  function malformed(what: string): void {
    shared.dropped.malformed++;
    once('malformed', '{worker} sent {what}. Such things are ignored, and stats() counts them', { what });
  }

  function hello(message: Record<string, unknown>): void {
    started();
    if (message.hindlog !== PROTOCOL_VERSION) {
      return malformed(`protocol version ${String(message.hindlog)}, and this page knows only ${PROTOCOL_VERSION}`);
    }
    if (!isHello(message)) return malformed('a malformed hello');
    for (const link of links) link.end();
    if (links.size >= MAX_LINKS) [...links][0]!.close();
    add(new Downlink(shared, message, linkOptions));
  }

  function add(link: Downlink): void {
    started();
    links.add(link);
    link.exitListeners.add(exited);
    lastLinks.set(child, link);
    shared.hooks.add(hooks);
    greeted = true;
  }

  function threw(message: string): void {
    if (!startErrors().has(child)) startErrors().set(child, message);
    callers.get(child)?.forEach((caller) => caller.threw(message));
  }

  function exited(): void {
    dead.add(child);
    callers.get(child)?.forEach((caller) => caller.exited());
  }

  function closed(link: Downlink): void {
    links.delete(link);
    greeted = links.size > 0;
    // An idle receiver is kept alive by its worker alone, and goes with it.
    if (!links.size) shared.hooks.delete(hooks);
  }

  function error(event: ErrorEventLike): void {
    started();
    if (event.message === undefined) {
      dead.add(child);
      return recordUncaught('The script of {worker} failed to load', { worker });
    }
    expectBubbling(event);
    threw(event.message);
    // A worker that forwards has recorded the error itself, with its stack.
    const recordIfAlone = (): void => {
      if (!greeted) recordErrorEvent(event, { worker });
    };
    if (!greeted) later(recordIfAlone, 50, true);
  }

  function ended(error?: unknown): void {
    started();
    dead.add(child);
    for (const link of links) link.exit(error);
  }

  const hooks: Hooks = {
    configured: () => links.forEach((link) => link.sendLevels()),
    async flush() {
      if (starting) await withTimeout(starting, timeout).catch(() => {});
      await Promise.all([...links].map((link) => link.flush()));
    },
  };

  const silent = (): void => once('silent', '{worker} did not answer a flush within {timeout} ms', { timeout });
  const linkOptions = { name, timeout, malformed, silent, threw, closed };
  const stopWatching = together(started, watchChild(child, origins, { hello, refused: malformed, error, ended }));
  const last = lastLinks.get(child);
  if (last?.resume(linkOptions)) add(last);
  void starting.then(() => links.size || shared.hooks.delete(hooks));

  function stop(): void {
    if (receivers.get(child) !== stop) return;
    receivers.delete(child);
    stopWatching();
    for (const link of links) link.stop();
  }

  shared.hooks.add(hooks);
  awaitWorkers();
  receivers.set(child, stop);
  return stop;
}
