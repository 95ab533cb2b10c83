import { type ActionOptions, getLogger, type Logger, type TraceHeaders } from '../../core/index.js';
import { checkActionOptions, isPlain, settle } from '../../core/for/capture.js';
import { type AfterCall, check, checkKeys, checkList, checkOrigin, intercept, together } from '../../core/internal.js';
import { guardLoops } from '../util/loop-guard.js';
import { parsePatterns, type Patterns } from '../util/patterns.js';
import { failureOf, resolveUrl, summariseFetch } from '../util/request.js';
import { single } from '../util/single.js';

/** For `traceFetch`. `level` and `slow` are those of each request's action. */
export interface TraceFetchOptions extends Pick<ActionOptions, 'level' | 'slow'> {
  /** Other origins that get the `traceparent` header. Their CORS settings must allow it. Default: none. */
  origins?: readonly string[];
  /**
   * Requests to leave alone, with no header and no action. A string matches any URL that contains it. The headers
   * follow redirects, so list a URL that redirects to an origin which does not allow them, as a download from a CDN
   * may. The browser would refuse that request. Default: none.
   */
  ignoreUrls?: Patterns;
  /** The logger of the requests' actions. Default: the logger 'fetch'. */
  logger?: Logger;
}

/** False if the app traces the request itself. A `tracestate` of its own is kept too. */
function setMissing(headers: Headers, trace: TraceHeaders): boolean {
  if (headers.has('traceparent')) return false;
  if (headers.has('tracestate')) delete trace.tracestate;
  for (const [name, value] of Object.entries(trace)) headers.set(name, value);
  return true;
}

/** Puts copies in place of the caller's arguments. They keep their shape, which a wrapper around `fetch` may rely on. */
function addHeaders(args: unknown[], trace: TraceHeaders): void {
  try {
    const [input, init = {}] = args as [RequestInfo, RequestInit?];
    if (input instanceof Request || !isPlain(init)) {
      const request = new Request(input, init);
      args.splice(0, 2, request);
      setMissing(request.headers, trace);
      return;
    }
    const { headers: given = {} } = init;
    const all = new Headers(given);
    if (!setMissing(all, trace)) return;
    args[1] = {
      ...init,
      headers: isPlain(given) ? { ...given, ...trace } : Array.isArray(given) ? [...all] : all,
    };
  } catch {
    // `fetch` will refuse the same arguments, in its own words.
  }
}

/**
 * Makes each `fetch` an action, with its method, its cleaned URL and its status. Returns its undo.
 *
 * The action ends when the headers arrive. A network error, a timeout or a status of 500 or more fails it. An aborted
 * request succeeds, with `aborted: true`.
 *
 * `traceparent`, and the task's `tracestate` if it has one, go to the page's own origin and to `origins`. A header that
 * the app has set is kept.
 *
 * @example
 * ```ts
 * import { traceFetch } from 'hindlog/browser';
 *
 * traceFetch({ origins: ['https://api.example.com'], ignoreUrls: ['/download/'] });
 * ```
 */
export function traceFetch(options: TraceFetchOptions = {}): () => void {
  checkKeys(options, 'traceFetch', ['origins', 'ignoreUrls', 'logger', 'level', 'slow']);
  const { origins, ignoreUrls, logger = getLogger('fetch'), ...actionOptions } = options;
  const trusted = [globalThis.location?.origin, ...checkList(origins, 'traceFetch.origins', checkOrigin)];
  const isIgnored = parsePatterns(ignoreUrls, 'traceFetch.ignoreUrls');
  check(typeof logger?.action === 'function', 'traceFetch.logger', logger, 'a logger from getLogger()');
  checkActionOptions(actionOptions, 'traceFetch');

  function before(args: unknown[]): AfterCall | undefined {
    const request = summariseFetch(args, isIgnored);
    if (!request) return undefined;
    const action = logger.startAction('fetch', request, actionOptions);
    const origin = resolveUrl(request.url)?.origin;
    if (origin && origin !== 'null' && trusted.includes(origin)) addHeaders(args, action.headers());
    return (outcome) =>
      settle(outcome, {
        succeed(response) {
          const status = (response as Response | undefined)?.status ?? 0;
          action.result({ ...request, status });
          if (status >= 500)
            action.fail({ name: 'HttpError', message: `${request.method} ${request.url} answered ${status}` });
          else action.succeed();
        },
        fail(error) {
          action.result(request);
          // The app asked for an abort, so it is no failure. A timeout is.
          if (failureOf(args, error) === 'aborted') action.succeed({ aborted: true });
          else action.fail(error);
        },
      });
  }
  return single('fetch', () => together(guardLoops(), intercept(globalThis, 'fetch', before)));
}
