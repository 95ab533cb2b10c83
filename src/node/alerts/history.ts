// What an alert sink remembers of each problem, in memory and, to outlast a restart, in a file.

import { format, parse } from 'node:path';
import { isObject } from '../../core/internal.js';
import { tableFile } from '../state/table-file.js';
import { isRate, type Rate } from './rate.js';

export interface Entry {
  readonly rate: Rate;
  /** The `time` of the last mark whose regression had an alert. */
  readonly regressedAfter?: string | undefined;
}

export interface History {
  get(id: string): Entry | undefined;
  set(id: string, entry: Entry): void;
  /** Keeps the entry out of the file until the returned function is called, so that a restart loses no alert. */
  hold(id: string): () => void;
  /** Never rejects. */
  save(): Promise<void>;
}

const MAX_ENTRIES = 10_000;

const isEntry = (value: unknown): value is Entry => isObject(value) && isRate(value.rate);

/** `team.json` has its history in `team.alerts.json`. */
export const historyBeside = (state: string): string => format({ ...parse(state), base: '', ext: '.alerts.json' });

export function openHistory(path: string | undefined, onError: (error: unknown) => void): History {
  const file = path === undefined ? undefined : tableFile(path, 'alerts', isEntry);
  /** The one that failed last comes last. */
  let entries = new Map<string, Entry>();
  const unsaved = new Set<string>();
  const holds = new Map<string, object>();
  let saving = Promise.resolve();
  try {
    entries = new Map(Object.entries(file?.read() ?? {}).sort(([, a], [, b]) => a.rate.start - b.rate.start));
  } catch (error) {
    onError(error);
  }

  async function write(): Promise<void> {
    const changed = [...unsaved].filter((id) => !holds.has(id)).map((id) => [id, entries.get(id)!] as const);
    if (!file || !changed.length) return;
    // Another process may keep its problems in the same file.
    await file.update((table) => {
      const all = Object.entries({ ...table, ...Object.fromEntries(changed) });
      return Object.fromEntries(all.sort(([, a], [, b]) => a.rate.start - b.rate.start).slice(-MAX_ENTRIES));
    });
    for (const [id, entry] of changed) if (entries.get(id) === entry) unsaved.delete(id);
  }

  return {
    get: (id) => entries.get(id),
    set(id, entry) {
      entries.delete(id);
      unsaved.add(id);
      if (entries.set(id, entry).size <= MAX_ENTRIES) return;
      const oldest = entries.keys().next().value!;
      for (const each of [entries, unsaved, holds]) each.delete(oldest);
    },
    hold(id) {
      const hold = {};
      holds.set(id, hold);
      return () => void (holds.get(id) === hold && holds.delete(id));
    },
    save: () => (saving = saving.then(write).catch(onError)),
  };
}
