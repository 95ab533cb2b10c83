export { start, type Started, type StartOptions } from './start.js';
export { traceFetch, type TraceFetchOptions } from './trace-fetch.js';
