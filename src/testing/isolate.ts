import { createPipeline, reroute, type Settings } from '../core/for/config.js';
import type { Shared } from '../core/internal.js';

/** Puts `settings` in place of all that is configured, held or waiting, and returns the way back. */
export function isolate(shared: Shared, settings: Settings): () => void {
  const { config, pipeline } = shared;
  const { levels, overrides, remoteLevels, fields, upstream } = config;
  const before = { settings: config.settings, levels, overrides, remoteLevels, fields, upstream };
  Object.assign(config, {
    settings,
    levels: new Map(settings.levels),
    overrides: new Map(),
    remoteLevels: undefined,
    fields: settings.fields,
    upstream: undefined,
  });
  // The app's held and early records stay in its own pipeline, where no failure in the test can reach them.
  pipeline.forgetRoutes();
  const own = (shared.pipeline = createPipeline(shared));
  own.activate();

  return () => {
    own.forgetRoutes();
    shared.pipeline = pipeline;
    Object.assign(config, before);
    reroute(shared);
  };
}
