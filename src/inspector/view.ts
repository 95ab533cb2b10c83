// What the list, the tree and the table have in common.

import type { LogRecord } from '../core/record.js';
import type { EntryTest } from '../tree/filter.js';
import { type ActionNode, firstRecord, isAction, type Task, type TaskNode } from '../tree/task.js';
import type { Grid } from './grid.js';
import type { Log } from './log.js';
import { each, type Work } from './slices.js';

export interface Shown {
  readonly log: Log;
  /** Those that pass the filters. */
  readonly records: readonly LogRecord[];
  /** The filters, if there are any. It is the same function until they change. */
  readonly test: EntryTest | undefined;
}

export interface ViewEvents {
  readonly onSelect: (record: LogRecord) => void;
  readonly onEnd: (atEnd: boolean) => void;
  readonly isFollowing: () => boolean;
  /** The view wants to be shown again. */
  readonly onChange: () => void;
}

export interface View {
  readonly title: string;
  readonly element: HTMLElement;
  readonly grid: Pick<Grid<object>, 'element' | 'mount' | 'deselect' | 'rows'>;
  show(shown: Shown): Work;
}

/** The record that stands for a node in the details. */
export const recordFor = (node: TaskNode): LogRecord => (isAction(node) && node.end) || firstRecord(node);

/** Derives rows from each task that has a record among those shown, again only for tasks that have changed. */
export function createTaskRows<Row>(rowsOf: (task: Task, test: Shown['test']) => Row[]): {
  rows(shown: Shown): Work<Row[]>;
  forget(task: Task): void;
} {
  let known = new WeakMap<Task, Row[]>();
  let lastTest: Shown['test'];
  return {
    forget: (task) => known.delete(task),
    *rows({ log, records, test }) {
      if (test !== lastTest) [known, lastTest] = [new WeakMap(), test];
      const ids = new Set<string | undefined>();
      yield* each(records, ({ task }) => ids.add(task), 2048);
      const rows: Row[] = [];
      function add(id: string | undefined): void {
        const task = log.task(id);
        if (task && !known.has(task)) known.set(task, rowsOf(task, test));
        if (task) for (const row of known.get(task)!) rows.push(row);
      }
      yield* each(ids, add, 16);
      return rows;
    },
  };
}

export const actionKey = (task: Task, action: ActionNode): string => `${task.id} ${action.id}`;
