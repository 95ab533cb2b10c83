// Releases 0.1 and 0.2 have no engine for `hindlog/api`. In an app that runs one of them, a library's calls stay in the
// journal, and someone must be told. This is the one file of the folder that is part of the front.

import type { Front, Journal } from '../shared/front-contract.js';
import { printWarning, readGlobal, whenOnGlobal } from '../host/globals.js';
import { type Hooks, type Shared, SHARED_KEY } from '../shared/contract.js';

/** The state of release 0.2 or, with `watchers` and `early`, of 0.1. */
type Earlier = Pick<Shared, 'dropped'> & Partial<Shared> & { watchers?: Set<Hooks>; early?: unknown };

export const RELEASE_01_KEY = 'hindlog.realm.1';

/** From now on, what the journal drops is counted in `dropped`, where `stats()` finds it. */
export function countIn(journal: Journal, dropped: Journal['dropped']): void {
  const { early, loop } = journal.dropped;
  journal.dropped.early = journal.dropped.loop = 0;
  dropped.early += early;
  dropped.loop += loop;
  journal.dropped = dropped;
}

/** Prints one warning when an earlier release is configured, now or later, and there is still no engine. */
export function watchForEarlierRelease(front: Front): void {
  let hasWarned = false;
  function watch(found: unknown): void {
    const earlier = found as Earlier;
    function configured(): void {
      const isWaiting = earlier.pipeline ? earlier.pipeline.earlyRoom !== undefined : earlier.early;
      if (isWaiting || hasWarned || front.hasEngine) return;
      hasWarned = true;
      countIn(front.journal, earlier.dropped);
      printWarning(
        'records from hindlog/api are not delivered, because the app runs hindlog 0.2 or older. Upgrade it.',
      );
    }
    (earlier.hooks ?? earlier.watchers)!.add({ configured });
    configured();
  }
  if (front.hasEngine) return;
  // Release 0.2 watches for 0.1 in the same way, and then speaks for both.
  if (!readGlobal(SHARED_KEY)) whenOnGlobal(RELEASE_01_KEY, watch);
  whenOnGlobal(SHARED_KEY, watch);
}
