// Tells a keeper what has changed in the page. This is the work that stays on the main thread, so nothing is told twice.

import type { JsonObject, LogRecord } from '../../core/index.js';
import { getShared } from '../../core/internal.js';
import { isPageHidden } from '../../idb/page-end.js';
import { describePage } from '../start/page.js';
import type { Update } from './keeper.js';
import type { SessionEntry } from './session-entry.js';

const MAX_RECORDS = 500;
/** In characters. */
const MAX_SIZE = 150_000;
/** The store does not count their sizes. */
const BREADCRUMB_SIZE = 300;

export interface Updates {
  next(fields: JsonObject | undefined, doing: Pick<SessionEntry, 'actions' | 'input'>): Update;
  /** The keeper is new, or what it has stored cannot be relied on, so the next update tells it everything. */
  restart(): void;
}

export function createUpdates(ring: { readonly epoch: number }, withPage: boolean): Updates {
  const { identity, pipeline } = getShared();
  /** What the keeper was last told. `held` has the newest first. */
  let told: { held: number[]; fields: JsonObject | undefined; state: string } | undefined;

  function next(fields: JsonObject | undefined, { actions, input }: Pick<SessionEntry, 'actions' | 'input'>): Update {
    const known = told?.held ?? [];
    const held: number[] = [];
    const fresh: [number, LogRecord][] = [];
    const gone: number[] = [];
    let omitted = pipeline.held.count;
    let size = 0;
    let at = 0;
    for (let each = pipeline.held.newest; each && held.length < MAX_RECORDS; each = each.older) {
      // A task that has ended is only waiting for its workers.
      if (!each.scope.closed) {
        if ((size += each.size || BREADCRUMB_SIZE) > MAX_SIZE) break;
        held.push(each.order);
        while (at < known.length && known[at]! > each.order) gone.push(known[at++]!);
        if (known[at] === each.order) at++;
        else fresh.push([each.order, each.record]);
      }
      omitted--;
    }
    gone.push(...known.slice(at));

    const { epoch } = ring;
    const hidden = isPageHidden();
    const state = `${epoch} ${hidden} ${withPage && navigator.onLine} ${withPage && location.href}`;
    const entry: Update['entry'] = { time: Date.now(), actions, input, omitted };
    if (!told || told.state !== state || told.fields !== fields) {
      const { session, source } = identity;
      const page = withPage ? describePage() : undefined;
      Object.assign(entry, { session, source, fields: fields ?? {}, page, hidden, epoch });
    }
    const isWhole = told ? undefined : true;
    told = { held, fields, state };
    return { isWhole, entry, fresh: fresh.reverse(), gone };
  }

  return { next, restart: () => void (told = undefined) };
}
