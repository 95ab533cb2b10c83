// For a sink, a ring or a queue of records.

export { checkFilters, checkSink, sinkOptions } from '../sinks/sink-options.js';
export { parseReadOptions, selectRecords } from '../sinks/read-options.js';
export type { Cursor, CursorRange, RingWatcher } from '../sinks/cursor.js';
export { ensurePrinted } from '../sinks/console-sink.js';
export { applyFilters, forgetPast } from '../engine/services.js';
export { Backlog, type Line, type Sized } from '../util/backlog.js';
export { backoffDelay } from '../util/backoff.js';
