// `hindlog` has the very loggers of `hindlog/api`, but a bundle that uses them has the engine too. So a library that
// imports them delivers its records even in an app that runs an earlier release.

import { getShared } from '../engine/get-shared.js';
import { offerEngine } from '../front/front.js';
import * as front from '../front/logger.js';

function withEngine<Export>(exported: Export): Export {
  offerEngine(getShared);
  return exported;
}

/** The logger of a dotted name, or the root. It can be used before anything is configured. */
export const getLogger = /* @__PURE__ */ withEngine(front.getLogger);

/** A logger that holds the records below its level, and lets them out when something fails. */
export const TrackingLogger = /* @__PURE__ */ withEngine(front.TrackingLogger);
export type TrackingLogger = front.TrackingLogger;
