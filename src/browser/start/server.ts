// Server rendering imports the page's modules, and so calls `start()` where there is no page to record.

import { serverRendering } from '../../core/internal.js';
import type { RingBuffer } from '../../idb/ring-buffer.js';

/** Every page and worker has a location, and a test that stands in for one has a document or a database. */
export function isServer(): boolean {
  return !globalThis.location && typeof document === 'undefined' && !('indexedDB' in globalThis);
}

/** A ring that keeps nothing, and that `ship()` sends nothing from. */
export function createIdleRing(): RingBuffer {
  const done = (): Promise<void> => Promise.resolve();
  const ring: RingBuffer = {
    write() {},
    async *read() {},
    flush: done,
    clear: done,
    close: done,
    export: () => Promise.resolve(new Blob()),
    stats: () => ({ written: 0, dropped: 0, pending: 0, storage: 'memory' }),
  };
  return (serverRendering().ring ??= ring) as RingBuffer;
}
