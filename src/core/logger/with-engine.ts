// `hindlog` has the very loggers of `hindlog/api`, but a bundle that uses them has the engine too. So a library that
// imports them delivers its records even in an app that runs an earlier release.

import { getShared } from '../engine/get-shared.js';
import { offerEngine } from '../front/front.js';
import * as front from '../front/logger.js';

function withEngine<Export>(exported: Export): Export {
  offerEngine(getShared);
  return exported;
}

/**
 * The logger of a dotted name, or by default the root. Calls before `start()` or `configure()` wait in a bounded
 * journal. A library should import it from `hindlog/api`, which leaves the engine out.
 *
 * @example
 * ```ts
 * import { getLogger } from 'hindlog';
 *
 * const log = getLogger('shop.cart');
 * log.info('added {sku}', { sku: 'A-1042' });
 * ```
 */
export const getLogger = /* @__PURE__ */ withEngine(front.getLogger);

/**
 * A logger that holds the records below its level, and lets them out when something fails.
 *
 * What it logs inside another's `track` or task is released when that work fails. An error on this logger releases that
 * too, unless the error is in other such work.
 *
 * @example
 * ```ts
 * import { TrackingLogger } from 'hindlog';
 *
 * const log = new TrackingLogger('sync', { capacity: 100 });
 * log.debug('page 3 of 9'); // held
 * log.error('sync failed'); // both come out
 * ```
 */
export const TrackingLogger = /* @__PURE__ */ withEngine(front.TrackingLogger);
export type TrackingLogger = front.TrackingLogger;
