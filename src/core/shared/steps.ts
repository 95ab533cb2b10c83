// How a feature takes part in the way of a record. `Hooks` is the other point of extension, for all that is no record.

import type { Draft } from '../record/record.js';
import type { HeldRecord, Scope, Shared } from './contract.js';
import { stateIn } from './features.js';

/** May add to the record. The first step of a stage that returns something has the last word. */
export type Step<Detail, Result = void> = (record: Draft, detail: Detail) => Result | undefined;

/** In the order in which a record meets them. */
export interface Steps {
  /** During a log call, with the function that the app called. The record may not be complete. */
  readonly call: Step<object>[];
  /** For an error or fatal record, before it releases anything. With the page's URL, if the call was kept for later. */
  readonly error: Step<string | undefined>[];
  /** Before it is held in a scope. If a step returns a set, the record is in that while held, and takes no room. */
  readonly hold: Step<Scope, Set<HeldRecord>>[];
  /** Before filters and sinks. A step that returns true has taken the record. */
  readonly deliver: Step<undefined, boolean>[];
}

export function stepsOf(shared: Shared): Steps {
  return stateIn(shared, 'steps.1', () => ({ call: [], error: [], hold: [], deliver: [] }));
}

export function runSteps<Detail, Result>(
  steps: readonly Step<Detail, Result>[],
  record: Draft,
  detail: Detail,
): Result | undefined {
  for (let index = 0; index < steps.length; index++) {
    const result = steps[index]!(record, detail);
    if (result) return result;
  }
  return undefined;
}
