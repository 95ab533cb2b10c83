// Times how long the page leaves the watchdog without an answer. It has a timer only for a while after something began.
/* eslint-disable no-restricted-globals -- this thread has no zone.js, and its script takes nothing from the core */

import type { Signal } from './protocol.js';

/** All in milliseconds. A silence this long is a freeze. */
const FREEZE = 5000;
const TICK = 500;
/** A longer gap between ticks means that this thread did not run either: the machine slept or stalled. */
const MAX_GAP = 1500;
/** What began may freeze the page later, as when its request returns. It is watched this long, or longer while open. */
const WATCH = 3000;
const WATCH_OPEN = 10_000;

export interface SilenceEvents {
  readonly hasOpenAction: () => boolean;
  readonly ping: () => void;
  readonly froze: (silence: number) => void;
  readonly thawed: (duration: number) => void;
  /** What began is no longer watched. */
  readonly rested: () => void;
}

/** Returns the function that takes the page's signals. */
export function timeSilence(events: SilenceEvents): (signal: Signal) => void {
  let timer: ReturnType<typeof setInterval> | undefined;
  let began = 0;
  let answered = 0;
  /** For how long the page has owed an answer, as of `counted`. Undefined while it owes none. */
  let silence: number | undefined;
  let counted = 0;
  let isPinged = false;
  let isFrozen = false;

  function count(): number {
    const time = performance.now();
    if (silence !== undefined && time - counted <= MAX_GAP) silence += time - counted;
    return (counted = time);
  }

  function rest(): void {
    clearInterval(timer);
    timer = undefined;
  }

  function tick(): void {
    const time = count();
    if (silence === undefined) {
      if (time - began > (events.hasOpenAction() ? WATCH_OPEN : WATCH)) {
        rest();
        return events.rested();
      }
      if (time - answered < TICK) return;
      silence = 0;
    }
    if (!isPinged) events.ping();
    isPinged = true;
    if (isFrozen || silence < FREEZE) return;
    isFrozen = true;
    events.froze(silence);
  }

  return (signal) => {
    const time = count();
    if (signal === 'began') {
      began = time;
      timer ??= setInterval(tick, TICK);
      // A loop that starts actions never answers the ping.
      if (!isPinged) silence = 0;
      return;
    }
    if (isFrozen) events.thawed(silence!);
    answered = time;
    silence = undefined;
    isPinged = isFrozen = false;
    if (signal === 'excused') rest();
  };
}
