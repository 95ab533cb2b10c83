// Decides when commands leave the worker: at once while it is quiet, in batches when it is busy, never without bound.

import { Backlog } from '../../core/for/sinks.js';
import type { Command } from '../../core/for/threads.js';
import { createBudget, deadline, diagnostic, later, microtask, RANK, type Shared } from '../../core/internal.js';
import { encodeCommand, COMMAND_RANK } from './encode.js';
import type { OutLine, Uplink } from './uplink.js';

const BATCH_LINES = 250;
const BATCH_SIZE = 100_000;
const BATCH_DELAY = 10;
/** In characters: the most that is sent and unacknowledged, and the most that waits here. */
const WINDOW = 32_000_000;
const MAX_BACKLOG = 8_000_000;

export class Outbox {
  /** The first that is ready gets all that belongs to no page in particular. */
  readonly links: Uplink[] = [];
  readonly #backlog = new Backlog<OutLine>();
  readonly #budgets = {
    quiet: createBudget(200, 2),
    error: createBudget(200, 2),
    start: createBudget(200, 2),
    taskEnd: createBudget(200, 2),
    blind: createBudget(1, 100),
  };
  readonly #waiters = new Set<() => void>();
  #count = 0;
  #unreported = 0;
  #scheduled = false;
  #closed = false;
  #oldest = 0;
  /** Whether this thread has had the chance to hear from the page since the window filled. */
  #listened: boolean | undefined;

  constructor(private readonly shared: Shared) {}

  add(command: Command, to?: Uplink): void {
    const backlog = this.#backlog;
    const { rank } = this.#push(command, to);
    if (backlog.size > MAX_BACKLOG) {
      const { length } = backlog.shed(Infinity, MAX_BACKLOG * 0.8).filter((line) => line.rank !== COMMAND_RANK);
      this.shared.dropped.transport += length;
      this.#unreported += length;
    }
    if (backlog.lines.length === 1) {
      if (this.#closed || this.#budgets.quiet()) return this.drain();
      this.#oldest = Date.now();
    }
    // A worker that never yields runs no timer, so a batch also leaves from here.
    const time = command.op === 'log' ? command.record.time : Date.now();
    const isDue =
      backlog.lines.length >= BATCH_LINES || backlog.size >= BATCH_SIZE || time - this.#oldest > BATCH_DELAY;
    // Any action may be about to spin, and the page times those with `slow`.
    const isStart = command.op === 'log' && command.record.status === 'started';
    const isUrgent = command.op !== 'end' && (rank >= RANK.error || (isStart && command.slow! < Infinity));
    if (isDue || (isUrgent && this.#budgets.error()) || (isStart && this.#budgets.start())) this.drain();
    else this.#schedule();
  }

  /** Sends all that the page has room for, or simply all if this is the last chance. */
  drain(): void {
    if (!this.#backlog.lines.length) return;
    const home = this.links.find((link) => link.ready);
    if (!home) return;
    const isFull = (): boolean => !this.#closed && this.links.reduce((sum, link) => sum + link.unackedSize, 0) > WINDOW;
    if (isFull() && !this.#maySendBlind()) return;
    if (this.#unreported) {
      const message = '{dropped} records were dropped, lowest levels first: the page was not keeping up';
      this.#push({ op: 'tell', record: diagnostic('worker', message, { dropped: this.#unreported }) });
      this.#unreported = 0;
    }
    const lines = this.#backlog.take();
    const linkOf = ({ to }: OutLine): Uplink => (to?.ready ? to : home);
    let start = 0;
    do {
      const link = linkOf(lines[start]!);
      let end = start;
      for (let size = 0; end < lines.length && size < BATCH_SIZE && linkOf(lines[end]!) === link;)
        size += lines[end++]!.size;
      link.send(lines.slice(start, end));
      start = end;
    } while (start < lines.length && !isFull());
    if (start < lines.length) this.#backlog.putBack(lines.slice(start));
  }

  /** A page acknowledged, came or went. */
  changed(refused: OutLine[]): void {
    this.#listened = undefined;
    if (refused.length) this.#backlog.putBack(refused);
    this.drain();
    for (const waiter of this.#waiters) waiter();
  }

  /** Resolves once the page has all that was added before, or has not answered for `timeout`. */
  flush(timeout: number): Promise<void> {
    const last = this.#count;
    this.drain();
    return new Promise((resolve) => {
      let cancelTimer: (() => void) | undefined;
      const done = (): void => {
        this.#waiters.delete(check);
        resolve();
      };
      const check = (): void => {
        cancelTimer?.();
        const oldest = Math.min(
          this.#backlog.lines[0]?.number ?? Infinity,
          ...this.links.map((link) => link.oldestUnacked),
        );
        if (oldest > last) done();
        else cancelTimer = deadline(done, timeout, true);
      };
      this.#waiters.add(check);
      check();
    });
  }

  /** Says goodbye. The rest of the current task can still log, and each of its commands leaves at once. */
  close(exit = false): void {
    this.#closed = true;
    this.drain();
    for (const link of this.links) link.close(exit);
  }

  #push(command: Command, to?: Uplink): OutLine {
    const { wire, kind, size, rank } = encodeCommand(command, this.shared.identity.source);
    const line = { wire, kind, size, rank, number: ++this.#count, to };
    this.#backlog.push(line);
    return line;
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    const run = (): void => {
      this.#scheduled = false;
      this.drain();
    };
    if (this.#budgets.taskEnd()) microtask(run);
    else later(run, BATCH_DELAY, true);
  }

  /** A worker that never yields hears no acknowledgement. It goes on at a rate that any page can take. */
  #maySendBlind(): boolean {
    if (this.#listened === undefined) {
      this.#listened = false;
      later(() => (this.#listened = this.#listened !== undefined || undefined), 0);
    }
    return !this.#listened && this.#budgets.blind();
  }
}
