export type { RingBufferOptions } from './options.js';
export { type RingBuffer, ringBuffer, type RingStats } from './ring-buffer.js';
