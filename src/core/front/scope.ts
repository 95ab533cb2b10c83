// Opens and leaves the scopes of tracks, tasks and TrackingLoggers.

import type { Rules, Scope } from '../shared/contract.js';
import { createScope, forgetTask, liveScope } from '../shared/scopes.js';
import { getFront } from './front.js';

const MAX_TASKS = 10_000;

/** `rules` are those that a `track` named. A scope without any follows the one around it. */
export function openScope(parent: Scope | undefined, rules?: Partial<Rules>, task?: string, lasting = false): Scope {
  const scope = createScope(parent, task, lasting);
  getFront().engine.openScope(scope, rules);
  return scope;
}

export function leaveScope(scope: Scope): void {
  if (--scope.open) return;
  const front = getFront();
  front.engine.changeScope('end', scope);
  // The journal only keeps the end, but the task cannot be joined from now on.
  if (front.engine.isJournal) forgetTask(front, scope);
}

/** Opens the scope of a task. One task is never inside another. */
export function openTask(task: string, around: Scope | undefined): Scope {
  for (let scope = around; scope; scope = scope.parent) if (scope.task && scope.open) around = liveScope(scope.parent);
  return openScope(around, undefined, task);
}

/** Lets later work, here or in a worker, find the scope by its task's id. */
export function shareTask(scope: Scope): Scope {
  const { tasks } = getFront().ambient;
  if (tasks.size >= MAX_TASKS) tasks.delete(tasks.keys().next().value!);
  tasks.set(scope.task!, scope);
  scope.shared = true;
  return scope;
}

/** Enters a task that began elsewhere or earlier, opening its scope again if need be. */
export function joinTask(task: string, around: Scope | undefined): Scope {
  const known = getFront().ambient.tasks.get(task);
  if (known) {
    known.open++;
    known.closed = false;
  }
  return shareTask(known ?? openTask(task, around));
}
