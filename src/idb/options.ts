import type { SinkOptions } from '../core/index.js';
import { sinkOptions } from '../core/for/sinks.js';
import { check, checkCount, checkDuration, checkKeys } from '../core/internal.js';
import type { Bounds } from './compact.js';

/** For `ringBuffer`, and the `ring` option of `start()`. */
export interface RingBufferOptions extends SinkOptions {
  /** The name of the IndexedDB database. Tabs and workers that use the same one share the ring. Default: 'hindlog'. */
  name?: string;
  /** The most records to keep. Default: 50,000. */
  maxRecords?: number;
  /** The most to keep, as UTF-8 JSON Lines. A record larger than this is dropped and counted. Default: 10 MiB. */
  maxBytes?: number;
  /** For how many milliseconds a record is kept. Default: no limit. */
  maxAge?: number;
}

export interface RingSettings {
  readonly name: string;
  readonly bounds: Bounds;
  /** A ring with no bounds of its own may be only a reader of one that is larger. */
  readonly boundsGiven: boolean;
  readonly sink: SinkOptions;
}

export function parseRingOptions(options: RingBufferOptions, path: string): RingSettings {
  checkKeys(options, path, ['name', 'maxRecords', 'maxBytes', 'maxAge', 'level', 'filters']);
  const { name = 'hindlog', maxRecords = 50_000, maxBytes = 10 * 2 ** 20, maxAge = Infinity } = options;
  check(typeof name === 'string' && name, `${path}.name`, name, 'the name of a database');
  const bounds = {
    maxRecords: checkCount(maxRecords, `${path}.maxRecords`),
    maxBytes: checkCount(maxBytes, `${path}.maxBytes`),
    maxAge: checkDuration(maxAge, `${path}.maxAge`),
  };
  const boundsGiven = (options.maxRecords ?? options.maxBytes ?? options.maxAge) !== undefined;
  return { name, bounds, boundsGiven, sink: sinkOptions(options, path) };
}
