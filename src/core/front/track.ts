import type { Context, FailCommand, Shared } from '../shared/contract.js';
import { failureRules } from '../shared/features.js';
import { runInContext } from './context.js';
import { contextFor, levelInPlace, type LoggerState, withOwnContext } from './logger-state.js';
import { leaveScope, liveScope, openScope, parseRules, type TrackingOptions } from './scope.js';
import { settle } from './settle.js';

/** Releases what a failure in this context releases. */
export function failContext(
  shared: Shared,
  { scope, within }: Context,
  reach: Pick<FailCommand, 'task' | 'all' | 'logger' | 'level'> = {},
): void {
  shared.pipeline.submit({
    op: 'fail',
    scope: liveScope(scope),
    within,
    time: Date.now(),
    source: shared.identity.source,
    ...reach,
  });
}

/** The same for the work of a logger, which releases nothing if it is off. */
export function failWork(state: LoggerState, context: Context, task?: string): void {
  failContext(state.shared, context, { task, logger: state.name, level: levelInPlace(state, context) });
}

/** True if the app asked for the work to stop, or the user left the page, which is no failure. A TimeoutError is one. */
export function isCancellation(shared: Shared, error: unknown): boolean {
  try {
    const { isAbortReason, isCutShort } = failureRules(shared);
    // A client may wrap the reason in an error of its own.
    if (isAbortReason?.(error) || isAbortReason?.((error as Error).cause) || isCutShort?.(error)) return true;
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
  const { shared } = state;
  const around = contextFor(state);
  const parent = liveScope(around?.scope);
  const scope = openScope(
    shared,
    parent,
    parseRules(options, 'track', parent?.rules ?? shared.config.settings.tracking),
  );
  const context = { ...around, scope };
  return settle(() => runInContext(shared, context, () => work(withOwnContext(state, context, false))), {
    succeed: () => leaveScope(shared, scope),
    fail(error) {
      if (!isCancellation(shared, error)) failWork(state, context);
      leaveScope(shared, scope);
    },
  });
}
