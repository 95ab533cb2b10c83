export { expose, type ExposeOptions, wrap } from './calls.js';
export type { LogSender } from './child.js';
export { forwardLogs, type ForwardLogsOptions } from './forward.js';
export { receiveLogs, type ReceiveLogsOptions } from './receive.js';
