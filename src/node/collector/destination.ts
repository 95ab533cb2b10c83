// What the collector asks of a file, a relay or a sink.

import type { LogRecord } from '../../core/index.js';
import type { Entry } from './batch.js';

/** Hears what becomes of the records of one write. */
export interface Outcome {
  /** These are safe. */
  stored(records: readonly LogRecord[]): void;
  /** So many will never be taken. */
  refused(count: number): void;
}

export interface Destination {
  /** For metrics. */
  readonly name: string;
  /** Throws if not all the records are safe. */
  store(entries: readonly Entry[], outcome: Outcome): void | Promise<void>;
  /** How many files rotation has deleted sooner than expected. */
  deletedEarly?(): number;
  /** The latest records that it already has. */
  recent?(): LogRecord[];
  close?(): Promise<void> | undefined;
}
