import { getLogger, type Logger } from '../../core/index.js';
import { checkKeys, hasOwn, hostValue, intercept, together } from '../../core/internal.js';
import { pastUrls } from '../start/page.js';
import { guardLoops } from '../util/loop-guard.js';
import { parsePatterns, type Patterns } from '../util/patterns.js';
import { bareUrl } from '../util/request.js';
import { onEvent, single } from '../util/single.js';
import { captureClicks, captureKeys } from './clicks.js';
import { captureRequests } from './requests.js';
import { holdApart } from './share.js';

export interface CaptureBreadcrumbsOptions {
  /** Requests that are no breadcrumbs. A string matches any URL that contains it. */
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

/** Logs clicks, key presses, navigation, requests and changes of state at debug level, where tracking holds them. Returns its undo. */
export function captureBreadcrumbs(options: CaptureBreadcrumbsOptions = {}): () => void {
  return prepareBreadcrumbs(options, 'captureBreadcrumbs')();
}
