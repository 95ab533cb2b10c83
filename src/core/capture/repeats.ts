// Frameworks catch errors and hand them to a logger, at times on every frame. While errors are captured, those records
// are folded as uncaught errors are.

import { createRateLimiter, REPEATS } from '../filters/rate-limiter.js';
import { together } from '../host/listen.js';
import type { LogCommand, Shared } from '../shared/contract.js';
import { failureRules } from '../shared/features.js';
import type { ErrorInfo } from '../util/json.js';

/** The same for an error that is thrown again from the same place, even with other numbers in its message. */
export function repeatKey({ name, message, stack, url, status }: ErrorInfo): string {
  const place = /:\d+:\d+\)?$/m.exec(`${stack}`)?.[0];
  // A client throws from one place for every request.
  const request = JSON.stringify([url, status]).replace(/\/\d+/g, '');
  return `${place} ${name}: ${message.slice(0, 200).replace(/\d+/g, '')} ${request}`;
}

/** Fields can be large, and the limiter keeps a thousand keys. */
function hashOf(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 16_777_619);
  return hash;
}

/** Returns the undo. */
export function foldRepeats(shared: Shared): () => void {
  const rules = failureRules(shared);
  const limiter = createRateLimiter<LogCommand>(REPEATS, (last, repeats) =>
    shared.pipeline.submit({ ...last, record: { ...last.record, repeats } }),
  );
  function admit(command: LogCommand): boolean {
    const { logger, level, template, message, fields, error, task } = command.record;
    // Other fields are other facts, such as which order it was, so such a record is no repeat.
    const words = template ?? message.replace(/\d+/g, '');
    const facts = JSON.stringify([logger, level, task, words, fields]);
    return limiter.admit(`${hashOf(facts)} ${repeatKey(error!)}`, command);
  }
  rules.admit = admit;
  return together(limiter.settle, () => rules.admit === admit && delete rules.admit);
}
