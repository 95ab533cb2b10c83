import type { LogRecord } from '../core/record.js';
import { addTo, buildTask } from '../tree/build.js';
import type { Task } from '../tree/task.js';
import { createTextSharer } from './share-text.js';

export const FACETS = ['logger', 'source', 'session'] as const;

/** The records that the inspector holds, in the order of writing, with what it looks them up by. */
export class Log {
  /** Grows in place. Dropping records makes a new array, so that whoever reads the old one is not disturbed. */
  records: LogRecord[] = [];
  /** How many records have each logger, source and session. */
  readonly facets = {
    logger: new Map<string, number>(),
    source: new Map<string, number>(),
    session: new Map<string, number>(),
  };
  readonly #groups = new Map<string, LogRecord[]>();
  readonly #tasks = new Map<string, Task>();
  readonly #shareText = createTextSharer();

  #count(record: LogRecord, change: number): void {
    for (const facet of FACETS) {
      const value = record[facet];
      if (!value) continue;
      const count = (this.facets[facet].get(value) ?? 0) + change;
      if (count) this.facets[facet].set(value, count);
      else this.facets[facet].delete(value);
    }
    if (record.task !== undefined) this.#tasks.delete(record.task);
  }

  add(record: LogRecord): void {
    this.#shareText(record);
    this.records.push(record);
    this.#count(record, 1);
    if (record.task !== undefined) addTo(this.#groups, record.task, record);
  }

  dropOldest(count: number): void {
    const lost = new Map<string, number>();
    for (const record of this.records.slice(0, count)) {
      this.#count(record, -1);
      if (record.task !== undefined) lost.set(record.task, (lost.get(record.task) ?? 0) + 1);
    }
    for (const [id, some] of lost) {
      const group = this.#groups.get(id)!;
      if (some < group.length) group.splice(0, some);
      else this.#groups.delete(id);
    }
    this.records = this.records.slice(count);
  }

  /** The same object until the task's records change. */
  task(id: string | undefined): Task | undefined {
    if (id === undefined) return undefined;
    let task = this.#tasks.get(id);
    const records = !task && this.#groups.get(id);
    if (records) this.#tasks.set(id, (task = buildTask(id, records)));
    return task;
  }
}
