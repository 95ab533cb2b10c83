import { type ShipFormat, ndjson, type Wire } from './wire.js';

/** The other formats stay out of the bundle's first chunk. */
export async function loadWire(format: ShipFormat, service?: string): Promise<Wire> {
  if (format === 'ndjson') return ndjson;
  if (format === 'elasticsearch') return (await import('./bulk.js')).bulk;
  const { otlpLogs, otlpSpans } = await import('./otlp.js');
  return (format === 'otlp' ? otlpLogs : otlpSpans)(service);
}
