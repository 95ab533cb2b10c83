import { bindFields } from '../engine/fields.js';
import { getShared } from '../engine/get-shared.js';
import { ambientContext, runInContext } from '../front/context.js';
import { type LevelInput, rankOf } from '../record/level.js';
import type { Fields } from '../record/record.js';
import { checkFunction, checkKeys } from '../util/check.js';
import { wrapFunction } from '../util/wrap-function.js';

/** What `withContext` hands down to the calls inside it. */
export interface ContextOptions {
  /** Added to every record inside. Default: none. */
  fields?: Fields;
  /** The level of every logger inside, whatever it is elsewhere. Default: each logger's own. */
  level?: LevelInput;
}

/**
 * Runs `work` with context fields or a forced level, and returns what it returns.
 *
 * @example
 * ```ts
 * import { getLogger, withContext } from 'hindlog';
 *
 * withContext({ fields: { order: 'A-1042' } }, () => getLogger('shop').info('paying for {order}'));
 * ```
 */
export function withContext<T>(options: ContextOptions, work: () => T): T {
  checkKeys(options, 'withContext', ['fields', 'level']);
  checkFunction(work, 'the work of withContext');
  const shared = getShared();
  const around = ambientContext();
  const fields = options.fields === undefined ? around?.fields : bindFields(shared, around?.fields, options.fields);
  const level = options.level === undefined ? around?.level : rankOf(options.level, 'withContext.level');
  return runInContext({ ...around, fields, level }, work);
}

/**
 * Ties a callback to the current action, scope and context fields, for timers and listeners.
 *
 * Keep what it returns if you need to remove a listener. One that is not bound has the context of the code that
 * dispatched the event, if that code was synchronous.
 *
 * @example
 * ```ts
 * import { bind, getLogger } from 'hindlog';
 *
 * const log = getLogger('shop');
 * log.action('checkout', () => {
 *   setTimeout(bind(() => log.info('still part of checkout')), 100);
 * });
 * ```
 */
export function bind<This, Args extends unknown[], Result>(
  callback: (this: This, ...args: Args) => Result,
): (this: This, ...args: Args) => Result {
  checkFunction(callback, 'the callback of bind');
  const context = ambientContext();
  return wrapFunction(callback, (self, args) => runInContext(context, () => callback.apply(self, args)));
}
