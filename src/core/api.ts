// The public part of the front. Unlike the core's other two entries, it names no file of the engine.

export type { LogMethod } from './front/log-method.js';
export { type Action, getLogger, type Logger, TrackingLogger } from './front/logger.js';
export type { ActionOptions } from './front/span.js';
export type { TraceHeaders, TraceInput } from './front/traceparent.js';
export type { Level, LevelInput } from './record/level.js';
export type { Fields, FieldTypes } from './record/record.js';
export type { TrackingOptions } from './shared/scopes.js';
