// Firefox and Safari fail a page's open requests as soon as it begins to leave, while its code still runs.

import { failureRules } from '../../core/for/capture.js';
import { getShared, listen, microtask, now, together } from '../../core/internal.js';

/** The page may stay after all, as it does for a download, so its errors count again after this many milliseconds. */
const LEAVING_TIME = 1000;
const MAX_CAUSES = 5;

/** How engines, and clients that use XMLHttpRequest, say that a request or a script got no answer. */
const NO_ANSWER = RegExp(
  [
    'NetworkError when attempting',
    'Error in (input|body) stream',
    'error loading dynamically imported module',
    'Load failed',
    'Importing a module script failed',
    'Failed to fetch',
    '[Nn]etwork [Ee]rror',
    'Request aborted',
    'operation was aborted',
  ].join('|'),
);

function gotNoAnswer(error: unknown, causesLeft = MAX_CAUSES): boolean {
  const { message = error, status, cause } = Object(error) as { message?: unknown; status?: unknown; cause?: unknown };
  if (status === 0 || (typeof message === 'string' && NO_ANSWER.test(message))) return true;
  return !!cause && causesLeft > 0 && gotNoAnswer(cause, causesLeft - 1);
}

/** Tells the core which errors come only from the page's leaving. Returns the undo. */
export function watchLeaving(): () => void {
  const rules = failureRules(getShared());
  let began = -Infinity;
  // An app that sets `location` and then logs why has a real error, and logs it before this microtask.
  const leave = (): void => microtask(() => (began = now()));
  rules.isCutShort = (error) => now() - began < LEAVING_TIME && gotNoAnswer(error);
  return together(
    () => delete rules.isCutShort,
    listen(globalThis, 'beforeunload', leave, true),
    listen(globalThis, 'pagehide', leave, true),
    listen(globalThis, 'pageshow', () => (began = -Infinity), true),
  );
}
