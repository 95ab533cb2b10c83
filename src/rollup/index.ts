export type { AsyncContextOptions } from './options.js';
export { asyncContext, type AsyncContextPlugin } from './plugin.js';
