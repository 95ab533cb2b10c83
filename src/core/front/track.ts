import { liveScope, parseRules, type TrackingOptions } from '../shared/scopes.js';
import { runInContext } from './context.js';
import type { LoggerState } from '../shared/front-contract.js';
import { getFront } from './front.js';
import { contextFor, withOwnContext } from './logger-state.js';
import { leaveScope, openScope } from './scope.js';
import { settle } from './settle.js';

/** True if the app asked for the work to stop, or the user left the page, which is no failure. A TimeoutError is one. */
export function isCancellation(error: unknown): boolean {
  try {
    if (getFront().engine.isCancellation?.(error)) return true;
    const aborted = error as Error & { code?: unknown; config?: { signal?: { reason?: unknown } } };
    if (aborted.name !== 'AbortError' && aborted.code !== 'ERR_CANCELED') return false;
    // Node's own APIs and axios each throw one error for any signal, and keep the signal's reason.
    return ((aborted.cause ?? aborted.config?.signal?.reason) as Error | undefined)?.name !== 'TimeoutError';
  } catch {
    return false;
  }
}

/** Runs one piece of work in a scope of its own. */
export function track<T>(state: LoggerState, options: TrackingOptions, work: (inside: LoggerState) => T): T {
  const around = contextFor(state);
  const scope = openScope(liveScope(around?.scope), parseRules(options, 'track'));
  const context = { ...around, scope };
  return settle(() => runInContext(context, () => work(withOwnContext(state, context, false))), {
    succeed: () => leaveScope(scope),
    fail(error) {
      if (!isCancellation(error)) getFront().engine.failWork(state, context);
      leaveScope(scope);
    },
  });
}
