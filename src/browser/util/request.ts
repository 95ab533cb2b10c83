import { cleanUrl, hostValue, operationOf } from '../../core/for/capture.js';
import { getShared, OWN_REQUEST } from '../../core/internal.js';

export interface RequestSummary {
  readonly method: string;
  /** Without credentials, query or fragment, which is where personal data travels. */
  readonly url: string;
  /** The names of its GraphQL operations, if it has any. */
  readonly operation?: string;
}

export function resolveUrl(url: unknown): URL | undefined {
  try {
    const base = globalThis.document && hostValue(document, 'baseURI');
    return new URL(String(url), (base as string | undefined) ?? globalThis.location?.href);
  } catch {
    return undefined;
  }
}

/** Any URL, even a relative one, as hindlog records it. */
export function bareUrl(url: unknown): string {
  const resolved = resolveUrl(url);
  if (!resolved) return '[invalid URL]';
  const { protocol, host, href } = resolved;
  // A data: or blob: URL has no host, and its path is its content.
  return host || protocol === 'file:' ? cleanUrl(href, getShared().config.settings.redactor) : protocol;
}

/** GraphQL goes in a JSON body, in a form beside files, or in the query of a GET. */
function operationIn(body: unknown, url: URL | undefined): string | undefined {
  if (typeof body === 'string') return operationOf(body);
  if (body instanceof FormData) return operationOf(body.get('operations'));
  return url?.search ? operationOf(Object.fromEntries(url.searchParams)) : undefined;
}

/** Undefined for a request that is ignored, and for one that a sink or filter makes, whose record would come back to it. */
export function summariseRequest(
  method: unknown,
  url: unknown,
  body: unknown,
  isIgnored: (url: string) => boolean,
): RequestSummary | undefined {
  const resolved = resolveUrl(url);
  if (getShared().pipeline.delivery.running || isIgnored(resolved?.href ?? '')) return undefined;
  const operation = operationIn(body, resolved);
  return { method: String(method).toUpperCase(), url: bareUrl(url), ...(operation && { operation }) };
}

export const isOwnFetch = ([, init]: unknown[]): boolean => OWN_REQUEST in Object(init);

/** The same for the arguments of `fetch`. It may throw on those that `fetch` is about to refuse. */
export function summariseFetch(args: unknown[], isIgnored: (url: string) => boolean): RequestSummary | undefined {
  const [input, init] = args as [Partial<Request>, RequestInit?];
  return isOwnFetch(args)
    ? undefined
    : summariseRequest(init?.method ?? input.method ?? 'GET', input.url ?? input, init?.body, isIgnored);
}

/** Why a `fetch` was rejected. The error's own message can hold the whole URL. */
export function failureOf(args: unknown[], error: unknown): 'timeout' | 'aborted' | 'network error' {
  const [input, init] = args as [Partial<Request>, RequestInit?];
  const signal = init?.signal ?? input.signal;
  // A signal can be given any reason. WebKit rejects with an AbortError whatever it is.
  if (((signal?.reason ?? error) as Error | null)?.name === 'TimeoutError') return 'timeout';
  return signal?.aborted ? 'aborted' : 'network error';
}
