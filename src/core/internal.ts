// What the other folders of this package use beyond the public entry. None of it is a promise to users.
//
// A new feature needs the first three groups. Each of the others serves the few folders that it names.

// 1. Checking options. Each throws at once, naming the option and the mend.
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
export { checkOrigin } from './util/origin.js';

// 2. The host: time, ids, listeners and patches, in a way that is safe under zone.js and where a runtime lacks them.
export { isSimulatedPage, now, printWarning } from './host/globals.js';
export { deadline, immediate, later, microtask, sleep, withTimeout } from './host/timers.js';
export { listen, listenForPageEnd, together } from './host/listen.js';
export { intercept } from './capture/intercept.js';
export type { AfterCall } from './host/patch.js';
export { OWN_REQUEST } from './host/own-request.js';
export { randomHex } from './host/random.js';
export { serverRendering } from './host/server-rendering.js';
export { outsideZone } from './host/zone.js';

// 3. Being a feature: taking part in the way of a record, keeping state, logging, and reporting what went wrong.
export { getShared } from './engine/get-shared.js';
export { addHooks, addObserver, addStep, featureState } from './engine/services.js';
export { diagnostic, logOn, publish } from './engine/services.js';
export { countDropped, isFirstOccurrence, report, reportFault } from './engine/services.js';
export type { HeldRecord, Hooks, Shared } from './shared/contract.js';
export type { DiagnosticFields } from './shared/diagnostics.js';

// 4. Records as data and as text, for sinks, rings and readers.
export { RANK, rankOf } from './record/level.js';
export type { Draft } from './record/record.js';
export { isRecord, parseRecord } from './record/validate.js';
export { errorLines, escapeControls, formatLine, headline, isEmpty } from './format/line.js';
export { toJson, toWellFormed } from './util/json.js';
export { utf8Length } from './util/utf8.js';
export { findLastIndex, hasOwn, lastOf } from './util/language.js';

// 5. Being a sink or a ring, for idb, http and node.
export { checkFilters, checkSink, sinkOptions } from './sinks/sink-options.js';
export { isSameRecord, parseReadOptions, selectRecords } from './sinks/read-options.js';
export type { Cursor, CursorRange, RingWatcher } from './sinks/cursor.js';
export { ensurePrinted } from './sinks/console-sink.js';
export { applyFilters, forgetPast } from './engine/services.js';
export { Backlog, type Line, type Sized } from './util/backlog.js';
export { backoffDelay } from './util/backoff.js';
export { createBudget } from './util/budget.js';

// 6. Capturing, for browser and worker: uncaught errors, and the app's values by the rules of a log call.
export {
  captureUncaught,
  type ErrorEventLike,
  expectBubbling,
  recordErrorEvent,
  recordUncaught,
  tagExtension,
  uncaughtState,
} from './capture/uncaught.js';
export { failureRules } from './shared/features.js';
export { createRateLimiter, REPEATS } from './filters/rate-limiter.js';
export { CAPTURED } from './sinks/console-sink.js';
export { settle } from './front/settle.js';
export { checkActionOptions } from './front/span.js';
export { hideLabelled } from './record/message.js';
export { copyValue, createCopier } from './sanitize/copy.js';
export { copyText, textOf } from './sanitize/copy-text.js';
export { operationOf } from './sanitize/graphql.js';
export { isFailedResponse, summariseHttpError } from './sanitize/http-error.js';
export { createRedactor, type Redactor } from './sanitize/redact.js';
export { hostValue, isError, isPlain, selectorOf, summarise, tagOf } from './sanitize/summary.js';
export { cleanUrl } from './sanitize/url.js';
export { unwrapVue } from './sanitize/vue.js';

// 7. Standing in for `configure`, for start(), remoteLevels() and captureLogs().
export { replaceSettings } from './config/configure.js';
export { parseLevels } from './config/run-time.js';
export { CONFIG_KEYS, parseConfig, sinksOf } from './config/settings.js';
export { createPipeline } from './pipeline/pipeline.js';
export { reroute } from './pipeline/route.js';
export type { Settings } from './shared/contract.js';

// 8. Carrying commands, scopes and context between threads, for worker.
export { adopt } from './shared/adopt.js';
export type { Command, Context, LogCommand, Rules, Scope, Upstream } from './shared/contract.js';
export { forgetTask } from './shared/scopes.js';
export { ambientContext, runInContext } from './front/context.js';
export { joinTask, leaveScope, openScope } from './front/scope.js';
export { headersOf } from './front/span.js';
export { parseTraceHeaders } from './front/traceparent.js';
export { holdLevel } from './pipeline/route.js';
export { addFields } from './engine/fields.js';
export { failContext } from './engine/log.js';
