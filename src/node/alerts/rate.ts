// Tells a sharp rise in a problem's failures from its usual ups and downs.
//
// Failures are counted by their own times, so a backlog that arrives at once is no rise. They are compared with the
// busiest spell and not with the mean, so neither is a Monday morning.

import { isObject } from '../../core/internal.js';

const MINUTE = 60_000;
export const SPELL_MINUTES = 10;
const SPELL = SPELL_MINUTES * MINUTE;
/** A rise is a spell with at least this many failures, and this many times the peak. */
const RISE = { failures: 20, times: 5 };
const PEAK_HALF_LIFE = 3 * 24 * 60 * MINUTE;
/** A rise that goes on climbing is one rise. */
const QUIET_AFTER_RISE = 6 * 60 * MINUTE;

export interface Rate {
  /** When the current spell began. */
  readonly start: number;
  /** The failures in it. */
  readonly count: number;
  /** The most in an earlier spell, which fades with time. */
  readonly peak: number;
  /** Nothing before this time is a rise. */
  readonly quietUntil: number;
}

export const isRate = (value: unknown): value is Rate =>
  isObject(value) && [value.start, value.count, value.peak, value.quietUntil].every(Number.isFinite);

/** The first spell has nothing to be compared with. */
export const firstRate = (time: number): Rate => ({ start: time, count: 0, peak: 0, quietUntil: time + SPELL });

export function withFailure(rate: Rate, time: number): Rate {
  const age = time - rate.start;
  if (age <= -SPELL) return rate;
  if (age < SPELL) return { ...rate, count: rate.count + 1 };
  const peak = Math.max(rate.peak, rate.count) * 0.5 ** (age / PEAK_HALF_LIFE);
  return { ...rate, start: time, count: 1, peak };
}

export const isRising = ({ start, count, peak, quietUntil }: Rate): boolean =>
  start >= quietUntil && count >= Math.max(RISE.failures, RISE.times * peak);

/** Whoever has just had an alert needs no other for the same spell. */
export function afterAlert(rate: Rate, wasRise: boolean): Rate {
  return { ...rate, quietUntil: Math.max(rate.quietUntil, rate.start + (wasRise ? QUIET_AFTER_RISE : SPELL)) };
}
