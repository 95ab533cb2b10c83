import { countIn } from '../compat/no-engine.js';
import { bridgeRelease01 } from '../compat/release-0.1.js';
import { bridgeRelease02 } from '../compat/release-0.2.js';
import { type Front, FRONT_KEY } from '../shared/front-contract.js';
import { getFront } from '../front/front.js';
import { deleteGlobal, onGlobal, readGlobal } from '../host/globals.js';
import { createPipeline } from '../pipeline/pipeline.js';
import { createIdentity } from '../record/create.js';
import { createRedactor } from '../sanitize/redact.js';
import { type Settings, type Shared, SHARED_KEY } from '../shared/contract.js';
import { installEngine } from './replay.js';

let found: Shared | undefined;

export function emptySettings(): Settings {
  return { levels: new Map(), loggers: new Map(), tracking: undefined, redactor: createRedactor(), fields: undefined };
}

function createShared({ ambient }: Front): Shared {
  const parts: Omit<Shared, 'pipeline'> = {
    identity: createIdentity(),
    config: {
      settings: emptySettings(),
      levels: new Map(),
      fields: undefined,
      overrides: new Map(),
      upstream: undefined,
    },
    ambient,
    hooks: new Set(),
    dropped: { early: 0, held: 0, sink: 0, loop: 0, transport: 0, malformed: 0 },
    features: new Map(),
  };
  const shared = parts as Shared;
  shared.pipeline = createPipeline(shared);
  return shared;
}

/** Makes the front a part of `shared`, which a released copy may have made. */
function takeFront(shared: Shared, front: Front): void {
  const { ambient, dropped, features } = shared;
  features.set(FRONT_KEY, front);
  deleteGlobal(FRONT_KEY);
  countIn(front.journal, dropped);
  // V8 takes a member that was never assigned for a constant, which halves the cost of a disabled call.
  if (front.ambient === ambient) return;
  for (const [task, scope] of front.ambient.tasks) ambient.tasks.set(task, scope);
  front.ambient = ambient;
}

function findShared(): Shared {
  const front = getFront();
  const isOurs = !readGlobal(SHARED_KEY);
  const isFirstEngine = !front.hasEngine;
  front.hasEngine = true;
  const shared = onGlobal(SHARED_KEY, () => createShared(front));
  if (!isFirstEngine) return shared;
  takeFront(shared, front);
  bridgeRelease02(shared);
  installEngine(shared, front, isOurs);
  if (isOurs) bridgeRelease01(shared);
  return shared;
}

/** The state of this page, worker or process, which every copy of the package in it shares. It brings the engine. */
export function getShared(): Shared {
  return (found ??= findShared());
}
