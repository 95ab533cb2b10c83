import type { LevelInput } from '../record/level.js';
import type { LogRecord } from '../record/record.js';
import type { Cursor, RingWatcher } from './cursor.js';

/**
 * Returns `true` to pass a record on, `false` to drop it, or another record to take its place.
 *
 * It must not change the record, and anything falsy drops it. It runs at delivery, which for a held record is its
 * release. If it throws, the record passes unchanged, and that is reported once.
 */
export type Filter = (record: LogRecord) => boolean | LogRecord;

/**
 * Where records go. One that throws or rejects is reported to the others, and never to the caller.
 *
 * That report comes once, on `hindlog.sink`, or on the console if there is no other sink. A sink may have 100,000
 * writes unfinished, and further ones count as its failures. Under zone.js, sinks and filters run outside Angular's
 * zone, so one that updates the view must call `NgZone.run`.
 *
 * If a sink or filter logs, the other sinks get that record afterwards, and anything that it makes them log is dropped.
 * If an `async write` logs after an `await`, its records are tried one at a time after 50 rounds, and the loop is cut
 * if each brings another. Both are reported. A loop whose rounds take over 2 seconds is not cut, and a sink that logs
 * from a callback, without returning a promise for it, cannot be told from the app.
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
