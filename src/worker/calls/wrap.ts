import * as Comlink from 'comlink';
import { ambientContext, headersOf } from '../../core/for/threads.js';
import { isFirstOccurrence, report } from '../../core/internal.js';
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
 * Like Comlink's `wrap`. Each call continues the caller's current action, context fields and level in the worker. It
 * takes a Node `Worker` or `MessagePort` as it is.
 *
 * - Errors come back with their built-in class, name, stack, cause, children and every own property that can be cloned.
 *   If the app has replaced Comlink's `throw` handler, that gets the error as usual, and what it makes is kept.
 * - A call waits until the worker has called `expose`, as after a top-level `await`. It finds that out with small ping
 *   messages, which a `message` listener of your own in the worker will see. Without `structuredClone`, the arguments
 *   of a call that waits are copied only when it is sent.
 * - A call rejects if the worker has ended or failed to load, or if it threw and has not called `expose` 5 seconds
 *   later. The page hears of a worker's own `close()` only through `forwardLogs()` and `receiveLogs()`.
 * - Calls on a proxied callback or object are plain Comlink calls, which never settle once the worker has ended.
 * - The script-tag build has a Comlink of its own, which does not know what your copy's `transfer` and `proxy` marked.
 *
 * @example
 * ```ts
 * import { getLogger } from 'hindlog';
 * import { receiveLogs, wrap } from 'hindlog/worker';
 *
 * const worker = new Worker('worker.js', { type: 'module' });
 * receiveLogs(worker);
 * const remote = wrap<{ resize(width: number): number }>(worker);
 * await getLogger('app').action('thumbnail', () => remote.resize(640));
 * ```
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
