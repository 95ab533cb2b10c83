import {
  addHooks,
  countDropped,
  diagnostic,
  getShared,
  type Hooks,
  isFirstOccurrence,
  later,
  listen,
  now,
  publish,
  report,
  together,
} from '../../core/internal.js';
import { single } from '../util/single.js';
import { costliestStacks, type Trace } from './stacks.js';

interface Profiler {
  stop(): Promise<Trace>;
}
declare const Profiler: new (options: { sampleInterval: number; maxBufferSize: number }) => Profiler;

/** In milliseconds. Chromium samples no faster. */
const INTERVAL = 10;
/** Half a minute's worth. The finished traces that are kept hold between as many and twice as many. */
const MAX_SAMPLES = 3000;
const MAX_TRACES = 100;
/** How long after passing its `slow` an action that has not ended gets a profile of its time so far. */
const PATIENCE = 2000;
/** Collecting blocks the page, so it waits until the action's caller is done, and happens no more often than this. */
const PAUSE = 1000;
const MAX_DUE = 100;

function reportUnavailable(): void {
  if (!isFirstOccurrence(getShared(), 'no profiler')) return;
  const cause =
    typeof Profiler === 'undefined'
      ? 'there is no Profiler here. Only pages in Chromium have one'
      : 'the page needs the header "Document-Policy: js-profiling"';
  report('config', `captureProfiles() records nothing: ${cause}`);
}

function begin(): () => void {
  const waiting = new Map<string, () => void>();
  /** Each makes a record, once its samples have been collected. */
  const due: (() => void)[] = [];
  let traces: Trace[] = [];
  let profiler: Profiler | undefined;
  /** Resolves when all that has been asked for is recorded. */
  let done: Promise<unknown> = Promise.resolve();
  let clears = 0;
  let collected = -Infinity;
  let cancelCollect: (() => void) | undefined;

  function startProfiler(): void {
    const started = (profiler = new Profiler({ sampleInterval: INTERVAL, maxBufferSize: MAX_SAMPLES }));
    listen(started, 'samplebufferfull', () => profiler === started && collect());
  }

  function keep(trace: Trace): void {
    traces.push(trace);
    let newer = traces.slice(1).reduce((sum, { samples }) => sum + samples.length, 0);
    while (newer > MAX_SAMPLES || traces.length > MAX_TRACES) {
      traces.shift();
      newer -= traces[0]!.samples.length;
    }
  }

  /** Only a profiler that is stopped gives up its samples. The next starts first, so that there is no gap. */
  function collect(): void {
    cancelCollect?.();
    cancelCollect = undefined;
    collected = now();
    const before = clears;
    const last = profiler!;
    const records = due.splice(0);
    const trace = new Promise<Trace>((resolve) => (startProfiler(), resolve(last.stop())));
    done = Promise.all([trace, done])
      .then(([finished]) => {
        if (before !== clears) return;
        keep(finished);
        for (const record of records) record();
      })
      .catch((error: unknown) => {
        if (isFirstOccurrence(due, 'failed')) report('config', 'The profiler failed: {error}', { error });
      });
  }

  try {
    // It runs all the time: the first start takes too long to spend on each action, and none knows that it will be slow.
    startProfiler();
  } catch {
    reportUnavailable();
    return () => {};
  }

  const slow: Hooks['slow'] = ({ task, action }, type, began, ended) => {
    function record(): void {
      waiting.delete(action);
      const end = now();
      if (due.length >= MAX_DUE) return countDropped('loop');
      cancelCollect ??= later(collect, Math.max(0, collected + PAUSE - end));
      due.push(() => {
        const fields = { type, duration: Math.round(end - began), ...costliestStacks(traces, began, end) };
        const message = `Profile of {type}: stacks for {sampled} of ${ended ? 'its' : 'its first'} {duration} ms`;
        publish({ ...diagnostic('profile', message, fields), task, action });
      });
    }
    waiting.get(action)?.();
    if (ended) record();
    else waiting.set(action, later(record, PATIENCE));
  };

  return together(
    addHooks({
      slow,
      async flush() {
        if (due.length) collect();
        await done;
      },
      cleared() {
        clears++;
        traces = [];
        due.length = 0;
      },
    }),
    () => {
      waiting.forEach((cancel) => cancel());
      cancelCollect?.();
      if (due.length) collect();
      profiler!.stop().catch(() => {});
      profiler = undefined;
    },
  );
}

/**
 * Gives each action that passes its `slow` a warning on 'hindlog.profile', with the same `task` and `action`. Its field
 * `stacks` lists the 10 costliest as `{ ms, stack }`, with up to 15 frames each. The profiler runs until the returned
 * undo is called.
 *
 * - It needs Chromium, and the header `Document-Policy: js-profiling` on the page. If either is missing, one warning
 *   says so. Workers have no profiler.
 * - The record follows within about a second of the action's end, or at `flush()`. An action that is still running 2
 *   seconds after its `slow` also gets one for its time so far.
 * - The page is sampled every 10 ms, so the stacks include other work from the same time. At least the last 30 seconds
 *   are kept. A frame's line is where its function begins.
 * - `sampled` is how many of the action's milliseconds have a stack. The rest were spent waiting, in the browser's own
 *   work, or in optimised code for which Chromium gave no stack.
 *
 * @example
 * ```ts
 * import { getLogger } from 'hindlog';
 * import { captureProfiles } from 'hindlog/browser';
 *
 * captureProfiles();
 * getLogger('table').action('sort', () => [3, 1, 2].sort(), { slow: 200 });
 * ```
 */
export function captureProfiles(): () => void {
  return single('profiles', begin);
}
