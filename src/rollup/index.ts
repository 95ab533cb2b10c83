export type { AsyncContextOptions, PathPattern } from './options.js';
export { asyncContext, type AsyncContextPlugin } from './plugin.js';
