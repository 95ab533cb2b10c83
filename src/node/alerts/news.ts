// Decides whether a problem's latest failures are worth an alert.

import type { Occurrence, ProblemList } from '../../problems/problem.js';
import type { Mark } from '../../problems/status/state.js';
import { isRegression } from '../../problems/status/status.js';
import type { Entry } from './history.js';
import { afterAlert, firstRate, isRising, withFailure } from './rate.js';

export type AlertKind = 'new' | 'regressed' | 'rising';

export interface News {
  readonly kind: AlertKind;
  /** The failure whose story is told. */
  readonly occurrence: Occurrence;
  /** What to remember once the alert is on its way. */
  readonly entry: Entry;
}

/** `fresh` is oldest first, and not empty. */
export function countIn(entry: Entry | undefined, fresh: readonly Occurrence[]): Entry {
  // A clock that is ahead would hold the spell open.
  const times = fresh.map(({ time }) => Math.min(time, Date.now()));
  return { ...entry, rate: times.reduce(withFailure, entry?.rate ?? firstRate(times[0]!)) };
}

interface Facts {
  /** With the fresh failures counted in. */
  readonly entry: Entry;
  readonly isKnown: boolean;
  readonly mark: Mark | undefined;
  readonly list: ProblemList;
}

export function newsOf(fresh: readonly Occurrence[], { entry, isKnown, mark, list }: Facts): News | undefined {
  const news = (
    kind: AlertKind,
    occurrence: Occurrence | undefined,
    regressedAfter = entry.regressedAfter,
  ): News | undefined =>
    occurrence && { kind, occurrence, entry: { rate: afterAlert(entry.rate, kind === 'rising'), regressedAfter } };

  if (mark?.status === 'muted') return undefined;
  if (mark && mark.time !== entry.regressedAfter)
    return news(
      'regressed',
      fresh.find((each) => isRegression(each, mark, list)),
      mark.time,
    );
  if (!isKnown) return news('new', fresh[0]);
  return isRising(entry.rate) ? news('rising', fresh.at(-1)) : undefined;
}
