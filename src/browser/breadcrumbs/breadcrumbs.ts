import { getLogger, type Logger } from '../../core/index.js';
import { hostValue } from '../../core/for/capture.js';
import { checkKeys, hasOwn, intercept, together } from '../../core/internal.js';
import { pastUrls } from '../start/page.js';
import { guardLoops } from '../util/loop-guard.js';
import { parsePatterns, type Patterns } from '../util/patterns.js';
import { bareUrl } from '../util/request.js';
import { onEvent, single } from '../util/single.js';
import { captureClicks, captureKeys } from './clicks.js';
import { captureRequests } from './requests.js';
import { holdApart } from './share.js';

/** For `captureBreadcrumbs`, and the `breadcrumbs` option of `start()`. */
export interface CaptureBreadcrumbsOptions {
  /**
   * Requests that are no breadcrumbs. A string matches any URL that contains it, query included. Default: only
   * hindlog's own requests are left out.
   */
  ignoreUrls?: Patterns;
}

const MAX_PAST_URLS = 20;

function captureNavigation(log: Logger): () => void {
  let { href } = location;
  function moved(): void {
    const left = href;
    const [from, to] = [left, (href = location.href)].map(bareUrl);
    if (to === from) return;
    if (pastUrls().push([Date.now(), left]) > MAX_PAST_URLS) pastUrls().shift();
    log.debug('navigation to {to}', { from, to });
  }
  function after(outcome: () => unknown): unknown {
    const result = outcome();
    moved();
    return result;
  }
  // The prototype, so that a router's later patch of it is not shadowed, unless someone has shadowed it already.
  const watch = (name: string): (() => void) =>
    intercept(hasOwn(history, name) ? history : History.prototype, name, () => after);
  return together(watch('pushState'), watch('replaceState'), onEvent('popstate', moved));
}

function captureState(log: Logger): () => void {
  return together(
    ...['online', 'offline'].map((state) => onEvent(state, () => log.debug('the browser is {state}', { state }))),
    onEvent('visibilitychange', () =>
      log.debug('the page is {state}', { state: hostValue(document, 'visibilityState') }),
    ),
  );
}

/** Checks the options, and returns what starts the capture. */
export function prepareBreadcrumbs(options: CaptureBreadcrumbsOptions, path: string): () => () => void {
  checkKeys(options, path, ['ignoreUrls']);
  const isIgnored = parsePatterns(options.ignoreUrls, `${path}.ignoreUrls`);
  const log = (kind: string): Logger => getLogger(`hindlog.breadcrumb.${kind}`);
  return () =>
    single('breadcrumbs', () =>
      together(
        guardLoops(),
        holdApart(),
        captureRequests(log('request'), isIgnored),
        captureState(log('state')),
        ...(typeof document === 'undefined'
          ? []
          : [captureClicks(log('click')), captureKeys(log('key')), captureNavigation(log('navigation'))]),
      ),
    );
}

/**
 * Logs clicks, key presses, navigation, requests and changes of state at debug level, where tracking holds them.
 * `start()` does this by default. Returns its undo, and a second call replaces the first.
 *
 * - A click names the button, link or field that was operated, not the icon inside it, through open shadow roots too.
 *   The selector has tags, ids, classes, test ids (`data-testid`, `data-test-id`, `data-test`, `data-cy`), roles and
 *   the names of form fields, and never text, a label or a value. If the control and its two parents have no id, it
 *   begins with the nearest element that has one. Nothing inside `data-hindlog-ignore` is named.
 * - A request that gets no answer has the status 0 and a `failure`: 'network error', 'timeout' or 'aborted'. Browsers
 *   do not say whether CORS was the cause. An answer that the page may not read has the status 0 and `opaque: true`.
 * - A GraphQL request has its `operation`, and never its variables. The body of a `Request` object cannot be read in
 *   time, so that has none.
 * - A `fetch` is recorded when its headers come. If `json()`, `text()`, `blob()` or `arrayBuffer()` then fails, a
 *   second breadcrumb has the `failure`. A body that is read as a stream is not watched.
 * - The newest 100 of each kind are held, apart from `tracking.capacity`. The same one twice in a row becomes one
 *   record with `repeats`. A request that keeps coming back is listed twice, and a third record stands for the rest.
 *
 * @example
 * ```ts
 * import { configure, consoleSink } from 'hindlog';
 * import { captureBreadcrumbs } from 'hindlog/browser';
 *
 * configure({ sinks: [consoleSink()], tracking: true });
 * captureBreadcrumbs({ ignoreUrls: ['/health'] });
 * ```
 */
export function captureBreadcrumbs(options: CaptureBreadcrumbsOptions = {}): () => void {
  return prepareBreadcrumbs(options, 'captureBreadcrumbs')();
}
