export { buildTasks } from './build.js';
export type { EliotMessage, LogEntry } from './entry.js';
export { entryFilter, type EntryFilterOptions } from './filter.js';
export { formatLog, type FormatLogOptions } from './format.js';
export { LogFileError } from './limits.js';
export { type LineProblem, readLog, type ReadLogOptions } from './read.js';
export { createStackMapper } from './stacks.js';
export type { ActionNode, Task } from './task.js';
