// Listens to each kind of child for its hello, which the app's own listeners never see.

import type { ErrorEventLike } from '../../core/for/capture.js';
import { check, checkList, checkOrigin, intercept, isObject, listen, together } from '../../core/internal.js';

/** A Worker of the web or of Node, a SharedWorker or an iframe element. */
export type LogSender =
  { terminate(): unknown } | { readonly port: { start(): void } } | { readonly contentWindow: unknown };

export interface ChildEvents {
  hello: (message: Record<string, unknown>) => void;
  refused: (what: string) => void;
  error: (event: ErrorEventLike) => void;
  ended: (error?: unknown) => void;
}

function isOurs(data: unknown): data is Record<string, unknown> {
  return isObject(data) && typeof data.hindlog === 'number' && data.type === 'hello';
}

function hide(hello: ChildEvents['hello']): (event: MessageEvent) => void {
  return (event) => {
    if (!isOurs(event.data)) return;
    event.stopImmediatePropagation();
    hello(event.data);
  };
}

function watchFrame(frame: { contentWindow: unknown }, origins: readonly string[], events: ChildEvents): () => void {
  function listener(event: MessageEvent): void {
    if (!event.source || event.source !== frame.contentWindow) return;
    hide(
      origins.includes(event.origin)
        ? events.hello
        : () => events.refused(`a frame from ${event.origin}, which is not among the origins`),
    )(event);
  }
  return listen(globalThis, 'message', listener, true);
}

/** A Node emitter has no way to stop an event, so ours are taken out before they are emitted. */
function watchThread(worker: object, events: ChildEvents): () => void {
  return intercept(worker, 'emit', ([type, value]) => {
    if (type === 'message' && isOurs(value)) {
      events.hello(value);
      return false;
    }
    // A thread that is out of memory cannot record that itself.
    if (type === 'error' && isObject(value) && value.code === 'ERR_WORKER_OUT_OF_MEMORY') events.ended(value);
    if (type === 'error') events.error({ error: value, message: '' });
    if (type === 'exit') events.ended();
    return undefined;
  });
}

export function checkChild(child: LogSender, origins: readonly string[] | undefined): void {
  const known = isObject(child) && ('contentWindow' in child || 'port' in child || 'terminate' in child);
  check(known, 'the first argument of receiveLogs', child, 'a Worker, a SharedWorker or an iframe element');
  const { length } = checkList(origins, 'receiveLogs.origins', checkOrigin);
  if ('contentWindow' in child) check(length, 'receiveLogs.origins', origins, "a list of the iframe's origins");
  else check(origins === undefined, 'receiveLogs.origins', origins, 'it only with an iframe');
}

export function watchChild(child: LogSender, origins: readonly string[] = [], events: ChildEvents): () => void {
  if ('contentWindow' in child) return watchFrame(child, [...origins], events);
  // Tinypool's `threads` are wrappers.
  if ('emit' in child) return watchThread((child as { thread?: object }).thread ?? child, events);
  const stop = together(
    listen('port' in child ? child.port : child, 'message', hide(events.hello), true),
    listen(child, 'error', events.error, true),
    // There is no event for the end of a worker.
    intercept(child, 'terminate', () => events.ended()),
  );
  if ('port' in child) child.port.start();
  return stop;
}
