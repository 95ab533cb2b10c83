import type { LevelInput } from '../record/level.js';
import type { LogRecord } from '../record/record.js';
import type { Cursor, RingWatcher } from './cursor.js';

/** Returns `true` to pass a record on, `false` to drop it, or another record to take its place. */
export type Filter = (record: LogRecord) => boolean | LogRecord;

/**
 * Where records go. One that throws or rejects is reported to the others, and never to the caller.
 *
 * @example
 * ```ts
 * import { configure, type Sink } from 'hindlog';
 *
 * const beacon: Sink = { level: 'error', write: (record) => navigator.sendBeacon('/errors', JSON.stringify(record)) };
 * configure({ sinks: [beacon] });
 * ```
 */
export interface Sink {
  /** Other sinks get the same object, so it must not be changed. `flush()` waits for a returned promise. */
  write(record: LogRecord): unknown;
  /** Resolves when what was written is safe. `flush()` and `shutdown()` call it. */
  flush?(): Promise<void>;
  /** Frees what the sink holds. `shutdown()` calls it, after `flush`. */
  close?(): Promise<void>;
  /** The lowest level that this sink takes. Default: all that loggers show. */
  level?: LevelInput;
  /** Apply to this sink alone. Default: none. */
  filters?: readonly Filter[];
}

/** The options that every ready-made sink takes. */
export type SinkOptions = Pick<Sink, 'level' | 'filters'>;

/** Which of a ring's records to read. */
export interface ReadOptions {
  /** Newest first. Default: false. */
  reverse?: boolean;
  /** The most records to yield. Default: all. */
  limit?: number;
  /**
   * Begin just past this record, in the direction of reading. One that is gone counts as older than all. Default: the
   * first.
   */
  after?: Pick<LogRecord, 'source' | 'seq'> | undefined;
}

/** A bounded store of the newest records. `ship` takes only those that `memoryRing` and `ringBuffer` make. */
export interface Ring extends Sink {
  /** Yields the records, oldest first. */
  read(options?: ReadOptions): AsyncIterable<LogRecord>;
  /** Empties the ring. Nothing that was logged before comes out later, even if it is held now. */
  clear(): Promise<void>;
  /** @internal `wake` is called when another tab or worker may have stored records. */
  cursor?(name: string, watcher: RingWatcher, wake?: () => void): Cursor;
}
