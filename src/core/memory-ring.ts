import { checkCount, checkKeys } from './check.js';
import { parseReadOptions, selectRecords } from './read-options.js';
import type { LogRecord } from './record.js';
import { sinkOptions } from './sink-options.js';
import type { Ring, SinkOptions } from './sink.js';

export interface MemoryRingOptions extends SinkOptions {
  /** Default: 1,000. */
  maxRecords?: number;
}

/** A ring that keeps the newest records in memory. */
export function memoryRing(options: MemoryRingOptions = {}): Ring {
  checkKeys(options, 'memoryRing', ['maxRecords', 'level', 'filters']);
  const { maxRecords = 1000 } = options;
  checkCount(maxRecords, 'memoryRing.maxRecords');
  let slots: LogRecord[] = [];
  let next = 0;
  return {
    ...sinkOptions(options, 'memoryRing'),
    write(record) {
      slots[next] = record;
      next = (next + 1) % maxRecords;
    },
    read(readOptions = {}) {
      const selection = parseReadOptions(readOptions);
      return {
        // eslint-disable-next-line @typescript-eslint/require-await -- the interface is asynchronous
        async *[Symbol.asyncIterator]() {
          yield* selectRecords([...slots.slice(next), ...slots.slice(0, next)], selection);
        },
      };
    },
    clear() {
      slots = [];
      next = 0;
      return Promise.resolve();
    },
  };
}
