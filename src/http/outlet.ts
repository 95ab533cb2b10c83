import type { Cursor } from '../core/for/sinks.js';
import { RANK } from '../core/internal.js';
import type { ShipSettings } from './options.js';
import { CLOCK_PREFIX } from './sender-clock.js';

type Outlet = Parameters<Required<Cursor>['offer']>[0]['outlet'];

/** How a watchdog can report a freeze in the shipper's place. Undefined if that would take code that only the page has. */
export function outletOf({ target, cursor, rank, filters, fixedHeaders, maxBatchBytes }: ShipSettings): Outlet {
  const { url, format, credentials = 'same-origin' } = target;
  if (!fixedHeaders || filters.length || format !== 'ndjson' || rank > RANK.error) return undefined;
  const levels = Object.entries(RANK).flatMap(([level, each]) => (each >= rank ? level : []));
  // An app may have given a Headers object, which is no JSON.
  const headers =
    Symbol.iterator in fixedHeaders ? Object.fromEntries(fixedHeaders as Iterable<[string, string]>) : fixedHeaders;
  return { cursor, url, headers, credentials, clock: CLOCK_PREFIX, levels, maxBytes: maxBatchBytes };
}
