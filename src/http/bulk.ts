// The `_bulk` format of Elasticsearch and OpenSearch.

import type { Json, LogRecord } from '../core/index.js';
import { toJson } from '../core/internal.js';
import { idOf, isRetryable, type Protocol } from './protocol.js';

/** Longer strings are left out of a dynamically mapped keyword field. */
const MAX_PAIR = 256;

interface Answer {
  readonly errors?: boolean;
  readonly items?: { create?: { status?: number; error?: { type?: string } } }[];
}

function pairsOf(value: Json, path: string): string[] {
  if (typeof value !== 'object' || !value) {
    const pair = `${path}=${value}`;
    return pair.length > MAX_PAIR ? [] : [pair];
  }
  return Object.entries(value).flatMap(([key, child]) =>
    pairsOf(child, Array.isArray(value) ? path : path ? `${path}.${key}` : key),
  );
}

const textOf = (value: unknown): string | undefined =>
  value === undefined || typeof value === 'string' ? value : toJson(value);
const detailsOf = (rest: object): string | undefined => (Object.keys(rest).length ? toJson(rest) : undefined);

/** Every document has the same keys with the same types. Users' keys and values are only ever inside strings. */
function documentOf(record: LogRecord): object {
  const { time, level, logger, message, template, source, seq, session, task, action, parent, status } = record;
  const { fields, error, notes, site, duration, repeats, released, cancelled, page, deviceTime } = record;
  const { url, userAgent, ...pageDetails } = page ?? {};
  const { name, message: errorMessage, stack, ...details } = error ?? {};
  return {
    '@timestamp': new Date(time).toISOString(),
    ...{ level, logger, message, template, source, seq, session, task, action, parent, status, duration, repeats },
    deviceTime: typeof deviceTime === 'number' ? deviceTime : undefined,
    released: released ? true : undefined,
    cancelled: cancelled ? true : undefined,
    page: page && { url: textOf(url), userAgent: textOf(userAgent), details: detailsOf(pageDetails) },
    fields: toJson(fields),
    pairs: pairsOf(fields, ''),
    error: error && {
      name,
      message: errorMessage,
      stack: textOf(stack),
      details: detailsOf(details),
    },
    notes: notes && toJson(notes),
    site: site && toJson(site),
  };
}

export const bulk: Protocol = {
  type: 'application/x-ndjson',
  encode: (records) =>
    records.map((record) => `${toJson({ create: { _id: idOf(record) } })}\n${toJson(documentOf(record))}\n`).join(''),
  isRetryable,
  remainder(answer, records) {
    const { errors, items } = JSON.parse(answer) as Answer;
    if (errors === false) return {};
    if (items?.length !== records.length) throw new Error('the answer does not have an item for each record');
    const again: LogRecord[] = [];
    let refused = 0;
    let reason: string | undefined;
    for (const [index, { create }] of items.entries()) {
      const status = create?.status ?? 500;
      // 409: an earlier try stored it.
      if (status < 300 || status === 409) continue;
      if (isRetryable(status)) again.push(records[index]!);
      else refused++;
      reason ??= `${status} ${create?.error?.type ?? ''}`;
    }
    return { again, refused, reason };
  },
};
