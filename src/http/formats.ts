// No format is loaded on demand: `import()` fails a single-file Rollup build, and service workers do not have it.

import { bulk } from './bulk.js';
import { otlpLogs, otlpSpans } from './otlp/otlp.js';
import { type ImportedFormat, ndjson, type Protocol, type ShipFormat } from './protocol.js';
import type { TargetSettings } from './target-options.js';

const PROTOCOLS: Record<ShipFormat, ImportedFormat['create']> = {
  ndjson: () => ndjson,
  otlp: otlpLogs,
  'otlp-spans': otlpSpans,
  elasticsearch: () => bulk,
};

export function protocolOf({
  format,
  service,
  resource,
}: Pick<TargetSettings, 'format' | 'service' | 'resource'>): Protocol {
  return PROTOCOLS[format](service, resource);
}

/** The same as `format: 'otlp'`. */
export const otlpFormat: ImportedFormat = { name: 'otlp', create: otlpLogs };

/** The same as `format: 'otlp-spans'`. */
export const otlpSpansFormat: ImportedFormat = { name: 'otlp-spans', create: otlpSpans };

/** The same as `format: 'elasticsearch'`. */
export const elasticsearchFormat: ImportedFormat = { name: 'elasticsearch', create: () => bulk };
