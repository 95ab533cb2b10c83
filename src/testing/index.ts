export type { ActionMatch, CapturedAction } from './actions.js';
export { type CapturedLogs, captureLogs, type CaptureLogsOptions } from './capture-logs.js';
export type { RecordMatch } from './records.js';
