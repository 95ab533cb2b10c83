import { captureUncaught, replayAt, uncaughtState } from '../../core/for/capture.js';
import { addObserver, checkKeys, countDropped, type Draft, report, together } from '../../core/internal.js';
import { describePage } from '../start/page.js';
import { guardLoops } from '../util/loop-guard.js';
import { parsePatterns, type Patterns } from '../util/patterns.js';
import { single } from '../util/single.js';
import { EARLY, type EarlyErrors } from './early.js';
import { watchLeaving } from './leaving.js';
import { captureLifecycleErrors } from './service-worker.js';

/** For `captureErrors`, and the `errors` option of `start()`. */
export interface CaptureErrorsOptions {
  /**
   * Errors to hold as debug records, which release nothing, from the page or its workers. A string matches any `name:
   * message` that contains it. Default: only the browser's harmless "ResizeObserver loop" notice.
   */
  ignore?: Patterns;
}

/** Checks the options, and returns what starts the capture. */
export function prepareErrors(options: CaptureErrorsOptions, path: string): () => () => void {
  checkKeys(options, path, ['ignore']);
  const isIgnored = parsePatterns(options.ignore, `${path}.ignore`);
  return () =>
    single('errors', () => {
      const state = uncaughtState();
      state.isIgnored = options.ignore && isIgnored;
      return together(
        () => (state.isIgnored = undefined),
        guardLoops(),
        watchLeaving(),
        captureLifecycleErrors(),
        captureUncaught(),
      );
    });
}

/**
 * Records uncaught errors and unhandled rejections on 'hindlog.uncaught', and releases all held records. `start()` does
 * this by default. Returns its undo, and a second call replaces the first.
 *
 * - An error from a browser extension has `extension: true`. An opaque "Script error." from another origin is recorded
 *   with its cause and its cure.
 * - The same error is recorded 10 times in 10 seconds. It is the same if it is thrown from the same place with the same
 *   message, numbers aside. The rest release nothing, and follow as one record with their count in `repeats`. An error
 *   that the app logs has that limit too, if its logger, template, fields and task are also the same.
 * - For a second after the user begins to leave the page, a network error becomes a debug record, even one that the app
 *   logs. Firefox and Safari fail all open requests at that moment.
 *
 * @example
 * ```ts
 * import { configure, consoleSink } from 'hindlog';
 * import { captureErrors } from 'hindlog/browser';
 *
 * configure({ sinks: [consoleSink()], tracking: true });
 * captureErrors({ ignore: ['ChunkLoadError', /^Error: Hydration/] });
 * ```
 */
export function captureErrors(options: CaptureErrorsOptions = {}): () => void {
  const undo = prepareErrors(options, 'captureErrors')();
  takeEarlyErrors(true);
  return undo;
}

const earlyErrors = (): EarlyErrors | undefined => (globalThis as { [EARLY]?: EarlyErrors })[EARLY];

/** The listener knows an event that it has had. */
function recordEarly([event, time, url]: EarlyErrors['kept'][number]): void {
  const stop = addObserver((record?: Draft) => {
    if (record?.logger !== 'hindlog.uncaught') return;
    record.time = time;
    record.page &&= describePage(url);
  });
  uncaughtState().listener?.(event);
  stop();
}

/** Gives each error that `captureEarly()` kept its place among the calls that wait for the first configuration. */
export function placeEarlyErrors(): void {
  for (const kept of earlyErrors()?.kept ?? []) replayAt({ time: kept[1], url: kept[2] }, () => recordEarly(kept));
}

/** Ends `captureEarly()`, and records what it kept if that is `wanted`. */
export function takeEarlyErrors(wanted: boolean): void {
  const early = earlyErrors();
  early?.stop();
  if (!early || !wanted) return;
  early.kept.forEach(recordEarly);
  const { dropped } = early;
  countDropped('early', dropped);
  if (dropped) report('config', '{dropped} more errors came before start() than could be kept', { dropped });
}
