// For what stands in for `configure`: start(), remoteLevels() and captureLogs().

export { replaceSettings } from '../config/configure.js';
export { parseLevels } from '../config/run-time.js';
export { CONFIG_KEYS, parseConfig, sinksOf } from '../config/settings.js';
export { createPipeline } from '../pipeline/pipeline.js';
export { reroute } from '../pipeline/route.js';
export type { Settings } from '../shared/contract.js';
