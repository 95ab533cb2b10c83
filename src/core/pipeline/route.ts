import { isOff, RANK } from '../record/level.js';
import type { ActiveConfig, Pipeline, Route, Shared, SinkState } from '../shared/contract.js';
import { isConfigured } from '../shared/features.js';
import type { Filter } from '../sinks/sink.js';
import { lineage } from '../util/lineage.js';

const MAX_ROUTES = 2000;

/** The level at which records are held outside any scope. */
export function holdLevel(config: ActiveConfig): number {
  return config.upstream?.holdLevel ?? config.settings.tracking?.level ?? Infinity;
}

function buildRoute(shared: Shared, name: string): Route {
  const { config } = shared;
  const names = lineage(name);
  const { levels, upstream, remoteLevels: overrides = config.overrides } = config;
  const overridden = names.find((each) => overrides.has(each));
  const set = names.find((each) => levels.has(each) || upstream?.levels.has(each));
  // The nearer name wins, so `warn` for the root does not silence a logger that was configured to say more.
  const ownLevel =
    overridden !== undefined && overridden.length >= (set ?? '').length ? overrides.get(overridden) : levels.get(set!);
  // Until the first configuration nobody knows which levels will be wanted.
  const level = ownLevel ?? upstream?.levels.get(set!) ?? (isConfigured(shared) ? RANK.info : 0);

  const sinks = new Set<SinkState>();
  const filters: Filter[] = [];
  let propagate = true;
  for (const each of names) {
    const settings = config.settings.loggers.get(each);
    if (!settings) continue;
    filters.push(...settings.filters);
    if (propagate) for (const sink of settings.sinks) sinks.add(sink);
    propagate &&= settings.propagate;
  }
  return {
    level,
    ownLevel,
    floor: isOff(level) ? level : Math.min(level, holdLevel(config)),
    sinks: [...sinks],
    filters,
    stale: false,
  };
}

export function createRouter(shared: Shared): Pick<Pipeline, 'routeOf' | 'forgetRoutes'> {
  const routes = new Map<string, Route>();
  function forgetRoutes(): void {
    for (const route of routes.values()) route.stale = true;
    routes.clear();
  }
  function routeOf(name: string): Route {
    let route = routes.get(name);
    if (!route) {
      if (routes.size >= MAX_ROUTES) forgetRoutes();
      routes.set(name, (route = buildRoute(shared, name)));
    }
    return route;
  }
  return { routeOf, forgetRoutes };
}

/** To be called after any change to levels, sinks, filters or tracking. */
export function reroute({ pipeline, hooks }: Shared): void {
  pipeline.forgetRoutes();
  for (const each of hooks) each.configured?.();
}
