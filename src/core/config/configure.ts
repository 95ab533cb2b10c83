import { addFields } from '../engine/fields.js';
import { emptySettings, getShared } from '../engine/get-shared.js';
import { outsideZone } from '../host/zone.js';
import type { DropReason, Settings, Shared, SinkState } from '../shared/contract.js';
import { submitFault } from '../shared/diagnostics.js';
import { isConfigured } from '../shared/features.js';
import { type Config, parseConfig, sinksOf } from './settings.js';

async function finish(shared: Shared, { sink, pending }: SinkState, close = false): Promise<void> {
  for (const method of close ? (['flush', 'close'] as const) : (['flush'] as const)) {
    try {
      // With nothing to wait for, the sink's own flush begins before the caller's returns.
      const loopCheck = shared.pipeline.delivery.loopCheck();
      if (loopCheck) await loopCheck;
      if (pending.size) await Promise.all(pending);
      await sink[method]?.();
    } catch (error) {
      submitFault(shared, sink, `A sink failed to ${method}: {error}`, { error });
    }
  }
}

function finishAll(shared: Shared, sinks: Iterable<SinkState>, close?: boolean): Promise<unknown> {
  return outsideZone(() => Promise.all([...sinks].map((sink) => finish(shared, sink, close))));
}

function applySettings(shared: Shared, settings: Settings, keepChanges: boolean): void {
  const { config, pipeline } = shared;
  config.levels = new Map([...(keepChanges ? config.levels : []), ...settings.levels]);
  config.settings = settings;
  config.fields = keepChanges && config.fields ? addFields(shared, settings.fields, config.fields) : settings.fields;
  pipeline.activate();
}

/**
 * Applies new settings at once. Resolves when the sinks that they no longer use are flushed. `keepChanges` keeps what
 * `setLevel` and `setFields` did: before the first configuration, that is meant for the one to come.
 */
export function replaceSettings(shared: Shared, settings: Settings, keepChanges = false): Promise<unknown> {
  const kept = sinksOf(settings);
  const retired = [...sinksOf(shared.config.settings)].filter((sink) => !kept.has(sink));
  applySettings(shared, settings, keepChanges || !isConfigured(shared));
  return finishAll(shared, retired);
}

/**
 * Replaces the last configuration. Sinks that are no longer used are flushed, and left open. A bad option throws at
 * once, and changes nothing. In a page, `start()` from `hindlog/browser` calls this for you.
 *
 * @example
 * ```ts
 * import { configure, consoleSink } from 'hindlog';
 *
 * configure({ level: 'warn', loggers: { 'shop.cart': 'debug' }, tracking: true, sinks: [consoleSink()] });
 * ```
 */
export function configure(config: Config = {}): void {
  const shared = getShared();
  void replaceSettings(shared, parseConfig(shared, config));
}

/**
 * Waits for workers' records, then for every sink. It never rejects.
 *
 * It has no timeout for a sink of yours.
 *
 * @example
 * ```ts
 * import { flush, getLogger } from 'hindlog';
 *
 * getLogger('auth').info('signing out');
 * await flush();
 * location.assign('/login');
 * ```
 */
export async function flush(): Promise<void> {
  const shared = getShared();
  const { config, hooks } = shared;
  const flushSinks = (): Promise<unknown> =>
    Promise.all([config.upstream?.flush(), finishAll(shared, sinksOf(config.settings))]);
  const waits = outsideZone(() => [...hooks].flatMap((each) => each.flush?.() ?? []));
  // What is here already does not wait for workers: the caller may be about to freeze or unload.
  await Promise.all([...waits, flushSinks()]);
  if (waits.length) await flushSinks();
}

/**
 * Flushes and closes every sink, and drops what is held. Log calls then do nothing until the next `configure`.
 *
 * It also stops `start()`, `forwardLogs()` and shippers.
 */
export async function shutdown(): Promise<void> {
  const shared = getShared();
  const { config, hooks } = shared;
  const { settings } = config;
  if ([...hooks].some((each) => 'flush' in each)) await flush();
  // A configuration made meanwhile is not ours to end.
  if (config.settings === settings) {
    for (const each of [...hooks]) each.shutdown?.();
    shared.pipeline.clear();
    applySettings(shared, emptySettings(), false);
  }
  await finishAll(shared, sinksOf(settings), true);
}

/** What `stats()` gives. */
export interface Stats {
  /** Records now held. */
  readonly held: number;
  /**
   * Records lost so far, by cause. A later release may add causes.
   *
   * - `early`: came before the first configuration, past its limits.
   * - `held`: were evicted from a full tracking scope.
   * - `sink`: a sink failed to write them.
   * - `loop`: were cut from a loop.
   * - `transport`: this worker dropped them because the page was not keeping up.
   * - `malformed`: came from a worker or an error event in a form that could not be read.
   */
  readonly dropped: Readonly<Record<DropReason, number>>;
}

/**
 * Counts what is held, and what has been lost, in this page, worker or process.
 *
 * @example
 * ```ts
 * import { stats } from 'hindlog';
 *
 * const { held, dropped } = stats();
 * console.log(held, dropped.early);
 * ```
 */
export function stats(): Stats {
  const { pipeline, dropped } = getShared();
  return { held: pipeline.held.count, dropped: { ...dropped } };
}
