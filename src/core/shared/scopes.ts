// Scopes and their rules, as both the front and the engine see them.

import { type LevelInput, RANK, rankOf } from '../record/level.js';
import { checkCount, checkKeys } from '../util/check.js';
import type { Rules, Scope, Shared } from './contract.js';

/** What is held, and what releases it. */
export interface TrackingOptions {
  /** The lowest level to hold. Default: 'debug'. */
  level?: LevelInput;
  /**
   * The most records that one scope holds. All scopes together hold 10,000, or the largest capacity of those that hold
   * any if that is more, and about 800 characters of JSON for each. Past that, tasks that have ended and only wait for
   * workers go first, and then the oldest records. Default: 500.
   */
  capacity?: number;
  /** The lowest level that counts as a failure. Default: 'error'. */
  trigger?: LevelInput;
}

export const DEFAULT_RULES: Rules = { level: RANK.debug, capacity: 500, trigger: RANK.error };

/** Only the rules that the options name. */
export function parseRules(options: TrackingOptions, path: string): Partial<Rules> {
  checkKeys(options, path, ['level', 'capacity', 'trigger']);
  const { level, capacity, trigger } = options;
  return {
    ...(level !== undefined && { level: rankOf(level, `${path}.level`) }),
    ...(capacity !== undefined && { capacity: checkCount(capacity, `${path}.capacity`) }),
    ...(trigger !== undefined && { trigger: rankOf(trigger, `${path}.trigger`) }),
  };
}

/** The `named` rules, over those of the scope around it or else the configuration's. */
export function rulesFor(
  { parent, task }: Scope,
  named: Partial<Rules> | undefined,
  configured = DEFAULT_RULES,
): Rules | undefined {
  if (named) return { ...(parent?.rules ?? configured), ...named };
  return task ? parent?.rules : undefined;
}

/** The engine gives it its id and rules. */
export function createScope(parent?: Scope, task?: string, lasting = false): Scope {
  return { id: 0, parent, rules: undefined, task, lasting, open: 1, closed: false, shared: false, buffer: undefined };
}

/** The scope itself or, once it has ended, the nearest one around it that has not. */
export function liveScope(scope: Scope | undefined): Scope | undefined {
  while (scope && !scope.open) scope = scope.parent;
  return scope;
}

/** The same as far as the pipeline has got, which for a call from the journal is the moment of that call. */
export function unclosedScope(scope: Scope | undefined): Scope | undefined {
  while (scope?.closed) scope = scope.parent;
  return scope;
}

export function isInside(scope: Scope | undefined, outer: Scope): boolean {
  while (scope && scope !== outer) scope = scope.parent;
  return !!scope;
}

/** Work that starts its own successor would otherwise grow an endless chain of ended scopes. */
export function skipEndedParents({ parent }: Scope, isOver: (scope: Scope) => boolean): void {
  for (let scope = parent; scope; scope = scope.parent) {
    while (scope.parent && isOver(scope.parent)) scope.parent = scope.parent.parent;
  }
}

/** Takes a task that has ended off the list of those that can be continued. */
export function forgetTask({ ambient: { tasks } }: Pick<Shared, 'ambient'>, scope: Scope): void {
  if (scope.shared && !scope.open && tasks.get(scope.task!) === scope) tasks.delete(scope.task!);
}
