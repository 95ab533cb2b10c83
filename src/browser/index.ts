export { captureBreadcrumbs } from './breadcrumbs.js';
export { captureConsole } from './console.js';
export { captureLongFrames, type CaptureLongFramesOptions } from './long-frames.js';
export { captureCspViolations, captureErrors, captureResourceErrors } from './page-errors.js';
export { persistLevels } from './persist-levels.js';
export { start, type StartResult, type StartOptions } from './start.js';
export { traceFetch, type TraceFetchOptions } from './trace-fetch.js';
