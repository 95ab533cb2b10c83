// The first release kept all its state in one object, and each copy worked on it directly. To share a configuration
// with such a copy, that object is turned into a view of ours, through which its commands reach our pipeline.

import { whenOnGlobal } from '../host/globals.js';
import { RANK } from '../record/level.js';
import type { Command, DropReason, Hooks, LogCommand, Observer, Scope, Shared } from '../shared/contract.js';
import { reportedFaults } from '../shared/diagnostics.js';
import { seenErrors } from '../shared/features.js';
import { RELEASE_01_KEY } from './no-engine.js';

type Members = Record<string, unknown>;

interface OldEntry extends Pick<LogCommand, 'record' | 'size' | 'scope' | 'within'> {
  readonly newer?: OldEntry;
}

interface OldState extends Members {
  routes: Map<string, { stale: boolean }>;
  watchers: Set<Hooks>;
  taps: Observer[];
  dropped: Shared['dropped'];
  buffer?: Scope;
  held: { oldest?: OldEntry };
  early?: { steps: Command[] };
}

/** `inUse` is true if the old copy came first. Its state is then the one that counts. */
function attach(shared: Shared, old: OldState, inUse: boolean): void {
  const { identity, config, ambient, pipeline, hooks, dropped } = shared;
  const { routes, watchers, taps, buffer, held, early } = old;
  // Its routes are of another shape.
  const submit = (command: Command): void => pipeline.submit({ ...command, route: undefined } as Command);
  const define = (key: string, get: () => unknown, set: (value: unknown) => void): unknown =>
    Object.defineProperty(old, key, { get, set });

  function link(part: object, key: string, oldKey = key): void {
    const members = part as Members;
    if (inUse) members[key] = old[oldKey];
    define(
      oldKey,
      () => members[key],
      (value) => (members[key] = value),
    );
  }

  function configured(): void {
    for (const logger of config.settings.loggers.values() as Iterable<{ sinks?: unknown; outlets?: unknown }>)
      logger.outlets = logger.sinks ??= logger.outlets;
    for (const route of routes.values()) route.stale = true;
    routes.clear();
    pipeline.forgetRoutes();
  }

  for (const part of [identity, config, ambient]) for (const key in part) link(part, key);
  // Release 0.2's slots, which lead on to today's steps and hooks.
  link(config, 'linger');
  link(config, 'addCallSite', 'stamp');
  link(pipeline.delivery, 'running');
  link(pipeline.delivery, 'filtering', 'offered');
  for (const reason of Object.keys(dropped) as DropReason[]) dropped[reason] += old.dropped[reason];
  pipeline.observers.push(...taps);
  // Ours runs first, so that no other hook sees a stale route.
  const others = [...hooks, ...watchers];
  hooks.clear();
  for (const each of [{ configured, shutdown: () => pipeline.clear() }, ...others]) hooks.add(each);

  // It only queues its commands while it believes that one is being applied, or that nothing is configured.
  const queue = Object.assign([], { push: (item: Command & { step?: Command }) => submit(item.step ?? item) });
  define(
    'early',
    () => pipeline.earlyRoom !== undefined && { steps: queue, records: 0 },
    () => pipeline.activate(),
  );
  Object.assign(old, {
    phase: 1,
    queue,
    dropped,
    watchers: hooks,
    taps: pipeline.observers,
    errors: seenErrors(shared),
    reported: reportedFaults(shared),
    // It may count and read what is held, but finds nothing to evict.
    held: Object.assign(Object.create(pipeline.held) as object, { limit: Infinity }),
  });

  configured();
  if (inUse && !early) pipeline.activate();
  early?.steps.forEach(submit);
  for (let entry = held.oldest; entry; entry = entry.newer)
    submit({ ...entry, op: 'log', scope: entry.scope === buffer ? undefined : entry.scope, level: RANK.fatal });
}

export function bridgeRelease01(shared: Shared): void {
  whenOnGlobal(RELEASE_01_KEY, (old, wasThere) => attach(shared, old as OldState, wasThere));
}
