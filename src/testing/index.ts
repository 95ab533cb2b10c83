export type { ActionMatch, CapturedAction } from './actions.js';
export { type CapturedLogs, captureLogs, type CaptureLogsOptions, type RecordMatch } from './capture-logs.js';
