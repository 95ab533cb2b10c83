import type { Sink } from '../sinks/sink.js';
import type { Hooks, LogCommand, Shared, SinkState } from './contract.js';

/** The state of one feature, made on first use. A release that changes its shape gives it another `name`. */
export function stateIn<State>({ features }: Shared, name: string, create: () => State): State {
  if (!features.has(name)) features.set(name, create());
  return features.get(name) as State;
}

/** A sink keeps its state from one configuration to the next, since its writes may still be under way. */
export function sinkStates(shared: Shared): WeakMap<Sink, SinkState> {
  return stateIn(shared, 'sinks.1', () => new WeakMap());
}

/** The last error event that was recorded, and those expected to bubble up from workers that recorded them. */
export function seenErrors(shared: Shared): { last?: object; bubbling: string[] } {
  return stateIn(shared, 'errors.1', () => ({ bubbling: [] }));
}

/** What the capture of errors knows and a log call or an action cannot. Each is there only while that capture runs. */
export interface FailureRules {
  /** The app gave this value to `abort()`. */
  isAbortReason?: (thrown: unknown) => boolean;
  /** This is the error, or its text, of a request that the page's leaving cut short. */
  isCutShort?: (error: unknown) => boolean;
  /** Gets a warning or worse that has an error. False if it is a repeat, which will be part of a count. */
  admit?: (command: LogCommand) => boolean;
}

export function failureRules(shared: Shared): FailureRules {
  return stateIn(shared, 'failures.1', () => ({}));
}

export function isConfigured({ pipeline }: Shared): boolean {
  return pipeline.earlyRoom === undefined;
}

/** The first hook of this name. */
export function findHook<Name extends keyof Hooks>({ hooks }: Shared, name: Name): Hooks[Name] {
  for (const each of hooks) if (each[name]) return each[name];
  return undefined;
}
