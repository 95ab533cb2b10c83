import { listen, together } from '../core/listen.js';

/** Calls `leaving` at each moment that may be the page's last, and returns the undo. Does nothing in a worker. */
export function watchPageEnd(leaving: () => void): () => void {
  if (typeof document === 'undefined') return () => {};
  // WebKit abandons a transaction begun in `pagehide`, but finishes one from `beforeunload`.
  const types = ['visibilitychange', 'pagehide', 'beforeunload'];
  return together(...types.map((type) => listen(globalThis, type, leaving, true)));
}

export function isPageHidden(): boolean {
  return typeof document !== 'undefined' && document.visibilityState === 'hidden';
}
