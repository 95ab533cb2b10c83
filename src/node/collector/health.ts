// Follows whether a destination is taking records.

import { now, withTimeout } from '../../core/internal.js';
import { testRecord } from '../../http/isolate.js';
import { entryOf } from './batch.js';
import { Refusal } from './refusal.js';
import type { Destination } from './destination.js';

/** Anyone may ask for /healthz, so this many milliseconds pass between two tests. */
const TEST_INTERVAL = 2000;
/** How long an answer waits for a test. */
const TEST_WAIT = 500;

export interface Health {
  readonly name: string;
  /** False if the last write failed. */
  up: boolean;
  failures: number;
  /** Records that it refused for good. */
  refused: number;
}

export interface Monitored {
  readonly health: Health;
  readonly store: (...args: Parameters<Destination['store']>) => Promise<void>;
  /** A load balancer sends nothing to a collector that is down, so only a test record can show that it has recovered. */
  readonly check: () => Promise<boolean>;
}

export function monitor(destination: Destination): Monitored {
  const health: Health = { name: destination.name, up: true, failures: 0, refused: 0 };
  let nextTest = -Infinity;

  const store: Monitored['store'] = async (entries, outcome) => {
    try {
      await destination.store(entries, outcome);
      health.up = true;
    } catch (error) {
      health.up = error instanceof Refusal;
      if (!health.up) health.failures++;
      throw error;
    }
  };

  async function check(): Promise<boolean> {
    if (health.up || now() < nextTest) return health.up;
    nextTest = Infinity;
    const test = store([entryOf(testRecord())], { stored() {}, refused() {} }).finally(
      () => (nextTest = now() + TEST_INTERVAL),
    );
    await withTimeout(test, TEST_WAIT).catch(() => {});
    return health.up;
  }

  return { health, store, check };
}
