// Records what nobody caught. Pages and workers share it, so it knows their events only by shape.

import { emit } from './emit.js';
import { listen, together } from './listen.js';
import type { Realm } from './state.js';
import { isError } from './summary.js';
import { failContext } from './track.js';
import { createVoice } from './voice.js';

export interface ErrorEventLike {
  readonly type?: string;
  readonly error?: unknown;
  readonly reason?: unknown;
  readonly message?: string;
  readonly filename?: string;
  readonly lineno?: number;
  readonly colno?: number;
}

const EXTENSION = /^(chrome|moz|safari(-web)?|ms-browser)-extension:|^webkit-masked-url:/;
const FIRST_URL = /[a-z-]+:\/\//;

/** An uncaught error has no known scope, so it releases all that is held. No logger's level silences it. */
export function recordUncaught(realm: Realm, message: string, fields: object): void {
  failContext(realm, {}, { all: true });
  emit(createVoice(realm, 'hindlog.uncaught'), { level: 0 }, 'error', message, fields);
}

export function errorKey({ message, filename, lineno }: ErrorEventLike): string {
  return `${filename}:${lineno} ${message}`;
}

function tagExtension(error: unknown, file?: string): { extension?: true } {
  let thrower = file ?? '';
  try {
    const stack = isError(error) ? (error.stack ?? '').replace(error.message, '') : '';
    thrower ||= stack.slice(Math.max(0, stack.search(FIRST_URL)));
  } catch {
    // Its stack cannot be read, so it stays untagged.
  }
  return EXTENSION.test(thrower) ? { extension: true } : {};
}

export function recordErrorEvent(realm: Realm, event: ErrorEventLike, more?: object): void {
  const { message = '', filename, lineno, colno } = event;
  const error = event.error ?? { name: 'Error', message: message.replace(/^Uncaught (Error: )?|^Error: /, '') };
  if (!filename && !event.error && /^Script error\.?$/.test(message)) {
    const cure = 'Add crossorigin="anonymous" to its <script>, and serve it with Access-Control-Allow-Origin.';
    recordUncaught(realm, 'Uncaught error in a script from another origin; the browser hides its details', {
      error,
      cure,
    });
    return;
  }
  const place = filename ? { file: filename, line: lineno, column: colno } : {};
  recordUncaught(realm, 'Uncaught {error}', { error, ...place, ...tagExtension(error, filename), ...more });
}

export function recordRejection(realm: Realm, reason: unknown): void {
  const error = reason ?? { name: 'NonError', message: `the promise was rejected with ${String(reason)}` };
  recordUncaught(realm, 'Unhandled rejection: {error}', { error, ...tagExtension(error) });
}

/** Listens on this realm's global object, and returns the undo. The app's own handlers are not disturbed. */
export function captureUncaught(realm: Realm): () => void {
  const { errors } = realm;
  function listener(event: ErrorEventLike): void {
    if (errors.last === event) return;
    errors.last = event;
    if (event.type !== 'error') return recordRejection(realm, event.reason);
    // A worker's error bubbles up to its parent, without its stack, after the worker has recorded it.
    const bubbled = event.error ? -1 : errors.bubbling.indexOf(errorKey(event));
    if (bubbled >= 0) errors.bubbling.splice(bubbled, 1);
    else if (event.message !== undefined) recordErrorEvent(realm, event);
  }
  return together(listen(globalThis, 'error', listener), listen(globalThis, 'unhandledrejection', listener));
}
