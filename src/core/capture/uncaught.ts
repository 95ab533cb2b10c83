// Records what nobody caught. Pages and workers share it, so it knows their events only by shape.

import { getShared } from '../engine/get-shared.js';
import { failContext, logRecord } from '../engine/log.js';
import { countDropped, featureState, logOn } from '../engine/services.js';
import { createRateLimiter, REPEATS } from '../filters/rate-limiter.js';
import { runInContext } from '../front/context.js';
import { createLoggerState } from '../front/logger-state.js';
import { host } from '../host/globals.js';
import { listen, together } from '../host/listen.js';
import { patch } from '../host/patch.js';
import { copyError } from '../sanitize/copy-error.js';
import { createCopier } from '../sanitize/copy.js';
import { isError } from '../sanitize/summary.js';
import { cleanUrl } from '../sanitize/url.js';
import { failureRules, seenErrors } from '../shared/features.js';
import type { ErrorInfo } from '../util/json.js';
import { watchAbortReasons } from './abort-reasons.js';
import { foldRepeats, repeatKey } from './repeats.js';

export interface ErrorEventLike {
  readonly type?: string;
  readonly error?: unknown;
  readonly reason?: unknown;
  readonly message?: string;
  readonly filename?: string;
  readonly lineno?: number;
  readonly colno?: number;
}

const UNCAUGHT = 'hindlog.uncaught';
const EXTENSION = /^(chrome|moz|safari(-web)?|ms-browser)-extension:|^webkit-masked-url:/;
const FIRST_URL = /[a-z-]+:\/\//;

/** The browser only says that it has put some callbacks off to the next frame. */
const HARMLESS = /^Error: ResizeObserver loop (limit exceeded|completed with undelivered notifications)/;

interface UncaughtState {
  /** The events that have been dealt with. */
  readonly seen: WeakSet<object>;
  /** Deals with an event, while errors are captured. */
  listener?: (event: ErrorEventLike) => void;
  /** Gets an error's name and message. */
  isIgnored?: ((text: string) => boolean) | undefined;
}

export const uncaughtState = (): UncaughtState => featureState('uncaught.1', () => ({ seen: new WeakSet() }));

const copyOf = (thrown: unknown): ErrorInfo => copyError(thrown, createCopier(getShared().config.settings.redactor));

const titleOf = ({ name, message }: ErrorInfo): string => `${name}: ${message}`;

/**
 * An uncaught error has no known scope, so it releases all that is held. No logger's level silences it.
 * One that is harmless, that the app ignores or that comes from leaving the page is an ordinary debug record.
 */
export function recordUncaught(message: string, fields: object, repeats?: number): void {
  const shared = getShared();
  const error = 'error' in fields ? copyOf(fields.error) : undefined;
  const title = error ? titleOf(error) : message;
  if (!HARMLESS.test(title) && !uncaughtState().isIgnored?.(title) && !failureRules(shared).isCutShort?.(error)) {
    failContext(shared, {}, { all: true });
    logRecord(
      shared,
      createLoggerState(UNCAUGHT),
      { level: 0 },
      { level: 'error', folded: true, repeats },
      message,
      fields,
    );
  } else {
    runInContext(undefined, () => logOn(UNCAUGHT, { level: 'debug', repeats }, message, fields));
  }
}

function errorKey({ message, filename, lineno }: ErrorEventLike): string {
  return `${filename}:${lineno} ${message}`;
}

/** A worker's error bubbles up to its parent, without its stack, after the worker has recorded it. */
export function expectBubbling(event: ErrorEventLike): void {
  const { bubbling } = seenErrors(getShared());
  if (bubbling.push(errorKey(event)) > 1000) bubbling.shift();
}

export function tagExtension(error: unknown, file?: string): { extension?: true } {
  let thrower = file ?? '';
  try {
    const stack = isError(error) ? (error.stack ?? '').replace(error.message, '') : '';
    thrower ||= stack.slice(Math.max(0, stack.search(FIRST_URL)));
  } catch {
    // Its stack cannot be read, so it stays untagged.
  }
  return EXTENSION.test(thrower) ? { extension: true } : {};
}

export function recordErrorEvent(event: ErrorEventLike, more?: object, repeats?: number): void {
  const { message = '', filename, lineno, colno } = event;
  const error = event.error ?? { name: 'Error', message: message.replace(/^Uncaught (Error: )?|^Error: /, '') };
  if (!filename && !event.error && /^Script error\.?$/.test(message)) {
    const cure = 'Add crossorigin="anonymous" to its <script>, and serve it with Access-Control-Allow-Origin.';
    const told = 'Uncaught error in a script from another origin, whose details the browser hides. {cure}';
    recordUncaught(told, { error, cure }, repeats);
    return;
  }
  const { redactor } = getShared().config.settings;
  const place = filename ? { file: cleanUrl(filename, redactor), line: lineno, column: colno } : {};
  recordUncaught('Uncaught {error}', { error, ...place, ...tagExtension(error, filename), ...more }, repeats);
}

function recordRejection(reason: unknown, repeats?: number): void {
  const error = reason ?? { name: 'NonError', message: `the promise was rejected with ${String(reason)}` };
  recordUncaught('Unhandled rejection: {error}', { error, ...tagExtension(error) }, repeats);
}

/** A rejection's place is only in its stack, and an error event may have nothing but a place. */
function eventKey({ reason, message, filename, lineno, colno }: ErrorEventLike): string {
  return `${filename}:${lineno}:${colno} ${repeatKey(copyOf(reason ?? message))}`;
}

/** Listens on the global object, and returns the undo. The app's own handlers are not disturbed. */
export function captureUncaught(): () => void {
  const errors = seenErrors(getShared());
  const state = uncaughtState();
  function record(event: ErrorEventLike, repeats?: number): void {
    if (event.type === 'error') recordErrorEvent(event, {}, repeats);
    else recordRejection(event.reason, repeats);
  }
  // The limit comes before the release, or an error on every frame would let out that frame's debug records too.
  const limiter = createRateLimiter(REPEATS, record);
  function listener(event: ErrorEventLike): void {
    try {
      if (errors.last === event || state.seen.has(event)) return;
      if (event.type === 'error' && event.message === undefined) return;
      state.seen.add((errors.last = event));
      const bubbled = event.error ? -1 : errors.bubbling.indexOf(errorKey(event));
      if (bubbled >= 0) errors.bubbling.splice(bubbled, 1);
      else if (limiter.admit(eventKey(event), event)) record(event);
    } catch {
      // The app made this event up, with anything in it.
      countDropped('malformed');
    }
  }
  state.listener = listener;
  // zone.js has promises of its own, and by default sends no event for one that is rejected outside Angular's zone.
  const stopWatchingZone = patch(host.Zone ?? {}, '__zone_symbol__unhandledPromiseRejectionHandler', ([reason]) => {
    const { last } = errors;
    return () => errors.last === last && listener({ reason });
  });
  return together(
    limiter.settle,
    foldRepeats(getShared()),
    watchAbortReasons(getShared()),
    () => stopWatchingZone?.(),
    listen(globalThis, 'error', listener),
    listen(globalThis, 'unhandledrejection', listener),
  );
}
