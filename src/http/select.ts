import type { LogRecord } from '../core/index.js';
import { applyFilters } from '../core/for/sinks.js';
import { RANK } from '../core/internal.js';
import type { ShipSettings } from './options.js';

/** The record as it is to be sent, or nothing. */
export function select(record: LogRecord, { rank, filters }: ShipSettings): LogRecord | undefined {
  // Sending our own complaints would turn each failure into more traffic.
  if (record.logger === 'hindlog.http' || (RANK[record.level] < rank && !record.released)) return undefined;
  return applyFilters(filters, record);
}
