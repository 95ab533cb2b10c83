// The page's end of one connection.

import { releaseProxy, type Remote, wrap } from 'comlink';
import { holdLevel } from '../../core/for/threads.js';
import {
  featureState,
  isObject,
  later,
  listen,
  now,
  type Shared,
  sleep,
  together,
  withTimeout,
} from '../../core/internal.js';
import type { Position } from '../forward/forward.js';
import { createMirror, type Mirror } from './mirror.js';
import { unpack } from './unpack.js';
import { type Control, type Hello, MAX_MESSAGE, type PageMessage, type WorkerMessage } from '../protocol.js';
import { unref } from '../forward/uplink.js';

/** A worker's last messages arrive after it has ended. This much silence is enough for a flush, and for closing. */
const QUIET = 250;
const GONE = 2000;

const openLinks = (): Map<string, Downlink> => featureState('worker.links.1', () => new Map<string, Downlink>());

/** Resolves once the page has taken this batch. Undefined if there is nothing to wait for. */
export function reached({ link, batch }: Position): Promise<void> | undefined {
  return openLinks().get(link)?.reached(batch);
}

/** Calls `exited` once the worker at the other end is known to be dead, and all that it sent is here. */
export function whenExited({ link }: Position, exited: () => void): void {
  openLinks().get(link)?.exitListeners.add(exited);
}

export interface DownlinkOptions {
  readonly name: string | undefined;
  readonly timeout: number;
  readonly malformed: (what: string) => void;
  readonly silent: () => void;
  readonly threw: (message: string) => void;
  readonly closed: (link: Downlink) => void;
}

/** `size` is about the length of a batch as JSON, once it is unpacked. */
function parse(data: unknown): { message: WorkerMessage; size: number } | undefined {
  try {
    const message: unknown = typeof data === 'string' && data.length <= MAX_MESSAGE && JSON.parse(data);
    if (!isObject(message)) return undefined;
    const { type, number, steps, changes } = message;
    if (type !== 'bye' && !(type === 'batch' && typeof number === 'number' && Array.isArray(steps))) return undefined;
    const added = changes === undefined ? 0 : unpack(steps as unknown[], changes);
    return added === undefined ? added : { message: message as WorkerMessage, size: (data as string).length + added };
  } catch {
    return undefined;
  }
}

export class Downlink {
  /** The worker has ended, though not all it sent may be here yet. */
  ended = false;
  readonly exitListeners = new Set<() => void>();
  #exit: Promise<void> | undefined;
  #exitError: unknown;
  readonly #mirror: Mirror;
  readonly #control: Remote<Control>;
  #stopListening = together();
  #cancelClose: (() => void) | undefined;
  /** The worker lives on, and a later receiver may take the connection up again. */
  #stopped = false;
  readonly #waiters = new Set<() => void>();
  /** The name that the page knows the worker by. */
  #source = '';
  #taken = 0;
  #heard = 0;
  #epoch = 0;
  #away = false;
  #levels: 'sent' | 'sending' | 'stale' = 'sent';
  #unanswered: Promise<void> | undefined;

  constructor(
    private readonly shared: Shared,
    private readonly hello: Hello,
    private options: DownlinkOptions,
  ) {
    const { source, records, control } = hello;
    this.#mirror = createMirror(
      shared,
      source,
      (each) => (each === source ? this.#source : each),
      (message) => this.options.threw(message),
    );
    this.#control = wrap<Control>(control);
    records.onmessage = ({ data }) => this.#receive(data);
    this.#begin();
    unref(records);
    unref(control);
  }

