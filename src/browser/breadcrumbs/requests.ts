import { bind, type Logger } from '../../core/index.js';
import { settle } from '../../core/for/capture.js';
import { type AfterCall, getShared, intercept, listen, now, together } from '../../core/internal.js';
import { failureOf, type RequestSummary, resolveUrl, summariseFetch, summariseRequest } from '../util/request.js';

/** A status, 0 for an answer that the page may not read, or why there was no answer. */
type Ending = number | ReturnType<typeof failureOf>;

/** Returns what to call when the request ends. */
function begin(log: Logger, request: RequestSummary): (ending: Ending) => void {
  const began = now();
  const { config } = getShared();
  const { lastClear } = config;
  return bind((ending) => {
    // After a logout, its URL is the last user's.
    if (config.lastClear !== lastClear) return;
    const fields = { ...request, status: 0, duration: Math.round(now() - began) };
    const what = request.operation ? '{method} {url} {operation}' : '{method} {url}';
    if (typeof ending === 'string') log.debug(`${what} failed: {failure}`, { ...fields, failure: ending });
    else if (ending) log.debug(`${what} {status}`, { ...fields, status: ending });
    else log.debug(`${what} opaque`, { ...fields, opaque: true });
  });
}

function captureFetch(log: Logger, isIgnored: (url: string) => boolean): () => void {
  /** `fetch` resolves at the headers, so a request can still fail while the app reads its body. */
  const unread = new WeakMap<object, (error: unknown) => void>();
  function watchBody(_: unknown, response: unknown): AfterCall | undefined {
    const failed = !(response as Response).bodyUsed && unread.get(response as Response);
    if (!failed) return undefined;
    const fail = (error: unknown): unknown => (error as Error | null)?.name !== 'SyntaxError' && failed(error);
    return (outcome) => settle(outcome, { succeed() {}, fail });
  }
  const readers = typeof Response === 'undefined' ? [] : ['json', 'text', 'blob', 'arrayBuffer'];
  return together(
    ...readers.map((name) => intercept(Response.prototype, name, watchBody)),
    intercept(globalThis, 'fetch', (args) => {
      const request = summariseFetch(args, isIgnored);
      if (!request) return undefined;
      const end = begin(log, request);
      const fail = (error: unknown): void => end(failureOf(args, error));
      function succeed(response: unknown): void {
        end(Number((response as Response | undefined)?.status) || 0);
        unread.set(Object(response) as object, fail);
      }
      return (outcome) => settle(outcome, { succeed, fail });
    }),
  );
}

export function captureRequests(log: Logger, isIgnored: (url: string) => boolean): () => void {
  const undoFetch = captureFetch(log, isIgnored);
  if (typeof XMLHttpRequest === 'undefined') return undoFetch;

  const { prototype } = XMLHttpRequest;
  const opened = new WeakMap<object, { method: unknown; url: string | undefined }>();
  /** What ends the record of each request that is under way. */
  const sent = new WeakMap<object, () => void>();
  return together(
    undoFetch,
    intercept(prototype, 'abort', (_, xhr) => sent.get(xhr as object)?.()),
    intercept(prototype, 'open', ([method, url], xhr) => {
      sent.get(xhr as object)?.();
      opened.set(xhr as object, { method, url: resolveUrl(url)?.href });
    }),
    intercept(prototype, 'send', ([body], self) => {
      const xhr = self as XMLHttpRequest;
      const target = opened.get(xhr);
      const request = target && summariseRequest(target.method, target.url, body, isIgnored);
      if (!request || !opened.delete(xhr)) return undefined;
      const end = begin(log, request);
      const began = now();
      // The events that say why come too late: the app's handler may have logged its error, or opened the object again.
      function finish(): void {
        if (!sent.delete(xhr)) return;
        stopListening();
        const { readyState, status, timeout } = xhr;
        // Clocks are coarse.
        const isLate = timeout && now() - began > timeout - 5;
        end(readyState < xhr.DONE ? 'aborted' : status || (isLate ? 'timeout' : 'network error'));
      }
      const stopListening = listen(xhr, 'readystatechange', () => xhr.readyState === xhr.DONE && finish(), true);
      sent.set(xhr, finish);
      // A synchronous request throws, with no event.
      return (outcome) => settle(outcome, { succeed() {}, fail: finish });
    }),
  );
}
