// What the other folders of this package use beyond the public entry. None of it is a promise to users.
//
// This is all that a new feature needs. The four jobs that reach deeper each have a file in for/.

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
export { tagOf } from './sanitize/summary.js';
export { checkOrigin } from './util/origin.js';

// 2. The host: time, ids, listeners and patches, in a way that is safe under zone.js and where a runtime lacks them.
export { isSimulatedPage, now, printWarning } from './host/globals.js';
export { deadline, immediate, later, microtask, sleep, withTimeout } from './host/timers.js';
export { createBudget } from './util/budget.js';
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
export { isSameRecord } from './sinks/read-options.js';
export { errorLines, escapeControls, formatLine, headline, isEmpty } from './format/line.js';
export { toJson, toWellFormed } from './util/json.js';
export { utf8Length } from './util/utf8.js';
export { findLastIndex, hasOwn, lastOf } from './util/language.js';
