export type { RingBufferOptions } from './options.js';
export { type RingBuffer, ringBuffer, type RingBufferStats } from './ring-buffer.js';
