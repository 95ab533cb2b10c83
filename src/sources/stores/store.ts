// A database as a source. Each kind of store answers the same few selections, page by page.

import type { Level, LevelInput, LogRecord } from '../../core/index.js';
import { RANK, rankOf } from '../../core/internal.js';
import { Trails } from '../../problems/clues/trails.js';
import type { SessionSummary } from '../../problems/sessions.js';
import { scopeOf, type Scopes } from '../../problems/story.js';
import { isEliot } from '../../read/entry.js';
import type { EntryFilterOptions } from '../../read/filter/filter.js';
import { LogFileError } from '../../read/limits.js';
import { readLog } from '../../read/read.js';
import { type LogSource, type Span, widened } from '../source.js';
import { StoreError } from './request.js';

/** A record must meet all that are given. */
export interface Selection extends Span {
  readonly levels?: readonly Level[] | undefined;
  /** At least the records that pass `isEvidence`. */
  readonly evidence?: boolean;
  readonly scopes?: readonly string[] | undefined;
  readonly tasks?: readonly string[] | undefined;
}

export interface Store {
  /** For messages. It has no credentials. */
  readonly name: string;
  /** Pages of records as lines of JSON, about in the order of writing. With `newestFirst`, the other way round. */
  select(selection: Selection, newestFirst?: boolean): AsyncIterable<string[]>;
  /** Pages of the sessions that have records in a span. One may come in several pieces. */
  sessions(span: Span): AsyncIterable<(SessionSummary & { readonly count: number })[]>;
}

export interface StoreSource extends LogSource {
  readonly name: string;
  /** At least the records that pass a filter, with their tasks and what their failures released. */
  matching(filter: EntryFilterOptions): AsyncIterable<LogRecord[]>;
  /** Oldest first. */
  newest(span: Span, count: number): Promise<LogRecord[]>;
}

const MAX_STORIES = 200;
/** How many ids one query has. */
const MAX_IDS = 500;

const levelsFrom = (lowest: LevelInput): Level[] =>
  (Object.keys(RANK) as Level[]).filter((level) => RANK[level] >= rankOf(lowest, 'level'));

/** Sorted, so that each query of a table in the order of sessions reads one stretch of it. */
function* inGroups(ids: Iterable<string>): Generator<string[]> {
  const sorted = [...ids].sort();
  for (let at = 0; at < sorted.length; at += MAX_IDS) yield sorted.slice(at, at + MAX_IDS);
}

export function storeSource(
  store: Store,
  onWarning: (message: string) => void,
  onRead: (count: number) => void,
): StoreSource {
  const { name } = store;

  /** Lines go through the reader of files, so that a store's records are checked and mended as a file's are. */
  async function* select(selection: Selection, newestFirst?: boolean): AsyncGenerator<LogRecord[]> {
    for await (const lines of store.select(selection, newestFirst)) {
      onRead(lines.length);
      const page = new Blob([lines.join('\n')]);
      try {
        for await (const batch of readLog(page, { name, onProblem: ({ message }) => onWarning(message) }))
          yield batch.filter((entry): entry is LogRecord => !isEliot(entry));
      } catch (error) {
        throw error instanceof LogFileError ? new StoreError(error.message) : error;
      }
    }
  }

  async function* records({ scopes, tasks }: Scopes, span: Span = {}): AsyncGenerator<LogRecord[]> {
    for (const some of inGroups(scopes)) yield* select({ ...span, scopes: some });
    for (const some of inGroups(tasks)) yield* select({ ...span, tasks: some });
  }

  /** The records that meet a selection, and the rest of their sessions around that time. */
  async function* around(selection: Selection): AsyncGenerator<LogRecord[]> {
    const scopes = new Set<string>();
    for await (const some of select(selection)) for (const record of some) scopes.add(scopeOf(record));
    yield* records({ scopes: [...scopes], tasks: [] }, widened(selection));
  }

  return {
    name,
    maxStories: MAX_STORIES,
    records,

    async *failures(span) {
      let [first, last] = [Infinity, -Infinity];
      for await (const sessions of store.sessions(widened(span))) {
        for (const { start, end } of sessions) [first, last] = [Math.min(first, start), Math.max(last, end)];
        yield { records: [], sessions, count: sessions.reduce((sum, { count }) => sum + count, 0) };
      }
      // A store may know only the second in which the log begins and ends. Its records there know better.
      const edges =
        first === Infinity
          ? []
          : [
              { start: first - 999, end: first },
              { start: last, end: last + 1000 },
            ];
      for (const selection of [{ ...widened(span), evidence: true }, ...edges])
        for await (const some of select(selection)) yield { records: some, count: 0 };
    },

    async trails(wanted) {
      const trails = new Trails();
      for await (const some of records(wanted)) for (const record of some) trails.add(record);
      return trails;
    },

    matching({ start, end, level, session, task }) {
      if (session !== undefined) return select({ ...widened({ start, end }), scopes: [session] });
      if (level === undefined && task === undefined) return select(widened({ start, end }));
      const levels = level === undefined ? undefined : levelsFrom(level);
      const tasks = task === undefined ? undefined : [task, task.replaceAll('-', '').toLowerCase()];
      return around({ start, end, levels, tasks });
    },

    async newest(span, count) {
      let found: LogRecord[] = [];
      for await (const some of select(span, true)) if ((found = found.concat(some)).length >= count) break;
      return found.slice(0, count).reverse();
    },
  };
}
