import { AsyncLocalStorage } from 'node:async_hooks';
import type { Context } from '../core/for/threads.js';
import { getShared } from '../core/internal.js';

/**
 * Makes the current action, scope and context fields follow `await`, timers and callbacks. Returns its undo.
 *
 * It uses an AsyncLocalStorage, so it needs no plugin. An event listener still needs `bind`. A second call changes
 * nothing, and neither does that call's undo.
 *
 * @example
 * ```ts
 * import { getLogger } from 'hindlog';
 * import { startAsyncContext } from 'hindlog/node';
 *
 * startAsyncContext();
 * const log = getLogger('shop');
 * await log.action('checkout', {}, async () => {
 *   await Promise.resolve();
 *   log.info('still a part of the checkout');
 * });
 * ```
 */
export function startAsyncContext(): () => void {
  const { ambient } = getShared();
  // Replacing the storage would cut off the work that is under way.
  if (ambient.storage) return () => {};
  const storage = new AsyncLocalStorage<Context | undefined>();
  ambient.storage = storage;
  return () => {
    if (ambient.storage === storage) ambient.storage = undefined;
    storage.disable();
  };
}
