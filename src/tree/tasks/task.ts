// The shape of a task, and ways to walk it.

import type { LogRecord } from '../../core/index.js';

/** One action in a task's tree. Unlike a record, it has `children`. */
export interface ActionNode {
  /** The `action` of its records. */
  readonly id: string;
  /** This and `status` are undefined if the log has only what was logged inside the action. */
  readonly type: string | undefined;
  /** 'started' if the log has no end for it. A cancelled action has 'failed', and `cancelled` on its `end`. */
  readonly status: LogRecord['status'];
  /** Its first record. Missing if it was evicted, or the action is wide. */
  readonly start: LogRecord | undefined;
  /** Its last record. Missing if it has not ended. */
  readonly end: LogRecord | undefined;
  /** The page, worker or process that ran it. */
  readonly source: string;
  /** When it began, moved a little where the clock's rounding would not fit it to its parent and siblings. */
  readonly time: number;
  /** Milliseconds. Undefined if it has not ended. */
  readonly duration: number | undefined;
  /** The actions and records inside it, in call order. */
  readonly children: readonly TaskNode[];
}

export type TaskNode = ActionNode | LogRecord;

/** An outermost action with all that happened inside it, on any thread. */
export interface Task {
  /** The `task` of its records. */
  readonly id: string;
  /** When it began, in milliseconds since the epoch. */
  readonly time: number;
  /** Milliseconds from its first record to its last. */
  readonly duration: number;
  /** One of its actions failed. Being cancelled is no failure. */
  readonly failed: boolean;
  /** It has an outermost action that ended, and none that is still open. */
  readonly finished: boolean;
  /** One action, unless the one that joins them is not in the log. */
  readonly children: readonly TaskNode[];
}

export const isAction = (node: TaskNode): node is ActionNode => !('level' in node);

export const nameOf = ({ type }: ActionNode): string => type ?? '(unknown action)';

/** True for the last record of an action that failed, as opposed to one that was cancelled. */
export const hasFailed = ({ status, cancelled }: LogRecord): boolean => status === 'failed' && !cancelled;

export function outcomeOf({
  status,
  end,
}: ActionNode): 'succeeded' | 'failed' | 'cancelled' | 'unfinished' | 'unknown' {
  if (end?.cancelled) return 'cancelled';
  return status === 'started' ? 'unfinished' : (status ?? 'unknown');
}

/** The record that places a node among others. */
export function firstRecord(node: TaskNode): LogRecord {
  if (!isAction(node)) return node;
  return node.start ?? (node.children[0] ? firstRecord(node.children[0]) : node.end!);
}

/** Visits parents before their children. Returning false leaves the children out. */
export function walk(nodes: readonly TaskNode[], visit: (node: TaskNode, depth: number) => unknown, depth = 0): void {
  for (const node of nodes) if (visit(node, depth) !== false && isAction(node)) walk(node.children, visit, depth + 1);
}

export function recordsOf(node: TaskNode): LogRecord[] {
  return isAction(node) ? [node.start, node.end].filter((record) => record !== undefined) : [node];
}

/** The records that pass, in the actions around them. Undefined if none does. */
export function prune(task: Task, test: (record: LogRecord) => boolean): Task | undefined {
  function keep(nodes: readonly TaskNode[]): TaskNode[] {
    return nodes.flatMap((node): TaskNode[] => {
      if (!isAction(node)) return test(node) ? [node] : [];
      const children = keep(node.children);
      return children.length || recordsOf(node).some(test) ? [{ ...node, children }] : [];
    });
  }
  const children = keep(task.children);
  return children.length ? { ...task, children } : undefined;
}
