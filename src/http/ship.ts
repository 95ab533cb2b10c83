// Decides when to send. The ring is the queue, and its cursor says which tab may.

import type { LogRecord, Ring } from '../core/index.js';
import { backoffDelay, ensurePrinted } from '../core/for/sinks.js';
import {
  addHooks,
  check,
  isSimulatedPage,
  later,
  listen,
  now,
  outsideZone,
  RANK,
  report,
  serverRendering,
  sleep,
  together,
  utf8Length,
} from '../core/internal.js';
import { protocolOf } from './formats.js';
import { createKeepaliveBuffer } from './keepalive-buffer.js';
import { parseShipOptions, type ShipOptions } from './options.js';
import { outletOf } from './outlet.js';
import { select } from './select.js';
import { type HeaderMap, send, type SendError, type Settle } from './send.js';
import { idOf } from './protocol.js';

/** An error waits this long for the records that follow it. */
const PROMPT = 50;
/** For work that nobody waits for. It is also longer than another tab's lease. */
const UNHURRIED = 5000;
const FIRST_BACKOFF = 1000;
/** Then it waits for news. Without an end, a test that runs all its timers against a failing fetch would have none. */
const MAX_RETRIES = 200;
const MAX_SETTLED = 20_000;
const FLUSH_POLL = 100;
const MIN_BATCH_BYTES = 2000;

/** What one shipper has done since it was made. */
export interface ShipperStats {
  /** Records that the receiver took from this shipper. */
  readonly sent: number;
  /** About how many wait in the ring. Other tabs' records are counted as of the last try. */
  readonly pending: number;
  /** Records that the receiver will never take. */
  readonly refused: number;
  /**
   * Records that left the ring before they were sent, whatever their level, but not by `clear()`. It can fall short
   * after a full disk, or if IndexedDB comes back in the middle of an outage.
   */
  readonly evicted: number;
  /** Tries that have failed since the last success. */
  readonly failuresInARow: number;
}

/**
 * What `ship()` returns. hindlog's own `flush()` and the `stop()` of `start()` leave it alone, and it carries on after
 * another `start()` whose ring has the same name.
 */
export interface Shipper {
  /**
   * Sends now, even in a backoff, but obeys `Retry-After`. Resolves to whether the ring has nothing left to send. It
   * never rejects.
   */
  flush(): Promise<boolean>;
  /** Sends nothing until `resume()`. Records gather in the ring. */
  pause(): void;
  /** Sends again, after `pause()`, `paused: true` or an answer that stopped delivery. */
  resume(): void;
  /** Ends for good. It abandons the request under way, and does not send what is left. So does `shutdown()`. */
  stop(): Promise<void>;
  /** A copy of the counts as they are now. */
  stats(): ShipperStats;
}

const NO_COUNTS: ShipperStats = { sent: 0, pending: 0, refused: 0, evicted: 0, failuresInARow: 0 };

/** For the ring that `start()` gives on a server, which stays empty. */
function createIdleShipper(): Shipper {
  return {
    flush: () => Promise.resolve(true),
    pause() {},
    resume() {},
    stop: () => Promise.resolve(),
    stats: () => ({ ...NO_COUNTS }),
  };
}

/**
 * Delivers the ring's records to a server: at least once, in order, from one tab at a time. That tab holds a lease of 4
 * s, which it renews each second. Half of a surrogate pair is sent as U+FFFD.
 *
 * An idle shipper keeps neither Node nor a test runner alive, and all its work runs outside Angular's zone. Other tabs
 * and service workers wake it through a `BroadcastChannel`. Safari before 15.4 and hindlog 0.1 have none, so their
 * records go with this page's next one, or when it is next shown.
 *
 * @example
 * ```ts
 * import { start } from 'hindlog/browser';
 * import { ship } from 'hindlog/http';
 *
 * const { ring } = start();
 * ship(ring, { url: 'https://logs.example.com/', credentials: 'include' });
 * ```
 */
