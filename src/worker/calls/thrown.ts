// What a call through `wrap` rejects with. An app may have replaced Comlink's handler for thrown values, so that handler
// gets the error as it does without us, and the whole error travels beside what it makes.

import { transferHandlers } from 'comlink';
import { isError } from '../../core/for/capture.js';
import type { Message } from './messages.js';
import { isPacked, unpackError } from './whole-error.js';

/** A reply that rejects a call with this very value. It passes through no handler. */
export function rejection(id: string | undefined, error: unknown): Message {
  const value = { then: (_: unknown, reject: (error: unknown) => void) => reject(error) };
  return { id: id!, type: 'RAW', value };
}

/** The handler's error if that is of a class of the app's, or else the whole one with what the handler adds. */
function choose(handled: unknown, whole: unknown): unknown {
  // Release 0.2 sends the whole error through the handler.
  if (isPacked(handled)) return unpackError(handled);
  const isBare = isError(handled) && Object.getPrototypeOf(handled) === Error.prototype;
  return isBare && isPacked(whole) ? Object.assign(unpackError(whole) as Error, handled) : handled;
}

export function withWholeError(reply: Message): Message {
  if (reply.type !== 'HANDLER' || reply.name !== 'throw') return reply;
  try {
    return { id: reply.id!, type: 'RAW', value: transferHandlers.get('throw')!.deserialize(reply.value) };
  } catch (handled) {
    return rejection(reply.id, choose(handled, reply.hindlogError));
  }
}
