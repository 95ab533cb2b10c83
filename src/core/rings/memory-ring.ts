import { forgetPast } from '../engine/services.js';
import type { LogRecord } from '../record/record.js';
import type { RingWatcher } from '../sinks/cursor.js';
import { parseReadOptions, selectRecords } from '../sinks/read-options.js';
import { sinkOptions } from '../sinks/sink-options.js';
import type { Ring, SinkOptions } from '../sinks/sink.js';
import { checkCount, checkKeys } from '../util/check.js';
import { utf8Length } from '../util/utf8.js';

/** The options of `memoryRing`. */
export interface MemoryRingOptions extends SinkOptions {
  /** The most records to keep. Default: 1,000. */
  maxRecords?: number;
}

/**
 * A ring that keeps the newest records in memory.
 *
 * @example
 * ```ts
 * import { configure, memoryRing } from 'hindlog';
 *
 * const ring = memoryRing({ maxRecords: 200 });
 * configure({ sinks: [ring] });
 * for await (const record of ring.read()) console.log(record.message);
 * ```
 */
export function memoryRing(options: MemoryRingOptions = {}): Ring {
  checkKeys(options, 'memoryRing', ['maxRecords', 'level', 'filters']);
  const { maxRecords = 1000 } = options;
  checkCount(maxRecords, 'memoryRing.maxRecords');
  let slots: LogRecord[] = [];
  /** How many records were ever written, which is the position of the next. */
  let end = 0;
  let cleared = 0;
  const watchers = new Set<RingWatcher>();
  const places = new Map<string, { position: number; holder?: RingWatcher | undefined }>();
  const slotOf = (position: number): number => (position - cleared) % maxRecords;
  return {
    ...sinkOptions(options, 'memoryRing'),
    write(record) {
      slots[slotOf(end++)] = record;
      if (watchers.size) for (const watcher of watchers) watcher(record, utf8Length(JSON.stringify(record)) + 1);
    },
    read(readOptions = {}) {
      const selection = parseReadOptions(readOptions);
      return {
        // eslint-disable-next-line @typescript-eslint/require-await -- the interface is asynchronous
        async *[Symbol.asyncIterator]() {
          const next = slotOf(end);
          yield* selectRecords([...slots.slice(next), ...slots.slice(0, next)], selection);
        },
      };
    },
    clear() {
      forgetPast();
      slots = [];
      cleared = end;
      for (const watcher of watchers) watcher();
      return Promise.resolve();
    },
    cursor(name, watcher) {
      const place = places.get(name) ?? { position: 0 };
      places.set(name, place);
      watchers.add(watcher);
      return {
        next(take) {
          if ((place.holder ??= watcher) !== watcher) return Promise.resolve(undefined);
          const from = Math.max(place.position, cleared);
          const last = end;
          let position = Math.max(from, last - maxRecords);
          const lost = position - from;
          // A filter may log, and so evict, while it is offered a record.
          while (position < last && position >= end - maxRecords && take(slots[slotOf(position)]!)) position++;
          return Promise.resolve({ lost, more: last - position, pass: () => (place.position = position) });
        },
        release() {
          if (place.holder === watcher) place.holder = undefined;
        },
        close: () => void watchers.delete(watcher),
      };
    },
  };
}
