// What the list, the tree and the table have in common.

import type { LogRecord } from '../../core/index.js';
import type { EntryTest } from '../../read/filter/filter.js';
import { firstRecord, isAction, recordsOf, type TaskNode } from '../../tree/tasks/task.js';
import type { Grid } from '../ui/grid.js';
import type { Log } from '../data/log.js';
import { each, type Work } from '../ui/scheduler.js';
import type { TaskRecords } from '../data/task-records.js';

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
  /** Why it can have no rows although there are records. */
  readonly empty: 'filtered' | 'actionless' | 'healthy';
  readonly element: HTMLElement;
  readonly grid: Pick<Grid<object>, 'element' | 'mount' | 'rows'>;
  /** Marks the row of this record, and no other, the next time the view is shown. */
  reveal(record: LogRecord | undefined): void;
  show(shown: Shown): Work;
}

export const nameOfView = ({ title }: View): string => title.toLowerCase();

/** The record that stands for a node in the details. */
export const recordFor = (node: TaskNode): LogRecord => (isAction(node) && node.end) || firstRecord(node);

/** A row for a node of a task. It must not keep the node, or the task's tree could never be let go. */
export interface TaskRow {
  readonly of: TaskRecords;
  readonly key: unknown;
}

/** The row of this record, or else the first of its task, or -1. */
export function findTaskRow(rows: readonly TaskRow[], record: LogRecord): number {
  const isIn = ({ of }: TaskRow): boolean => of.id === record.task;
  const at = rows.findIndex((row) => isIn(row) && recordsOf(row.of.node(row.key)).includes(record));
  return at < 0 ? rows.findIndex(isIn) : at;
}

/** Derives rows from each task that has a record among those shown, again only for tasks that have changed. */
export function createTaskRows<Row extends TaskRow>(
  rowsOf: (of: TaskRecords, test: Shown['test']) => Row[],
): {
  rows(shown: Shown): Work<Row[]>;
  forget(of: TaskRecords): void;
} {
  // Not a WeakMap: the collector goes through those with the page stopped.
  const known = new Map<string, { of: TaskRecords | undefined; rows: Row[]; pass: number }>();
  let lastTest: Shown['test'];
  let pass = 0;
  return {
    forget({ id }) {
      const entry = known.get(id);
      if (entry) entry.of = undefined;
    },
    *rows({ log, records, test }) {
      if (test !== lastTest) known.clear();
      lastTest = test;
      pass++;
      const rows: Row[] = [];
      function add({ task: id }: LogRecord): void {
        let entry = known.get(id!);
        const of = entry?.pass !== pass && log.ofTask(id);
        if (!of) return;
        // The copy has no spare places.
        if (entry?.of !== of) known.set(of.id, (entry = { of, rows: rowsOf(of, test).slice(), pass }));
        entry.pass = pass;
        for (const row of entry.rows) rows.push(row);
      }
      yield* each(records, add, 64);
      let seen = 0;
      for (const [id, entry] of known) {
        if (entry.pass !== pass) known.delete(id);
        if (++seen % 4096 === 0) yield;
      }
      return rows;
    },
  };
}
