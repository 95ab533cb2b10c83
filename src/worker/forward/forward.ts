import { reroute } from '../../core/for/config.js';
import { type Command, forgetTask, type Scope, type Upstream } from '../../core/for/threads.js';
import { addHooks, checkKeys, getShared, RANK, type Shared } from '../../core/internal.js';
import { Outbox } from './outbox.js';
import { findParent, type Poster } from './parent.js';
import type { Control } from '../protocol.js';
import { Uplink } from './uplink.js';

/** For `forwardLogs`. */
export interface ForwardLogsOptions {
  /** In an iframe, which needs it: the exact origin of the page around it. Records go to no other. Default: none. */
  parentOrigin?: string;
}

/** How far one connection has got. A reply that carries this can wait for the records logged before it. */
export interface Position {
  readonly link: string;
  readonly batch: number;
}

export interface Forwarder extends Upstream {
  /** Sends what is pending, and says how far the connection to this page has got. */
  position(page: object): Position | undefined;
  stop(): void;
}

const FLUSH_TIMEOUT = 5000;
/** Tabs that crashed never say so. Past this many connections, the silent ones are forgotten. */
const MAX_LINKS = 200;

/** Scopes end on this side too, and sinks configured here still see what is shown. */
function applyOwnPart(shared: Shared, command: Command, from: object | undefined): void {
  const { delivery, routeOf } = shared.pipeline;
  if (command.op === 'end') {
    command.scope.closed = true;
    forgetTask(shared, command.scope);
  } else if (command.op === 'tell') {
    if (command.resume) command.resume();
    else delivery.deliver(command.record, command.skip ?? from);
  } else if (command.op === 'log' && shared.config.settings.loggers.size) {
    const { record, level = routeOf(record.logger).level } = command;
    if (RANK[record.level] >= level) delivery.deliver(record, from);
  }
}

function createControl(shared: Shared, forwarder: Forwarder): Control {
  return {
    setLevels(levels, holdLevel) {
      Object.assign(forwarder, { levels, holdLevel });
      reroute(shared);
    },
    async flush() {
      await Promise.all([...shared.hooks].flatMap((hooks) => hooks.flush?.() ?? []));
      await forwarder.flush();
    },
  };
}

/**
 * In a worker or iframe: sends its records and uncaught errors to the page's `receiveLogs`. Returns its stop, and a
 * second call doubles nothing. It wraps the worker's `postMessage` and `close` to send what is pending first, so a
 * worker can be terminated as soon as it has replied. `flush()` gives up on a page that is silent for 5 seconds.
 *
 * The first 200 records of a burst leave at once, and so do 500 a second after that. Beyond that they leave in batches:
 * at 250 records, after 10 ms, when the running code yields, with an error, or with the start of an action, for 500 of
 * each a second. The log call itself checks this, so a worker that never yields is heard too, but for the batch that it
 * was filling when it hung.
 *
 * Up to 32 million characters may be on their way, and 8 million more can wait. Past that the lowest levels are
 * dropped, and a record on 'hindlog.worker' gives the count. A worker that never yields cannot hear the page's
 * acknowledgements, so after the first 32 million it goes on at a million a second.
 *
 * @example
 * ```ts
 * import { getLogger } from 'hindlog';
 * import { forwardLogs } from 'hindlog/worker';
 *
 * forwardLogs();
 * getLogger('resize').info('ready');
 * ```
 */
export function forwardLogs(options: ForwardLogsOptions = {}): () => void {
  checkKeys(options, 'forwardLogs', ['parentOrigin']);
  const shared = getShared();
  const parent = findParent(options.parentOrigin);
  const running = shared.config.upstream as Forwarder | undefined;
  if (running) return () => running.stop();

  const outbox = new Outbox(shared);
  const linkByPage = new WeakMap<object, Uplink>();
  const linkByScope = new WeakMap<Scope, Uplink | undefined>();
  let lastSpeaker: Uplink | undefined;

  /** A task that a shared worker continues goes to the tab that asked, where the rest of the task is held. */
  function linkFor(command: Command): Uplink | undefined {
    if (command.op === 'tell') return undefined;
    let task = command.scope;
    while (task && !task.task) task = task.parent;
    if (task && !linkByScope.has(task))
      linkByScope.set(task, shared.ambient.tasks.has(task.task!) ? lastSpeaker : undefined);
    return task && linkByScope.get(task);
  }

  const forwarder: Forwarder = {
    // Until the page has said what it wants, it gets everything.
    levels: new Map([['', 0]]),
    holdLevel: 0,
    take(command, from) {
      if (command.op === 'end' && command.scope.open) return;
      if (!('resume' in command)) outbox.add(command, parent.shared ? linkFor(command) : undefined);
      applyOwnPart(shared, command, from);
    },
    flush: () => outbox.flush(FLUSH_TIMEOUT),
    position(page) {
      outbox.drain();
      const link = parent.shared ? linkByPage.get(page) : outbox.links[0];
      return link && { link: link.id, batch: link.sent };
    },
    stop() {
      if (shared.config.upstream !== forwarder) return;
      outbox.close();
      stopParent();
      removeHooks();
      shared.config.upstream = undefined;
      reroute(shared);
    },
  };
  const peer = { source: shared.identity.source, shared: parent.shared, control: createControl(shared, forwarder) };

  function connect(page: Poster): void {
    const { links } = outbox;
    const silent = links.length < MAX_LINKS ? -1 : links.findIndex((link) => !link.ready);
    if (silent >= 0) links.splice(silent, 1)[0]!.close();
    const link = new Uplink((hello, transfer) => page.postMessage(hello, transfer), peer, outbox);
    links.push(link);
    linkByPage.set(page, (lastSpeaker = link));
  }

  const stopParent = parent.start({
    connect,
    spoke: (page) => (lastSpeaker = linkByPage.get(page)),
    drain: () => outbox.drain(),
    closing: (exit = true) => outbox.close(exit),
  });
  shared.config.upstream = forwarder;
  const removeHooks = addHooks({ shutdown: () => forwarder.stop() });
  shared.pipeline.activate();
  return () => forwarder.stop();
}
