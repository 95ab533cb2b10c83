import {
  addObserver,
  captureUncaught,
  checkKeys,
  countDropped,
  type Draft,
  report,
  together,
  uncaughtState,
} from '../../core/internal.js';
import { describePage } from '../start/page.js';
import { guardLoops } from '../util/loop-guard.js';
import { parsePatterns, type Patterns } from '../util/patterns.js';
import { single } from '../util/single.js';
import { EARLY, type EarlyErrors } from './early.js';
import { watchLeaving } from './leaving.js';
import { captureLifecycleErrors } from './service-worker.js';

export interface CaptureErrorsOptions {
  /** Errors to hold as debug records, which release nothing. A string matches any `name: message` that contains it. */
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

/** Records uncaught errors and unhandled rejections, as `start()` does. Returns its undo. */
export function captureErrors(options: CaptureErrorsOptions = {}): () => void {
  const undo = prepareErrors(options, 'captureErrors')();
  takeEarlyErrors(true);
  return undo;
}

/** Ends `captureEarly()`, and records what it kept if that is `wanted`. */
export function takeEarlyErrors(wanted: boolean): void {
  const early = (globalThis as { [EARLY]?: EarlyErrors })[EARLY];
  early?.stop();
  if (!early || !wanted) return;
  for (const [event, time, url] of early.kept) {
    const stop = addObserver((record?: Draft) => {
      if (record?.logger !== 'hindlog.uncaught') return;
      record.time = time;
      record.page &&= describePage(url);
    });
    uncaughtState().listener?.(event);
    stop();
  }
  const { dropped } = early;
  countDropped('early', dropped);
  if (dropped) report('config', '{dropped} more errors came before start() than could be kept', { dropped });
}
