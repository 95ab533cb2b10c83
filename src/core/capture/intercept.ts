import { isFirstOccurrence, report } from '../engine/services.js';
import { type BeforeCall, patch } from '../host/patch.js';

/** Puts `hook` in front of a method, and returns the undo. One that the host has locked is skipped and reported once. */
export function intercept(target: object, name: string, hook: BeforeCall): () => void {
  const undo = patch(target, name, hook);
  if (!undo && isFirstOccurrence(target, `locked ${name}`))
    report('config', '{name} is read-only here, so hindlog does not see its calls', { name });
  return undo ?? (() => {});
}
