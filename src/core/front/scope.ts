import type { Identity } from '../record/create.js';
import { type LevelInput, RANK, rankOf } from '../record/level.js';
import type { Rules, Scope, Shared } from '../shared/contract.js';
import { checkCount, checkKeys } from '../util/check.js';

export interface TrackingOptions {
  /** The lowest level to hold. Default: 'debug'. */
  level?: LevelInput;
  /** The most records to hold. Default: 500. */
  capacity?: number;
  /** The lowest level that counts as a failure. Default: 'error'. */
  trigger?: LevelInput;
}

const DEFAULT_RULES: Rules = { level: RANK.debug, capacity: 500, trigger: RANK.error };
const MAX_TASKS = 10_000;

export function parseRules(options: TrackingOptions, path: string, base = DEFAULT_RULES): Rules {
  checkKeys(options, path, ['level', 'capacity', 'trigger']);
  const { level, capacity = base.capacity, trigger } = options;
  return {
    level: level === undefined ? base.level : rankOf(level, `${path}.level`),
    capacity: checkCount(capacity, `${path}.capacity`),
    trigger: trigger === undefined ? base.trigger : rankOf(trigger, `${path}.trigger`),
  };
}

/** The scope itself or, once it has ended, the nearest one around it that has not. */
export function liveScope(scope: Scope | undefined): Scope | undefined {
  while (scope && !scope.open) scope = scope.parent;
  return scope;
}

export function isInside(scope: Scope | undefined, outer: Scope): boolean {
  while (scope && scope !== outer) scope = scope.parent;
  return !!scope;
}

export function createScope(
  identity: Identity,
  parent: Scope | undefined,
  rules: Rules | undefined,
  task?: string,
  lasting = false,
): Scope {
  return {
    id: ++identity.tick,
    parent,
    rules,
    task,
    lasting,
    open: 1,
    closed: false,
    shared: false,
    buffer: undefined,
  };
}

export function openScope(
  shared: Shared,
  parent: Scope | undefined,
  rules: Rules | undefined,
  task?: string,
  lasting?: boolean,
): Scope {
  const isEarly = shared.pipeline.earlyRoom !== undefined;
  // A task that a worker may still continue can open again.
  const isOver = (scope: Scope): boolean =>
    !scope.open && (isEarly || (scope.closed && shared.ambient.tasks.get(scope.task!) !== scope));
  // Work that starts its own successor would otherwise grow an endless chain of ended scopes.
  for (let scope = parent; scope; scope = scope.parent) {
    while (scope.parent && isOver(scope.parent)) scope.parent = scope.parent.parent;
  }
  return createScope(shared.identity, parent, rules, task, lasting);
}

export function leaveScope({ pipeline }: Shared, scope: Scope): void {
  if (!--scope.open) pipeline.submit({ op: 'end', scope });
}

/** Opens the scope of a task. One task is never inside another. */
export function openTask(shared: Shared, task: string, around: Scope | undefined): Scope {
  for (let scope = around; scope; scope = scope.parent) if (scope.task && scope.open) around = liveScope(scope.parent);
  return openScope(shared, around, around?.rules, task);
}

/** Lets later work, here or in a worker, find the scope by its task's id. */
export function shareTask({ ambient: { tasks } }: Shared, scope: Scope): Scope {
  if (tasks.size >= MAX_TASKS) tasks.delete(tasks.keys().next().value!);
  tasks.set(scope.task!, scope);
  scope.shared = true;
  return scope;
}

/** Enters a task that began elsewhere or earlier, opening its scope again if need be. */
export function joinTask(shared: Shared, task: string, around: Scope | undefined): Scope {
  const known = shared.ambient.tasks.get(task);
  if (known) {
    known.open++;
    known.closed = false;
  }
  return shareTask(shared, known ?? openTask(shared, task, around));
}

/** Takes a task that has ended off the list of those that can be continued. */
export function forgetTask({ ambient: { tasks } }: Shared, scope: Scope): void {
  if (scope.shared && !scope.open && tasks.get(scope.task!) === scope) tasks.delete(scope.task!);
}
