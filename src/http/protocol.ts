import type { JsonObject, LogRecord, Ring } from '../core/index.js';
import { toJson } from '../core/internal.js';
import type { Verdict } from './isolate.js';

/** What a receiver that answered 2xx did not take after all. */
export type Remainder = Pick<Verdict<LogRecord>, 'again' | 'refused' | 'reason' | 'final'>;

/** How records are written for one kind of receiver, and how its answers are read. */
export interface Protocol {
  readonly type: string;
  encode(records: readonly LogRecord[]): string;
  /** False for a status that may blame a record, so that the batch is split to find it. */
  isRetryable(status: number): boolean;
  /** True where the protocol does not let a client repeat the request. */
  forbidsRetry?(status: number): boolean;
  /** Reads the body of a 2xx answer. Throws if that does not show what became of the records. */
  remainder?(answer: string, records: readonly LogRecord[]): Remainder;
  /** False for a record that this format has no place for. It may remember the record. */
  wants?(record: LogRecord): boolean;
  /** Shows `see` the earlier records that `encode` needs for this batch. */
  lookBack?(batch: readonly LogRecord[], ring: Ring, see: (record: LogRecord) => unknown): Promise<void>;
  /** Drops the records that it remembers. */
  forget?(): void;
}

export const FORMATS = ['ndjson', 'otlp', 'otlp-spans', 'elasticsearch'] as const;
/**
 * How records are written: as JSON Lines, OTLP logs, OTLP spans, or a `_bulk` request for Elasticsearch or OpenSearch.
 */
export type ShipFormat = (typeof FORMATS)[number];

/** `otlpFormat`, `otlpSpansFormat` or `elasticsearchFormat`. Each means the same as its name. */
export interface ImportedFormat {
  /** The `format` that it stands for. */
  readonly name: ShipFormat;
  /** @internal */
  create(service?: string, resource?: JsonObject): Protocol;
}

export function idOf({ source, seq }: LogRecord): string {
  return `${source}:${seq}`;
}

/** Any other failure is about the address, the headers or the server, which can all be mended. */
export function isRetryable(status: number): boolean {
  return ![400, 413, 422].includes(status);
}

export const ndjson: Protocol = {
  type: 'application/x-ndjson',
  encode: (records) => records.map((record) => `${toJson(record)}\n`).join(''),
  isRetryable,
};
