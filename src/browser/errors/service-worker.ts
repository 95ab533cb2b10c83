// A service worker whose install fails is ended at once, before its records are stored. Firefox does not even fire an
// event for a rejection inside `waitUntil`.

import { flush } from '../../core/index.js';
import { uncaughtState } from '../../core/for/capture.js';
import { intercept, listen, sleep, together, withTimeout } from '../../core/internal.js';

/** The longest that a failure is kept from the browser while its record is stored, in milliseconds. */
const MAX_DELAY = 3000;
const MAX_PASSED_ON = 10;

interface ExtendableEvent {
  waitUntil(promise: Promise<unknown>): void;
}

const stored = (): Promise<void> => withTimeout(flush(), MAX_DELAY).catch(() => {});

/** Records what `waitUntil` is rejected with, and has the worker live until that is stored. Returns the undo. */
export function captureLifecycleErrors(): () => void {
  const { ExtendableEvent: Class } = globalThis as { ExtendableEvent?: { prototype: ExtendableEvent } };
  if (!Class || !('ServiceWorkerGlobalScope' in globalThis)) return () => {};
  const state = uncaughtState();
  /** Chromium reports these once more, as unhandled rejections. */
  const passedOn: unknown[] = [];

  async function fail(reason: unknown): Promise<never> {
    state.listener?.({ reason });
    await stored();
    if (passedOn.push(reason) > MAX_PASSED_ON) passedOn.shift();
    throw reason;
  }

  function skipRecorded(event: PromiseRejectionEvent): void {
    const at = passedOn.indexOf(event.reason);
    if (at < 0) return;
    passedOn.splice(at, 1);
    state.seen.add(event);
  }

  return together(
    intercept(Class.prototype, 'waitUntil', (args) => {
      if (args[0] instanceof Promise) args[0] = args[0].catch(fail);
    }),
    listen(globalThis, 'unhandledrejection', skipRecorded, true),
    // The app's own listener may throw.
    listen(globalThis, 'install', (event: ExtendableEvent) => event.waitUntil(sleep(0).then(stored))),
  );
}