export function ship(ring: Ring, options: ShipOptions): Shipper {
  if (ring && ring === serverRendering().ring) return createIdleShipper();
  check(typeof ring?.cursor === 'function', "ship's ring", ring, 'a ringBuffer() or a memoryRing()');
  const settings = parseShipOptions(options);
  const { target, maxBatchBytes, interval, maxBackoff } = settings;
  const { timeout } = target;
  const protocol = protocolOf(target);
  const counts = { ...NO_COUNTS };
  const keepaliveBuffer = createKeepaliveBuffer();
  /** Ids past the cursor that need no sending: from half a batch, or sent as the page hid. */
  const settled = new Set<string>();
  let lastHeaders: HeaderMap | undefined;
  let running = false;
  let stopped = false;
  let advised = false;
  /** Of the try under way. */
  let attempt: AbortController | undefined;
  let turn: Promise<boolean | undefined> | undefined;
  let lastProgress = 0;
  let cancelTimer: (() => void) | undefined;
  let due = Infinity;
  let retries = 0;
  let backoffEnd = 0;
  let retryAfterEnd = 0;
  let waitingBytes = 0;
  /** Less than `maxBatchBytes` on a link that is too slow to carry that much in time. */
  let batchBytes = maxBatchBytes;

  function toSend(record: LogRecord): LogRecord | undefined {
    const chosen = select(record, settings);
    return chosen && protocol.wants?.(chosen) !== false ? chosen : undefined;
  }

  function watch(record?: LogRecord, size = 0): void {
    if (!record) {
      counts.pending = 0;
      protocol.forget?.();
      keepaliveBuffer.clear();
      return abort();
    }
    const chosen = toSend(record);
    // The cursor must pass this one too, or it would be counted when it is evicted.
    if (!chosen) return schedule(Math.max(interval, UNHURRIED));
    counts.pending++;
    if (settings.keepalive) keepaliveBuffer.add(chosen, size);
    const urgent = RANK[record.level] >= RANK.error || (waitingBytes += size) >= maxBatchBytes;
    wake(urgent ? Math.min(PROMPT, interval) : interval);
  }

  const cursor = ring.cursor(settings.cursor, watch, wake);

  const settle: Settle = (records, refused, reason) => {
    if (settled.size > MAX_SETTLED) settled.clear();
    for (const record of records) settled.add(idOf(record));
    counts.sent += records.length - refused;
    counts.refused += refused;
    if (refused) report('http', 'The receiver refused {refused} records: {reason}', { refused, reason });
  };

  /** Tells the ring what its watchdog may do if this page freezes. */
  function offer(): void {
    if (stopped) return;
    const outlet = running && now() >= retryAfterEnd ? outletOf(settings) : undefined;
    cursor.offer?.({ outlet, taken: (ids) => ids.forEach((id) => settled.add(id)) });
  }

  function wake(ms = interval): void {
    retries = 0;
    schedule(ms);
  }

  function unschedule(): void {
    cancelTimer?.();
    due = Infinity;
  }

  function schedule(ms: number): void {
    const time = now();
    const at = Math.max(time + ms, backoffEnd, retryAfterEnd);
    if (!running || at >= due) return;
    unschedule();
    due = at;
    // `due` stays in the past until the turn begins, so that timers never pile up behind a slow request.
    cancelTimer = later(() => void inTurn(() => due === at), at - time);
  }

  function inTurn(isDue: () => boolean): Promise<boolean | undefined> {
    // workerd drops what a request left unfinished, timers too, so a turn there may never end.
    if (now() - lastProgress > 2 * timeout + UNHURRIED) {
      abort();
      turn = undefined;
      lastProgress = now();
    }
    return (turn = Promise.resolve(turn).then(() => running && isDue() && drain()));
  }

  function abort(): void {
    try {
      attempt?.abort();
    } catch {
      // In workerd it belongs to another request.
    }
  }

  function failed(error: SendError | undefined): void {
    const { retryAfter = 0, final, misconfigured, message } = error ?? {};
    backoffEnd = now() + backoffDelay(counts.failuresInARow, FIRST_BACKOFF, maxBackoff);
    retryAfterEnd = now() + retryAfter;
    offer();
    const text = `Delivery ${final ? 'has stopped until resume() or the next page load' : 'is failing'}, so records wait in the ring: `;
    // jsdom has no fetch, which is no news in an app's tests.
    const tell = (): unknown =>
      (!isSimulatedPage() || 'fetch' in globalThis) && report('http', `${text}{error}`, { error });
    if (misconfigured && !advised) {
      advised = true;
      ensurePrinted(text + message, tell);
    } else if (final || !counts.failuresInARow) tell();
    counts.failuresInARow++;
    unschedule();
    if (final) pause();
    else if (retries++ < MAX_RETRIES) schedule(0);
  }

  /** Resolves to true when all is sent, to false when it cannot be, and to nothing when it is to be tried again. */
  async function drain(): Promise<boolean | undefined> {
    const { signal } = (attempt = new AbortController());
    try {
      // A record that is read after an abort may be from before a clear.
      const see = (record: LogRecord): LogRecord | undefined => (signal.aborted ? undefined : toSend(record));
      for (;;) {
        unschedule();
        lastProgress = now();
        const caughtUp = keepaliveBuffer.mark();
        const batch: LogRecord[] = [];
        let bytes = (waitingBytes = 0);
        const range = await cursor.next((record) => {
          const chosen = see(record);
          if (!chosen || settled.has(idOf(chosen))) return true;
          bytes += utf8Length(JSON.stringify(chosen)) + 1;
          return (!batch.length || bytes <= batchBytes) && !!batch.push(chosen);
        }, true);
        if (!range || signal.aborted) break;
        counts.pending = batch.length + range.more;
        const { retryAfter } = range;
        if (retryAfter) throw Object.assign(new Error('an earlier answer had Retry-After'), { retryAfter });
        await protocol.lookBack?.(batch, ring, see);
        const headers = async (): Promise<HeaderMap> => {
          lastProgress = now();
          lastHeaders = await target.headers();
          // Word of another tab's clear may be late, or never come.
          if (await range.wasCleared?.()) watch();
          return lastHeaders;
        };
        await send({ ...target, headers, signal }, protocol, batch, settle);
        await range.pass();
        for (const record of batch) settled.delete(idOf(record));
        counts.pending = Math.max(0, counts.pending - batch.length);
        if (counts.failuresInARow) offer();
        counts.failuresInARow = backoffEnd = 0;
        batchBytes = Math.min(batchBytes * 1.1, maxBatchBytes);
        const evicted = range.lost;
        counts.evicted += evicted;
        // Only now, because in an outage the notice would itself push a record out of the ring.
        if (evicted) report('ring', '{evicted} records were evicted before they were sent', { evicted });
        if (range.more) continue;
        caughtUp();
        return true;
      }
    } catch (error) {
      if (!signal.aborted) {
        // A browser may show a server's 408 in the middle of an upload only as a network error.
        const wasSlow = (error as SendError)?.status === 408 || now() - lastProgress > Math.min(timeout, UNHURRIED) / 2;
        if (wasSlow && batchBytes > MIN_BATCH_BYTES) batchBytes /= 2;
        failed(error as SendError);
        return false;
      }
    } finally {
      cursor.release(Math.max(0, retryAfterEnd - now()));
    }
    schedule(interval);
    return running && undefined;
  }

  function pageChanged({ type }: Event): void {
    if (type === 'pagehide') cursor.release(0);
    // A tab that runs an older release does not say when it has stored something.
    else if (document.visibilityState !== 'hidden') return wake();
    if (!running || now() < retryAfterEnd) return;
    const headers = (): HeaderMap | Promise<HeaderMap> => {
      const fresh = target.headers();
      if (!(fresh as Partial<Promise<HeaderMap>> | undefined)?.then || !lastHeaders) return fresh;
      // The page may be gone before a new token comes.
      Promise.resolve(fresh).catch(() => {});
      return lastHeaders;
    };
    // The app's own keepalive requests may have used up the quota, so a failure here starts no backoff.
    keepaliveBuffer.send({ ...target, headers }, protocol, settle).catch((error?: SendError) => {
      if (error?.final) failed(error);
    });
  }

  function pause(): void {
    running = false;
    offer();
    abort();
    unschedule();
  }

  function resume(): void {
    running = !stopped;
    offer();
    backoffEnd = 0;
    wake(0);
  }

  const stop = (): Promise<void> =>
    outsideZone(async () => {
      stopped = true;
      pause();
      undo();
      await turn;
    });

  const undo = together(
    () => cursor.close(),
    addHooks({ shutdown: () => void stop() }),
    listen(globalThis, 'visibilitychange', pageChanged),
    listen(globalThis, 'pagehide', pageChanged),
    listen(globalThis, 'online', () => running && resume()),
  );
  running = !settings.paused;
  offer();
  if (!cursor.startsEmpty) wake(0);

  return {
    flush: () =>
      outsideZone(async () => {
        // Long enough for another tab's request to end, or its lease to run out. Time in which this page is busy is free.
        for (let left = timeout + UNHURRIED; left > 0; left -= FLUSH_POLL) {
          const done = await inTurn(() => now() >= retryAfterEnd);
          if (done !== undefined) return done;
          await sleep(FLUSH_POLL);
        }
        return false;
      }),
    pause,
    resume,
    stop,
    stats: () => ({ ...counts }),
  };
}
