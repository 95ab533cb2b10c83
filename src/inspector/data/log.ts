import type { LogRecord } from '../../core/index.js';
import { isCrash, isFailure } from '../../read/records.js';
import { createInterner } from './intern.js';
import { type RecentTasks, TaskRecords } from './task-records.js';

export const FACETS = ['logger', 'source', 'session'] as const;

/** A page that died hidden is only a warning, but it has a story too. */
export const hasStory = (record: LogRecord): boolean => isFailure(record) || isCrash(record);

/** The records that the inspector holds, in the order of writing, with what it looks them up by. */
export class Log {
  /** Grows in place. Dropping records makes a new array, so that whoever reads the old one is not disturbed. */
  records: LogRecord[] = [];
  /** How many of them have a story. */
  failures = 0;
  /** Goes up whenever one of those comes or goes. */
  failureChanges = 0;
  /** How many records it has ever been given. */
  added = 0;
  /** How many records have each logger, source and session. */
  readonly facets = {
    logger: new Map<string, number>(),
    source: new Map<string, number>(),
    session: new Map<string, number>(),
  };
  readonly #tasks = new Map<string, TaskRecords>();
  readonly #recent: RecentTasks = new Map();
  readonly #intern = createInterner();

  #count(record: LogRecord, change: number): void {
    if (hasStory(record)) {
      this.failures += change;
      this.failureChanges++;
    }
    for (const facet of FACETS) {
      const value = record[facet];
      if (!value) continue;
      const count = (this.facets[facet].get(value) ?? 0) + change;
      if (count) this.facets[facet].set(value, count);
      else this.facets[facet].delete(value);
    }
  }

  #setTask(id: string, records: LogRecord[]): void {
    if (records.length) this.#tasks.set(id, new TaskRecords(id, records, this.#recent));
    else this.#tasks.delete(id);
  }

  add(record: LogRecord): void {
    this.#intern(record);
    this.records.push(record);
    this.added++;
    this.#count(record, 1);
    if (record.task === undefined) return;
    const earlier = this.#tasks.get(record.task)?.records;
    earlier?.push(record);
    this.#setTask(record.task, earlier ?? [record]);
  }

  dropOldest(count: number): void {
    const lost = new Map<string, number>();
    for (const record of this.records.slice(0, count)) {
      this.#count(record, -1);
      if (record.task !== undefined) lost.set(record.task, (lost.get(record.task) ?? 0) + 1);
    }
    for (const [id, some] of lost) this.#setTask(id, this.#tasks.get(id)!.records.slice(some));
    this.records = this.records.slice(count);
  }

  /** The same object until the task's records change. */
  ofTask(id: string | undefined): TaskRecords | undefined {
    return this.#tasks.get(id!);
  }
}
