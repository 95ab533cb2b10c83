import { bulkAction, bulkDocument } from './bulk.js';
import { clickhouseRow } from './clickhouse.js';
import type { Format } from './format.js';
import { otlpLogs, otlpSpans } from './otlp.js';
import { pino, winston } from './server-loggers.js';

/** Tried in this order. */
export const FORMATS: readonly Format[] = [clickhouseRow, bulkDocument, bulkAction, otlpLogs, otlpSpans, pino, winston];
