import { deadline, listen, OWN_REQUEST, together } from '../core/internal.js';
import { acceptWithClock } from './sender-clock.js';

export type HeaderMap = Record<string, string>;

export type Credentials = 'omit' | 'same-origin' | 'include';

export interface Target {
  readonly url: string;
  readonly headers: () => HeaderMap | Promise<HeaderMap>;
  readonly credentials?: Credentials | undefined;
  /** Say what time it is here, so that a collector can correct the records' times. */
  readonly tellsTime?: boolean;
  readonly gzip?: boolean;
  readonly timeout: number;
  readonly keepalive?: boolean;
  readonly cache?: 'no-cache';
  readonly signal?: AbortSignal;
}

/** POSTs `text`, or GETs without it. It settles within the timeout even if the headers or a mocked fetch never do. */
export function request(target: Target, type?: string, text?: string): Promise<[Response, string]> {
  const { url, timeout, signal, cache, credentials, keepalive = false } = target;
  const controller = new AbortController();

  async function exchange(): Promise<[Response, string]> {
    const gzip = target.gzip && typeof CompressionStream !== 'undefined';
    const body = gzip
      ? await new Response(new Response(text).body!.pipeThrough(new CompressionStream('gzip'))).arrayBuffer()
      : text;
    const headers = new Headers(await target.headers());
    if (type) headers.set('content-type', type);
    if (gzip) headers.set('content-encoding', 'gzip');
    if (target.tellsTime && !headers.has('accept')) headers.set('accept', acceptWithClock());
    // Nothing may be awaited between this and the fetch.
    if (signal?.aborted || controller.signal.aborted) throw new Error('aborted');
    // A redirect can turn the POST into a GET, whose 200 would pass for an acknowledgement. workerd has no 'error'.
    const init = { method: type ? 'POST' : 'GET', headers, body, cache, credentials, keepalive, redirect: 'manual' };
    // The page's own address can have a private query.
    const own = { referrerPolicy: 'strict-origin', signal: controller.signal, [OWN_REQUEST]: true };
    const response = await fetch(url, { ...init, ...own } as RequestInit);
    return [response, await response.text()];
  }

  return new Promise((resolve, reject) => {
    function giveUp(): void {
      reject(new Error(`no answer in ${timeout} ms`));
      done();
      controller.abort();
    }
    const done = together(deadline(giveUp, timeout), listen(signal ?? {}, 'abort', giveUp));
    if (signal?.aborted) giveUp();
    else exchange().finally(done).then(resolve, reject);
  });
}