  /** Takes up a connection that was stopped. The worker has kept what it logged meanwhile. */
  resume(options: DownlinkOptions): boolean {
    if (!this.#stopped) return false;
    this.options.closed(this);
    this.options = options;
    this.#stopped = this.ended = false;
    this.#cancelClose?.();
    this.#begin();
    return true;
  }

  #begin(): void {
    const { id, source, shared } = this.hello;
    const { name } = this.options;
    this.#source = name === undefined ? source : [name, source.slice(source.lastIndexOf('-'))].join('');
    openLinks().set(id, this);
    if (shared) {
      this.#stopListening = together(
        listen(globalThis, 'pagehide', () => this.#leave()),
        listen(globalThis, 'pageshow', () => this.#ready()),
      );
    }
    if (shared || this.#away) this.#ready();
    this.sendLevels();
  }

  /** One call at a time, because a dead or busy worker never answers. */
  sendLevels(): void {
    if (this.#levels !== 'sent') {
      this.#levels = 'stale';
      return;
    }
    const { config, pipeline } = this.shared;
    const names = [
      '',
      ...config.levels.keys(),
      ...(config.remoteLevels ?? config.overrides).keys(),
      ...(config.upstream?.levels.keys() ?? []),
    ];
    const answered = (): void => {
      const stale = this.#levels === 'stale';
      this.#levels = 'sent';
      if (stale) this.sendLevels();
      this.#wake();
    };
    this.#levels = 'sending';
    this.#control
      .setLevels(new Map(names.map((name) => [name, pipeline.routeOf(name).level])), holdLevel(config))
      .then(answered, answered);
  }

  reached(batch: number): Promise<void> | undefined {
    return this.#taken >= batch ? undefined : this.#until(() => this.#taken >= batch).catch(() => {});
  }

  async flush(): Promise<void> {
    if (!this.ended) {
      let done = false;
      const ask = async (): Promise<void> => {
        await this.#control.flush().catch(() => {});
        this.#unanswered = undefined;
      };
      // An earlier call may have been made before the records that this one is about.
      const answer = this.#unanswered
        ? this.#unanswered.then(() => (this.#unanswered ??= ask()))
        : (this.#unanswered = ask());
      void answer.then(() => {
        done = true;
        this.#wake();
      });
      await this.#until(() => this.ended || (done && this.#levels === 'sent')).catch(this.options.silent);
    }
    if (this.ended) await this.#quietFor(QUIET);
    await this.#exit;
  }

  end(): void {
    if (this.ended) return;
    this.ended = true;
    this.#heard = now();
    this.#wake();
    const closeIfGone = (): void => {
      if (now() - this.#heard >= GONE / 2) this.close();
      else this.#cancelClose = later(closeIfGone, GONE);
    };
    this.#cancelClose = later(closeIfGone, GONE);
    for (const hooks of this.shared.hooks) hooks.gone?.(this.#source);
  }

  /** The worker is dead. What it left open is known once its last messages are here. */
  exit(error?: unknown): void {
    this.#exitError ??= error;
    this.end();
    this.#exit ??= this.#quietFor(QUIET).then(() => {
      this.#mirror.actions.reportExit(this.options.name ?? 'worker', this.#exitError);
      for (const listener of this.exitListeners) listener();
    });
  }

  /** Asks a worker that may go on living to send no more, and takes what it has sent. */
  stop(): void {
    this.#stopped = !this.ended;
    this.#stopListening();
    this.#leave();
    this.end();
  }

  close(): void {
    if (!openLinks().delete(this.hello.id)) return;
    this.ended = true;
    this.#leave();
    this.#stopListening();
    if (!this.#stopped) {
      this.hello.records.onmessage = null;
      this.hello.records.close();
      // Comlink keeps a port until its proxy is collected, which a call that was never answered would prevent for good.
      this.#control[releaseProxy]();
      this.hello.control.close();
    }
    // Its last records may have begun actions since it ended.
    for (const hooks of this.shared.hooks) hooks.gone?.(this.#source);
    this.#mirror.close();
    this.#wake();
    this.options.closed(this);
  }

  #receive(data: unknown): void {
    if (this.ended) this.#heard = now();
    const parsed = parse(data);
    if (!parsed) return this.options.malformed('a message that is not of the protocol');
    const { message } = parsed;
    if (message.type === 'bye') {
      this.#stopped = false;
      return message.exit ? this.exit() : this.end();
    }
    if (this.hello.shared) {
      if (this.#away || message.epoch !== this.#epoch) return;
      // By now the worker may have given it to another tab.
      if (Date.now() > message.expires!) return this.#ready();
    }
    const size = parsed.size / message.steps.length;
    for (const command of message.steps) if (!this.#take(command, size)) this.options.malformed('a malformed record');
    this.#post({ type: 'ack', number: (this.#taken = message.number), packed: true });
    this.#wake();
  }

  #take(command: unknown, size: number): boolean {
    try {
      return this.#mirror.take(command, size);
    } catch {
      return false;
    }
  }

  #ready(): void {
    this.#away = false;
    this.#post({ type: 'ready', epoch: ++this.#epoch });
  }

  #leave(): void {
    this.#away = true;
    this.#post({ type: 'away' });
  }

  #post(message: PageMessage): void {
    this.hello.records.postMessage(message);
  }

  async #quietFor(ms: number): Promise<void> {
    // A timer that is late says that this thread was busy, not that the port was quiet.
    if (now() - this.#heard >= ms) await sleep(0);
    while (now() - this.#heard < ms) await sleep(ms / 5);
  }

  #until(condition: () => boolean): Promise<void> {
    let check!: () => void;
    const met = new Promise<void>((resolve) => {
      this.#waiters.add((check = () => condition() && resolve()));
      check();
    });
    return withTimeout(met, this.options.timeout).finally(() => this.#waiters.delete(check));
  }

  #wake(): void {
    for (const check of this.#waiters) check();
  }
}
