// For carrying commands, scopes and context between threads.

export { adopt } from '../shared/adopt.js';
export type { Command, Context, LogCommand, Rules, Scope, Upstream } from '../shared/contract.js';
export { forgetTask } from '../shared/scopes.js';
export { ambientContext, runInContext } from '../front/context.js';
export { joinTask, leaveScope, openScope } from '../front/scope.js';
export { headersOf } from '../front/span.js';
export { parseTraceHeaders } from '../front/traceparent.js';
export { holdLevel } from '../pipeline/route.js';
export { addFields } from '../engine/fields.js';
export { failContext } from '../engine/log.js';
