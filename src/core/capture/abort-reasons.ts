// Work that is stopped with `abort('user left')` rejects with that bare text, and nothing on it says that it was asked for.

import { patch } from '../host/patch.js';
import type { Shared } from '../shared/contract.js';
import { failureRules } from '../shared/features.js';

const MAX_TEXTS = 100;
/** A deadline, or a bug that the app passed on with `abort(error)`. */
const FAILURE = /^(Timeout|Type|Reference|Range|Syntax)Error$/;

/** Remembers the reasons that the app gives to `abort`. Returns the undo. */
export function watchAbortReasons(shared: Shared): () => void {
  const rules = failureRules(shared);
  const objects = new WeakSet<object>();
  const texts = new Set<unknown>();
  const { AbortController } = globalThis as { AbortController?: { prototype: object } };
  const undo = patch(AbortController?.prototype ?? {}, 'abort', ([reason]) => {
    if (Object(reason) === reason) {
      if (!FAILURE.test((reason as Error).name)) objects.add(reason as object);
    } else if (reason !== undefined && texts.add(reason).size > MAX_TEXTS) {
      const [oldest] = texts;
      texts.delete(oldest);
    }
  });
  const isAbortReason = (thrown: unknown): boolean => texts.has(thrown) || objects.has(thrown as object);
  rules.isAbortReason = isAbortReason;
  return () => {
    undo?.();
    if (rules.isAbortReason === isAbortReason) delete rules.isAbortReason;
  };
}
