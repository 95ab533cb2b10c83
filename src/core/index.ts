export { captureCallSites } from './call-site.js';
export { configure, flush, shutdown, stats, type Stats } from './configure.js';
export { consoleSink, type ConsoleSinkOptions, type Formatter } from './console-sink.js';
export { bind, type ContextOptions, withContext } from './context.js';
export { startDevConsole } from './dev-console.js';
export {
  nameFilter,
  type NameFilterOptions,
  rateLimitFilter,
  type RateLimitFilterOptions,
  sampleFilter,
  type SampleFilterOptions,
} from './filters.js';
export { jsonFormat, logfmtFormat } from './formats.js';
export { configFromJson, type JsonConfigFactories } from './json-config.js';
export type { Level, LevelInput } from './level.js';
export { logCall, type LogCallOptions } from './log-call.js';
export { type Action, getLogger, type Logger, type LogMethod, TrackingLogger } from './logger.js';
export { memoryRing, type MemoryRingOptions } from './memory-ring.js';
export { redactCardNumbers, redactEmails } from './patterns.js';
export type { CallSite, ErrorInfo, Fields, Json, JsonObject, LogRecord, Note } from './record.js';
export type { RedactOptions } from './redact.js';
export { overrideLevels, setFields } from './run-time.js';
export type { TrackingOptions } from './scope.js';
export type { Config, LoggerConfig } from './settings.js';
export type { Filter, ReadOptions, Ring, Sink, SinkOptions } from './sink.js';
export type { ActionOptions } from './span.js';
export { textFormat, type TextFormatOptions } from './text-format.js';
