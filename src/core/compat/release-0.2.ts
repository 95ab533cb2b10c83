// Release 0.2 had a slot on the configuration for each feature's hook, which its features write and its loggers and
// pipeline call. Here each slot becomes a view of today's steps and hooks.

import type { Shared } from '../shared/contract.js';
import { findHook } from '../shared/features.js';
import { runSteps, type Step, stepsOf } from '../shared/steps.js';
import { addItem } from '../util/language.js';

type Slot = (...args: never[]) => unknown;

const STEP_SLOTS = { addCallSite: 'call', addPage: 'error', shareOf: 'hold', withhold: 'deliver' } as const;
const HOOK_SLOTS = { onSlow: 'slow', onLoggerCreated: 'loggerCreated', linger: 'awaitWorkerRecords' } as const;

/** `add` puts the old copy's function to work here and returns the undo. `ours` gives what that copy should call. */
function bridgeSlot(
  config: object,
  slot: string,
  add: (theirs: Slot) => () => void,
  ours: () => Slot | undefined,
): void {
  let theirs: Slot | undefined;
  let remove: (() => void) | undefined;
  function set(value: Slot | undefined): void {
    remove?.();
    theirs = value;
    remove = value && add(value);
  }
  set((config as Record<string, Slot | undefined>)[slot]);
  // It compares what it reads with what it wrote.
  Object.defineProperty(config, slot, { get: () => theirs ?? ours(), set, enumerable: false });
}

export function bridgeRelease02(shared: Shared): void {
  const { config, hooks } = shared;
  for (const [slot, stage] of Object.entries(STEP_SLOTS)) {
    const steps = stepsOf(shared)[stage] as Step<unknown, unknown>[];
    const runAll: Step<unknown, unknown> = (record, detail) => runSteps(steps, record, detail);
    bridgeSlot(
      config,
      slot,
      (theirs) => addItem(steps, theirs as typeof runAll),
      () => (steps.length ? runAll : undefined),
    );
  }
  for (const [slot, name] of Object.entries(HOOK_SLOTS)) {
    const add = (theirs: Slot): (() => void) => {
      const added = { [name]: theirs };
      hooks.add(added);
      return () => void hooks.delete(added);
    };
    bridgeSlot(config, slot, add, () => findHook(shared, name));
  }
}
