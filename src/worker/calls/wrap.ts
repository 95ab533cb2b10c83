import * as Comlink from 'comlink';
import { ambientContext, headersOf, isFirstOccurrence, report } from '../../core/internal.js';
import { reached } from '../receive/downlink.js';
import { wasReceived } from '../receive/receive.js';
import { connect, type Emitter } from './connection.js';
import { closingAs, type Listener, type Message } from './messages.js';
import { withWholeError } from './thrown.js';

/** For a worker that is known to forward. A port gives no way to tell whose it is. */
function reportIfUnheard(endpoint: object): void {
  if (!('terminate' in endpoint) || wasReceived(endpoint) || !isFirstOccurrence(endpoint, 'unheard')) return;
  report('worker', 'A worker forwards its records to nobody. Call receiveLogs() straight after making it');
}

/**
 * Like Comlink's `wrap`. Each call continues the caller's current action in the worker, and errors come back whole.
 * A call waits for the worker's `expose`, and rejects if the worker is dead.
 */
export function wrap<T>(endpoint: Comlink.Endpoint | Emitter): Comlink.Remote<T> {
  const listeners = new Set<unknown>();
  let queue: Promise<void> | undefined;

  function withCaller(message: Message): Message {
    if (message.type !== 'APPLY') return message;
    const context = ambientContext() ?? {};
    const { span, level, fields } = context;
    const headers = span && headersOf(context, span);
    return {
      ...message,
      hindlogCall: { token: headers?.traceparent, state: headers?.tracestate, level, fields, readsError: true },
    };
  }

  function answer(reply: Message): void {
    const data = withWholeError(reply);
    const deliver = (): void => [...listeners].forEach((listener) => (listener as Listener)({ data }));
    if (reply.hindlogPosition) reportIfUnheard(endpoint);
    // Records travel on another channel. Waiting for them puts the worker's part before what the caller logs next.
    const behind = reply.hindlogPosition && reached(reply.hindlogPosition);
    if (!behind && !queue) return deliver();
    const turn = Promise.all([queue, behind]).then(() => {
      if (queue === turn) queue = undefined;
      deliver();
    });
    queue = turn;
  }

  const send = connect(endpoint, answer);
  return Comlink.wrap<T>(
    closingAs(endpoint, {
      postMessage: (message: Message, transfer = []) => send(withCaller(message), transfer),
      addEventListener: (_, listener) => listeners.add(listener),
      removeEventListener: (_, listener) => listeners.delete(listener),
    }),
  );
}
