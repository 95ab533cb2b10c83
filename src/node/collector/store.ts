// Hands each record to every destination once, however often it arrives.

import type { Entry } from './batch.js';
import type { Destination } from './destination.js';
import { type Health, monitor } from './health.js';
import { RecentIds } from './recent-ids.js';
import { Refusal } from './refusal.js';

export interface StoreState {
  /** How many records have reached every destination. */
  readonly stored: number;
  readonly bytes: number;
  readonly deletedEarly: number;
  readonly destinations: readonly Health[];
}

/** Hears of the bytes that are about to be stored, and of their negative if none were. */
type Spend = (bytes: number) => void;

export interface Store {
  /** Resolves to how many of the records were new. Rejects unless every destination has them all. */
  add(entries: readonly Entry[], spend: Spend): Promise<number>;
  state(): StoreState;
  /** Whether every destination is taking records. */
  isHealthy(): Promise<boolean>;
  close(): Promise<void>;
}

/** True for the usual batch, which is one page's records in order. */
function isOneRun(entries: readonly Entry[]): boolean {
  return entries.every(({ record }, index) => {
    const before = index ? entries[index - 1]!.record : undefined;
    return !before || (before.source === record.source && before.seq < record.seq);
  });
}

function withoutRepeats(entries: readonly Entry[]): Entry[] {
  const seen = new RecentIds();
  return entries.filter(({ record }) => !seen.has(record) && (seen.add(record), true));
}

export function createStore(destinations: readonly Destination[]): Store {
  // Each has its own ids, so that a retry goes only to the destination that failed.
  const targets = destinations.map((destination) => {
    const ids = new RecentIds();
    for (const record of destination.recent?.() ?? []) ids.add(record);
    return { ...monitor(destination), ids };
  });
  /** By source, the write under way. */
  const writing = new Map<string, Promise<unknown>>();
  const totals = { stored: 0, bytes: 0 };

  async function write(entries: readonly Entry[], spend: Spend): Promise<number> {
    const fresh = entries.filter(({ record }) => targets.some(({ ids }) => !ids.has(record)));
    const bytes = fresh.reduce((sum, entry) => sum + entry.bytes, 0);
    let keptAny = false;
    spend(bytes);
    const results = await Promise.allSettled(
      targets.map(async ({ store, health, ids }) => {
        const missing = targets.length > 1 ? fresh.filter(({ record }) => !ids.has(record)) : fresh;
        if (!missing.length) return;
        await store(missing, {
          stored(records) {
            keptAny ||= records.length > 0;
            for (const record of records) {
              if (targets.every((other) => other.ids === ids || other.ids.has(record))) totals.stored++;
              ids.add(record);
            }
          },
          refused(count) {
            // The backend may have kept the rest, without saying which they are.
            keptAny = true;
            health.refused += count;
          },
        });
      }),
    );
    if (!keptAny) spend(-bytes);
    const failures = results.filter((result) => result.status === 'rejected');
    // A sender gives up on what is refused, so a failure that may pass comes first.
    const failure = failures.find(({ reason }) => !(reason instanceof Refusal)) ?? failures[0];
    if (keptAny && (!failure || failure.reason instanceof Refusal)) totals.bytes += bytes;
    if (failure) throw failure.reason;
    return fresh.length;
  }

  return {
    async add(entries, spend) {
      const oneRun = isOneRun(entries);
      const sources = [...new Set((oneRun ? entries.slice(0, 1) : entries).map(({ record }) => record.source))];
      // A repeat can come while the original is still being written, as when a closing page sends its last batch.
      for (let busy; (busy = sources.find((source) => writing.has(source))) !== undefined;) await writing.get(busy);
      const written = write(oneRun ? entries : withoutRepeats(entries), spend).finally(() =>
        sources.forEach((source) => writing.delete(source)),
      );
      const settled = written.catch(() => {});
      for (const source of sources) writing.set(source, settled);
      return written;
    },
    state: () => ({
      ...totals,
      deletedEarly: destinations.reduce((sum, destination) => sum + (destination.deletedEarly?.() ?? 0), 0),
      destinations: targets.map(({ health }) => health),
    }),
    isHealthy: async () => (await Promise.all(targets.map(({ check }) => check()))).every(Boolean),
    async close() {
      await Promise.all(writing.values());
      await Promise.all(destinations.map(async (destination) => destination.close?.()));
    },
  };
}
