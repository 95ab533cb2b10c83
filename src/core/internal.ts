// What the other folders of this package use beyond the public entry. None of it is a promise to users.

export { settle } from './front/settle.js';
export { checkActionOptions, headersOf } from './front/span.js';
export { parseTraceHeaders } from './front/traceparent.js';
export { failContext } from './engine/log.js';
export { hideLabelled } from './record/message.js';
export { ambientContext, runInContext } from './front/context.js';
export { logRecord } from './engine/log.js';
export { addFields } from './engine/fields.js';
export { contextFor, createLoggerState, isWanted } from './front/logger-state.js';
export { type LoggerState } from './shared/front-contract.js';
export { intercept } from './capture/intercept.js';
export {
  captureUncaught,
  type ErrorEventLike,
  expectBubbling,
  recordErrorEvent,
  recordUncaught,
  tagExtension,
  uncaughtState,
} from './capture/uncaught.js';
export { replaceSettings } from './config/configure.js';
export { parseLevels } from './config/run-time.js';
export { CONFIG_KEYS, parseConfig, sinksOf } from './config/settings.js';
export { createRateLimiter, REPEATS } from './filters/rate-limiter.js';
export { errorLines, escapeControls, formatLine, headline, isEmpty } from './format/line.js';
export { isSimulatedPage, now, printWarning } from './host/globals.js';
export { listen, listenForPageEnd, together } from './host/listen.js';
export { OWN_REQUEST } from './host/own-request.js';
export type { AfterCall } from './host/patch.js';
export { randomHex } from './host/random.js';
export { deadline, immediate, later, microtask, sleep, withTimeout } from './host/timers.js';
export { outsideZone } from './host/zone.js';
export { getShared } from './engine/get-shared.js';
export { createPipeline } from './pipeline/pipeline.js';
export { holdLevel, reroute } from './pipeline/route.js';
export {
  addHooks,
  addObserver,
  addStep,
  logOn,
  applyFilters,
  countDropped,
  diagnostic,
  featureState,
  forgetPast,
  isFirstOccurrence,
  publish,
  report,
  reportFault,
} from './engine/services.js';
export { RANK, rankOf } from './record/level.js';
export type { Draft } from './record/record.js';
export { isRecord, parseRecord } from './record/validate.js';
export { copyText, textOf } from './sanitize/copy-text.js';
export { copyValue } from './sanitize/copy.js';
export { createCopier } from './sanitize/copy.js';
export { operationOf } from './sanitize/graphql.js';
export { isFailedResponse, summariseHttpError } from './sanitize/http-error.js';
export { createRedactor, type Redactor } from './sanitize/redact.js';
export { hostValue, isError, isPlain, selectorOf, summarise, tagOf } from './sanitize/summary.js';
export { cleanUrl } from './sanitize/url.js';
export { unwrapVue } from './sanitize/vue.js';
export { adopt } from './shared/adopt.js';
export type {
  Command,
  Context,
  HeldRecord,
  Hooks,
  LogCommand,
  Pipeline,
  Rules,
  Scope,
  Settings,
  Shared,
  Upstream,
} from './shared/contract.js';
export type { DiagnosticFields } from './shared/diagnostics.js';
export { serverRendering } from './host/server-rendering.js';
export { failureRules } from './shared/features.js';
export { CAPTURED, ensurePrinted } from './sinks/console-sink.js';
export type { Cursor, CursorRange, RingWatcher } from './sinks/cursor.js';
export { isSameRecord, parseReadOptions, selectRecords } from './sinks/read-options.js';
export { checkFilters, checkSink, sinkOptions } from './sinks/sink-options.js';
export { forgetTask } from './shared/scopes.js';
export { joinTask, leaveScope, openScope } from './front/scope.js';
export { Backlog, type Line, type Sized } from './util/backlog.js';
export { backoffDelay } from './util/backoff.js';
export { createBudget } from './util/budget.js';
export {
  check,
  checkCount,
  checkDuration,
  checkFlag,
  checkFunction,
  checkKeys,
  checkList,
  checkSwitch,
  isObject,
} from './util/check.js';
export { toJson, toWellFormed } from './util/json.js';
export { findLastIndex, hasOwn, lastOf } from './util/language.js';
export { checkOrigin } from './util/origin.js';
export { utf8Length } from './util/utf8.js';
export { isConfigured } from './shared/features.js';
