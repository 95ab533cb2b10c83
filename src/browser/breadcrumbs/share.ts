// Breadcrumbs are held like any record, but each kind has room of its own, so none pushes out anything but its like.

import { addStep, featureState, getShared, type HeldRecord, lastOf } from '../../core/internal.js';

const MAX_PER_KIND = 100;
/** How often the same request is listed before the last one stands for the rest. */
const MAX_ALIKE = 3;

/** Returns the undo. */
export function holdApart(): () => void {
  const { held } = getShared().pipeline;
  const shares = featureState('breadcrumbs.1', () => new Map<string, Set<HeldRecord>>());
  return addStep('hold', (record, scope) => {
    const { logger, message, source, task } = record;
    // An uncaught error is held only if it is harmless or ignored.
    if (!/^hindlog\.(breadcrumb\.(click|key|navigation|request|state)|uncaught)$/.test(logger)) return undefined;
    const share = shares.get(logger) ?? new Set();
    shares.set(logger, share);
    const alike = [...share].filter(
      (each) =>
        each.record.message === message &&
        each.scope === scope &&
        each.record.source === source &&
        each.record.task === task,
    );
    const last = lastOf(alike);
    if (last && (last === held.newest || (logger.endsWith('request') && alike.length >= MAX_ALIKE))) {
      record.repeats = (last.record.repeats ?? 1) + (record.repeats ?? 1);
      held.remove(last);
    } else if (share.size >= MAX_PER_KIND) {
      const [oldest] = share;
      held.evict(oldest!);
    }
    return share;
  });
}
