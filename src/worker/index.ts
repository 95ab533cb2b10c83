export { expose, type ExposeOptions, wrap } from './calls.js';
export type { LogSender } from './child.js';
export { forwardLogs, type ForwardOptions } from './forward.js';
export { receiveLogs, type ReceiveOptions } from './receive.js';
