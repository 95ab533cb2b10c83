// This file imports nothing, so that it costs a page's first chunk next to nothing.

/** What `start()` finds, in whichever chunk or copy of the package it is. */
export interface EarlyErrors {
  readonly kept: [event: Event, time: number, url: string | undefined][];
  dropped: number;
  readonly stop: () => void;
}

export const EARLY = /* @__PURE__ */ Symbol.for('hindlog.early.1');
const MAX_KEPT = 100;

const whatOf = (event: Event): unknown => (event as ErrorEvent).message ?? (event as PromiseRejectionEvent).reason;

/**
 * Keeps uncaught errors and unhandled rejections until `start()` is called. Returns its undo.
 *
 * @example
 * ```ts
 * import { captureEarly } from 'hindlog/api';
 *
 * captureEarly();
 * requestIdleCallback(async () => (await import('hindlog/browser')).start());
 * ```
 */
export function captureEarly(): () => void {
  const host = globalThis as { [EARLY]?: EarlyErrors; Zone?: { root: { run(work: () => void): void } } };
  const each = (method: 'addEventListener' | 'removeEventListener') => (): void => {
    for (const type of ['error', 'unhandledrejection']) globalThis[method]?.(type, keep);
  };
  function keep(event: Event): void {
    const { kept } = early;
    // A flood of one error leaves as much room again for others.
    const isNew = (): boolean => !kept.some(([each]) => whatOf(each) === whatOf(event));
    if (kept.length < MAX_KEPT || (kept.length < 2 * MAX_KEPT && isNew()))
      kept.push([event, Date.now(), globalThis.location?.href]);
    else early.dropped++;
  }
  const early: EarlyErrors = {
    kept: [],
    dropped: 0,
    stop() {
      each('removeEventListener')();
      if (host[EARLY] === early) delete host[EARLY];
    },
  };
  if (!host[EARLY]) {
    // eslint-disable-next-line no-restricted-syntax -- a symbol of our own, which replaces nothing
    host[EARLY] = early;
    if (host.Zone?.root) host.Zone.root.run(each('addEventListener'));
    else each('addEventListener')();
  }
  return host[EARLY].stop;
}
