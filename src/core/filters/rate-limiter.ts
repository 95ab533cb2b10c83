import { addHooks } from '../engine/services.js';
import { now } from '../host/globals.js';
import { listenForPageEnd, together } from '../host/listen.js';
import { later } from '../host/timers.js';

export interface Rate {
  /** How many of a kind pass in each interval. */
  readonly limit: number;
  /** In milliseconds. */
  readonly interval: number;
}

/** For what the browser can fire on every frame. */
export const REPEATS: Rate = { limit: 10, interval: 10_000 };
const MAX_KINDS = 1000;

export interface RateLimiter<Item> {
  /** False if the item is past the limit, and will be part of a count. */
  readonly admit: (kind: string, item: Item) => boolean;
  /** Gives out all counts now. */
  readonly settle: () => void;
}

/**
 * Limits each kind of item. When an interval ends, at a flush, and when the page may end, `summarise` gets the last
 * item that was kept back, and their count.
 */
export function createRateLimiter<Item>(
  { limit, interval }: Rate,
  summarise: (last: Item, count: number) => void,
): RateLimiter<Item> {
  const kinds = new Map<string, { passed: number; count: number; last: Item | undefined }>();
  let stopListening: (() => void) | undefined;
  let intervalEnd = 0;
  let cancelTimer: (() => void) | undefined;

  function reportCounts(): undefined {
    stopListening?.();
    stopListening = undefined;
    for (const kind of [...kinds.values()]) {
      const { last, count } = kind;
      kind.count = 0;
      kind.last = undefined;
      if (count) summarise(last!, count);
    }
  }

  function cleared(): void {
    kinds.clear();
    settle();
  }

  function settle(): void {
    cancelTimer?.();
    cancelTimer = undefined;
    reportCounts();
    kinds.clear();
  }

  return {
    settle,
    admit(name, item) {
      // The clock ends an interval too, for a host that has no timers and a thread that is too busy for them.
      if (cancelTimer && (now() > intervalEnd || (kinds.size >= MAX_KINDS && !kinds.has(name)))) settle();
      if (!cancelTimer) intervalEnd = now() + interval;
      cancelTimer ??= later(settle, interval);
      const kind = kinds.get(name) ?? { passed: 0, count: 0, last: undefined };
      kinds.set(name, kind);
      if (kind.passed++ < limit) return true;
      kind.count++;
      kind.last = item;
      stopListening ??= together(addHooks({ flush: reportCounts, cleared }), listenForPageEnd(reportCounts));
      return false;
    },
  };
}
