// The calls of `start()` that are in force. An app has one. A widget that brings its own copy of the package and names
// a ring of its own adds another, and takes nothing from the app's.

import type { Config, Sink } from '../../core/index.js';
import { parseConfig, replaceSettings, type Settings, sinksOf } from '../../core/for/config.js';
import { addHooks, featureState, getShared, isFirstOccurrence, printWarning, together } from '../../core/internal.js';

export interface Instance {
  /** The name of its ring. */
  readonly name: string | undefined;
  readonly ring: Sink | undefined;
  readonly printer: Sink | undefined;
  readonly config: Config & { readonly sinks: readonly Sink[] };
  /** It took the place of another copy's, or of one with another ring. */
  readonly displaced: boolean;
  /** Starts its captures, and returns their undo. */
  capture(): () => void;
  close(): Promise<void> | undefined;
}

interface Running extends Instance {
  /** Tells the copies of the package apart. */
  readonly copy: object;
  end(): Promise<unknown>;
}

interface State {
  running: Running[];
  /** The configuration that they made, and the one to go back to. */
  settings?: Settings;
  before?: Settings | undefined;
  stopCaptures?: () => void;
}

const COPY = {};
const getState = (): State => featureState('start.1', () => ({ running: [] }));

/** The first instance's options win. Sinks, secret keys and patterns add up. */
function combine(running: readonly Instance[]): Config {
  const configs = running.map(({ config }) => config);
  const merge = <Part>(parts: Part[]): Part => Object.assign({}, ...parts.reverse()) as Part;
  // Rings come first: another sink may be slow, or the very thing that freezes the page.
  const sinks = [...running.map(({ ring }) => ring), running[0]!.printer, ...configs.flatMap(({ sinks }) => sinks)];
  const config = { ...merge([...configs]), sinks: sinks.filter((sink) => !!sink) };
  if (config.tracking === undefined) config.tracking = true;
  if (configs.length === 1) return config;
  const redacts = configs.map(({ redact }) => (typeof redact === 'object' ? redact : {}));
  return {
    ...config,
    loggers: merge(configs.map(({ loggers = {} }) => loggers)),
    fields: configs[0]!.fields ?? {},
    redact: {
      ...redacts[0],
      keys: redacts.flatMap(({ keys = [] }) => keys),
      patterns: redacts.flatMap(({ patterns = [] }) => patterns),
    },
  };
}

function apply(state: State, keepChanges: boolean): Promise<unknown> {
  const shared = getShared();
  const settings = parseConfig(shared, combine(state.running));
  // A capture may change levels as it begins, and the settings then in force are no cause for a warning.
  state.settings = shared.config.settings;
  state.stopCaptures?.();
  state.stopCaptures = together(...state.running.map((each) => each.capture()));
  return replaceSettings(shared, (state.settings = settings), keepChanges);
}

function dropsRedaction(before: Config['redact'], { redact, redactsMore }: Settings): boolean {
  if (typeof before !== 'object' || redact === false) return false;
  if (redact === undefined) return !redactsMore;
  return (['keys', 'patterns'] as const).some((list) => before[list]?.length && (redact === true || !redact[list]));
}

/** Ends the instance that a new one with this ring takes the place of, as on a hot reload. True if it was a stranger's. */
export function replaceEarlier(name: string | undefined): boolean {
  const state = getState();
  if (!state.running.length) state.before = getShared().config.settings;
  const earlier = state.running.filter((each) => each.copy === COPY || each.name === name);
  for (const each of earlier) void each.end();
  return earlier.some((each) => each.copy !== COPY || (each.name !== name && each.ring && name !== undefined));
}

/** Puts an instance to work, and returns its stop. */
export function addInstance(instance: Instance): () => Promise<void> {
  const shared = getShared();
  const { config } = shared;
  const state = getState();
  const warnOnce = (text: string): unknown => isFirstOccurrence(running, text) && printWarning(text);
  let ending: Promise<unknown> | undefined;

  const running: Running = {
    ...instance,
    copy: COPY,
    end() {
      if (ending) return ending;
      removeHooks();
      state.running = state.running.filter((each) => each !== running);
      if (!state.running.length) state.stopCaptures?.();
      return (ending = Promise.resolve(instance.close()));
    },
  };

  // These go to the console, because the sinks that would show a record are what has just been replaced.
  const removeHooks = addHooks({
    configured() {
      const { settings } = config;
      if (settings === state.settings || settings.temporary) return;
      if (instance.ring && ![...sinksOf(settings)].some(({ sink }) => sink === instance.ring))
        warnOnce(
          'configure() has replaced start(), so records no longer reach its ring. Call start() again in its place.',
        );
      if (dropsRedaction(instance.config.redact, settings))
        warnOnce(
          'configure() has replaced start(), with its `redact`. Give that to configure() too, or call start() again.',
        );
    },
    shutdown: () => void running.end(),
  });

  const isAlone = !state.running.length;
  if (isAlone && config.settings.redactsMore && instance.config.redact === undefined)
    printWarning('start() has replaced the last configuration, with its `redact`. Give that to start().');
  state.running.push(running);
  void apply(state, !isAlone);

  return async () => {
    if (ending) return void (await ending);
    const isInForce = config.settings === state.settings;
    const closed = running.end();
    const { length } = state.running;
    if (running.displaced && !length)
      printWarning(
        'stop() has also ended an earlier start(), which this one replaced. A widget should call only getLogger(), or bring its own copy of hindlog and give its ring a name.',
      );
    await Promise.all([closed, isInForce && (length ? apply(state, true) : replaceSettings(shared, state.before!))]);
  };
}
