import { bridgeVersion1 } from '../compat/release-0.1.js';
import { onGlobal } from '../host/globals.js';
import { createPipeline } from '../pipeline/pipeline.js';
import { createIdentity } from '../record/create.js';
import { createRedactor } from '../sanitize/redact.js';
import { type Settings, type Shared, SHARED_KEY } from '../shared/contract.js';

let found: Shared | undefined;

export function emptySettings(): Settings {
  return { levels: new Map(), loggers: new Map(), tracking: undefined, redactor: createRedactor(), fields: undefined };
}

function createShared(): Shared {
  const parts: Omit<Shared, 'pipeline'> = {
    identity: createIdentity(),
    config: {
      settings: emptySettings(),
      levels: new Map(),
      fields: undefined,
      overrides: new Map(),
      upstream: undefined,
      linger: undefined,
    },
    ambient: {
      cell: onGlobal('hindlog.context', () => ({ current: undefined })),
      storage: undefined,
      tasks: new Map(),
    },
    hooks: new Set(),
    dropped: { early: 0, held: 0, sink: 0, loop: 0, transport: 0, malformed: 0 },
    features: new Map(),
  };
  const shared = parts as Shared;
  shared.pipeline = createPipeline(shared);
  bridgeVersion1(shared);
  return shared;
}

/** The state of this page, worker or process, which every copy of the package in it shares. Made on first use. */
export function getShared(): Shared {
  return (found ??= onGlobal(SHARED_KEY, createShared));
}
