// `hindlog/api`, for libraries and first chunks: loggers without the engine.

export { captureEarly } from '../browser/errors/early.js';
export * from '../core/api.js';
