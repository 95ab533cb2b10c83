export { captureCallSites } from './logger/call-site.js';
export { configure, flush, shutdown, stats, type Stats } from './config/configure.js';
export { consoleSink, type ConsoleSinkOptions } from './sinks/console-sink.js';
export type { Formatter } from './format/line.js';
export { bind, type ContextOptions, withContext } from './logger/with-context.js';
export { startDevConsole } from './logger/dev-console.js';
export {
  nameFilter,
  type NameFilterOptions,
  rateLimitFilter,
  type RateLimitFilterOptions,
  sampleFilter,
  type SampleFilterOptions,
} from './filters/filters.js';
export { jsonFormat, logfmtFormat } from './format/formats.js';
export { configFromJson, type JsonConfigFactories } from './config/json-config.js';
export type { Level, LevelInput } from './record/level.js';
export { logCall, type LogCallOptions } from './logger/log-call.js';
export type { Action, Logger } from './front/logger.js';
export { getLogger, TrackingLogger } from './logger/with-engine.js';
export type { LogMethod } from './front/log-method.js';
export { memoryRing, type MemoryRingOptions } from './rings/memory-ring.js';
export { redactCardNumbers, redactEmails } from './sanitize/patterns.js';
export type { CallSite, Fields, FieldTypes, LogRecord, Note, PageInfo } from './record/record.js';
export type { RedactOptions } from './sanitize/redact.js';
export { overrideLevels, setFields } from './config/run-time.js';
export type { TrackingOptions } from './shared/scopes.js';
export type { Config, LoggerConfig } from './config/settings.js';
export type { Filter, ReadOptions, Ring, Sink, SinkOptions } from './sinks/sink.js';
export type { TraceHeaders, TraceInput } from './front/traceparent.js';
export type { ActionOptions } from './front/span.js';
export { textFormat, type TextFormatOptions } from './format/text-format.js';
export type { ErrorInfo, Json, JsonObject } from './util/json.js';
