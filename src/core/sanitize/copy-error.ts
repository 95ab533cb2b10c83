// Whatever was thrown, as the `error` of a record.

import type { ErrorInfo, Json } from '../util/json.js';
import { textAt } from './contents.js';
import type { Copier } from './copier.js';
import { copyText, textOf } from './copy-text.js';
import { copyErrorParts, copyValue } from './copy.js';
import { summariseHttpError } from './http-error.js';
import { isError, isPlain, tagOf } from './summary.js';
import { unwrapVue } from './vue.js';

/** An object that is no Error can still be a client's error, or an error that a library has made plain. */
function copyThrown(thrown: unknown, copier: Copier): Json {
  try {
    if (typeof thrown === 'object' && thrown && !isError(thrown) && /^(Object|Response)$/.test(tagOf(thrown))) {
      const summary = summariseHttpError(thrown, copier.redactor);
      if (summary) return copyErrorParts(summary, copier);
      if (isPlain(thrown) && textAt(thrown, 'stack')) {
        // pino's serialiser writes `type` and `msg`.
        const name = textAt(thrown, 'name') || textAt(thrown, 'type') || 'Error';
        return copyErrorParts({ message: textAt(thrown, 'msg'), ...thrown, name }, copier);
      }
    }
  } catch {
    // The ordinary copy says what could not be read.
  }
  return copyValue(thrown, copier);
}

/** Anything that was thrown, as an ErrorInfo. */
export function copyError(thrown: unknown, copier: Copier): ErrorInfo {
  const value = copyThrown(unwrapVue(thrown), copier);
  const like = value as Partial<ErrorInfo> | null;
  if (typeof like?.name === 'string' && typeof like.message === 'string') return like as ErrorInfo;
  // An element's event that says no more than what failed to load reads best by itself.
  const own =
    like?.message ?? (like?.url && !like.error && /^\[\w+ error on </.test(textAt(like, 'event')) && like.event);
  return { name: 'NonError', message: typeof own === 'string' ? own : copyText(textOf(value), copier.redactor), value };
}
