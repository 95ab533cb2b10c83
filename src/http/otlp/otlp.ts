// OTLP/HTTP with JSON.

import type { JsonObject, LogRecord } from '../../core/index.js';
import { lastOf, toJson } from '../../core/internal.js';
import { isRetryable, type Remainder, type Protocol } from '../protocol.js';
import { resourceAttributes } from './attributes.js';
import { logRecord } from './logs.js';
import { createSpans, endingsOf } from './spans.js';
import { keyValues } from './values.js';

/** The four that the specification retries, and the two that a new token mends. */
const RETRIED = [429, 502, 503, 504, 401, 403];

/** A partial success must not be sent again, and does not say which records were left out. */
function remainder(answer: string, records: readonly LogRecord[]): Remainder {
  try {
    const { partialSuccess: part } = JSON.parse(answer) as { partialSuccess?: Record<string, string> };
    const refused = Number(part?.rejectedLogRecords ?? part?.rejectedSpans);
    if (!(refused > 0)) return {};
    // A crash report is one record with several spans.
    return {
      refused: Math.min(refused, records.length),
      reason: part?.errorMessage ?? 'a partial success',
      final: true,
    };
  } catch {
    // Some receivers answer with no body.
    return {};
  }
}

/** Neighbours with the same key. Grouping only those keeps the records in order. */
function runsOf(records: readonly LogRecord[], keyOf: (record: LogRecord) => string): LogRecord[][] {
  const runs: LogRecord[][] = [];
  let last: string | undefined;
  for (const record of records) {
    if (last !== (last = keyOf(record))) runs.push([]);
    lastOf(runs)!.push(record);
  }
  return runs;
}

function otlp(
  signal: 'Logs' | 'Spans',
  itemOf: (record: LogRecord) => object,
  service: string | undefined,
  resource: JsonObject | undefined,
): Protocol {
  const resourceOf = (record: LogRecord): object => ({
    attributes: keyValues({ 'service.name': 'unknown_service' }, resourceAttributes(record), resource, {
      'service.name': service,
    }),
  });
  return {
    type: 'application/json',
    encode: (records) =>
      toJson({
        [`resource${signal}`]: runsOf(records, (record) => JSON.stringify(resourceAttributes(record))).map((run) => ({
          resource: resourceOf(run[0]!),
          [`scope${signal}`]: runsOf(run, (record) => record.logger).map((items) => ({
            scope: { name: items[0]!.logger },
            [signal === 'Logs' ? 'logRecords' : 'spans']: items.map(itemOf),
          })),
        })),
      }),
    isRetryable,
    forbidsRetry: (status) => !RETRIED.includes(status),
    remainder,
  };
}

export function otlpLogs(service?: string, resource?: JsonObject): Protocol {
  return otlp('Logs', logRecord, service, resource);
}

export function otlpSpans(service?: string, resource?: JsonObject): Protocol {
  const { spanOf, ...memory } = createSpans();
  const protocol = otlp('Spans', spanOf, service, resource);
  return { ...protocol, ...memory, encode: (records) => protocol.encode(records.flatMap(endingsOf)) };
}
