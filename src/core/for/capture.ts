// For capturing: uncaught errors, and the app's values by the rules of a log call.

export {
  captureUncaught,
  type ErrorEventLike,
  expectBubbling,
  recordErrorEvent,
  recordUncaught,
  tagExtension,
  uncaughtState,
} from '../capture/uncaught.js';
export { replayAt } from '../engine/replay.js';
export { failureRules } from '../shared/features.js';
export { createRateLimiter, REPEATS } from '../filters/rate-limiter.js';
export { CAPTURED } from '../sinks/console-sink.js';
export { settle } from '../front/settle.js';
export { checkActionOptions } from '../front/span.js';
export { hideLabelled } from '../record/message.js';
export { copyValue, createCopier } from '../sanitize/copy.js';
export { copyText, textOf } from '../sanitize/copy-text.js';
export { operationOf } from '../sanitize/graphql.js';
export { isFailedResponse, summariseHttpError } from '../sanitize/http-error.js';
export { createRedactor, type Redactor } from '../sanitize/redact.js';
export { hostValue, isError, isPlain, selectorOf, summarise } from '../sanitize/summary.js';
export { cleanUrl } from '../sanitize/url.js';
export { unwrapVue } from '../sanitize/vue.js';
