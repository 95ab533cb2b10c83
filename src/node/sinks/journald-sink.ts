// Uploads to systemd-journal-remote in the Journal Export Format.

import { hostname } from 'node:os';
import type { LogRecord, Sink } from '../../core/index.js';
import {
  check,
  checkKeys,
  errorLines,
  escapeControls,
  headline,
  OWN_REQUEST,
  randomHex,
  toJson,
} from '../../core/internal.js';
import { checkUrl } from '../../http/target-options.js';
import { isolating } from './isolating.js';
import { networkSink, outcomeOfResponse, type Transport } from './network-sink.js';
import { SEVERITY } from './severity.js';
import { formatOf, TEXT_SINK_KEYS, type TextSinkOptions } from './text-sink.js';

const TIMEOUT = 10_000;
const MAX_NAME = 64;
/** The journal refuses an entry with more than 1,024 fields, and HINDLOG_RECORD has them all anyway. */
const MAX_FIELDS = 1000;
const NEWLINE = Buffer.from('\n');

/** Where `journaldSink` uploads, and under what name. */
export interface JournaldSinkOptions extends TextSinkOptions {
  /** Where `systemd-journal-remote` listens. Default: 'http://127.0.0.1:19532/upload'. */
  url?: string | URL;
  /** The SYSLOG_IDENTIFIER. Default: 'hindlog'. */
  service?: string;
}

/** A value with a control character goes after its length, so no text can end a field or begin another. */
function field([name, value]: [string, unknown]): Buffer[] {
  if (value === undefined) return [];
  const text = typeof value === 'string' ? value : toJson(value);
  if (escapeControls(text) === text) return [Buffer.from(`${name}=${text}\n`)];
  const data = Buffer.from(text);
  const length = Buffer.alloc(8);
  length.writeBigUInt64LE(BigInt(data.length));
  return [Buffer.from(`${name}\n`), length, data, NEWLINE];
}

/** The prefix keeps users' keys away from the journal's own. */
function fieldName(key: string): string {
  return `FIELD_${key.replace(/\W/g, '_').toUpperCase()}`.slice(0, MAX_NAME);
}

function uploadTransport(url: string): Transport {
  return {
    async send(entries) {
      const response = await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/vnd.fdo.journal' },
        body: Buffer.concat(entries),
        redirect: 'error',
        signal: AbortSignal.timeout(TIMEOUT),
        [OWN_REQUEST]: true,
      } as RequestInit);
      return outcomeOfResponse(response);
    },
  };
}

/**
 * Uploads each record to `systemd-journal-remote`, with no client certificate. An entry has:
 *
 * - `MESSAGE`: the message and the error's stack, or the text of `format`
 * - `PRIORITY`, `SYSLOG_IDENTIFIER` and `_SOURCE_REALTIME_TIMESTAMP`: the level, `service` and the record's time
 * - `HINDLOG_LOGGER`, `HINDLOG_TASK` and `HINDLOG_ACTION`, for matching
 * - `FIELD_<KEY>` for each of the first 1,000 fields, as JSON unless it is a string
 * - `HINDLOG_RECORD`: the whole record as JSON
 *
 * @example
 * ```ts
 * import { configure } from 'hindlog';
 * import { journaldSink } from 'hindlog/node';
 *
 * configure({ sinks: [journaldSink({ service: 'shop' })] });
 * ```
 */
export function journaldSink(options: JournaldSinkOptions = {}): Sink {
  checkKeys(options, 'journaldSink', [...TEXT_SINK_KEYS, 'url', 'service']);
  const { url = 'http://127.0.0.1:19532/upload', service = 'hindlog' } = options;
  check(typeof service === 'string' && service, 'journaldSink.service', service, 'a name');
  const format = formatOf(
    options,
    'journaldSink',
    (record) => escapeControls(headline(record)) + errorLines(record.error),
  );
  // Monotonic times are compared within one boot id, and ours count from the start of the process.
  const constant = {
    _BOOT_ID: randomHex(32),
    _HOSTNAME: hostname(),
    SYSLOG_IDENTIFIER: service,
    SYSLOG_PID: process.pid,
  };

  function encode(record: LogRecord): Buffer {
    const { fields, site } = record;
    const own = {
      // A journal wants its entries in order, and a released record is older than those before it.
      __REALTIME_TIMESTAMP: Date.now() * 1000,
      __MONOTONIC_TIMESTAMP: Math.ceil(performance.now() * 1000),
      _SOURCE_REALTIME_TIMESTAMP: Math.round(record.time * 1000),
      ...constant,
      MESSAGE: format(record),
      PRIORITY: SEVERITY[record.level],
      CODE_FILE: site?.file,
      CODE_LINE: site?.line,
      CODE_FUNC: site?.function,
      HINDLOG_LOGGER: record.logger,
      HINDLOG_TASK: record.task,
      HINDLOG_ACTION: record.action,
      HINDLOG_RECORD: record,
    };
    return Buffer.concat([
      ...Object.entries(own).flatMap(field),
      ...Object.entries(fields)
        .slice(0, MAX_FIELDS)
        .flatMap(([key, value]) => field([fieldName(key), value])),
      NEWLINE,
    ]);
  }

  return networkSink('journaldSink', options, {
    transport: isolating(uploadTransport(checkUrl(url, 'journaldSink.url')), encode),
    encode,
  });
}
