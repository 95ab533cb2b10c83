import type { LogRecord, Sink, SinkOptions } from '../../core/index.js';
import { check, checkKeys } from '../../core/internal.js';
import { networkSink } from './network-sink.js';
import { checkAddress, MAX_DATAGRAM, udpTransport } from './sockets.js';
import { jsonLine } from './text-sink.js';
import { encodeTrimmed } from './trim.js';

/** udplog's levels are Python's. */
const LEVELS = { trace: 'DEBUG', debug: 'DEBUG', info: 'INFO', warn: 'WARNING', error: 'ERROR', fatal: 'CRITICAL' };

/** Where `udplogSink` sends, and in which category. */
export interface UdplogSinkOptions extends SinkOptions {
  /** Where the daemon listens. Default: '127.0.0.1'. */
  host?: string;
  /** The daemon's port. Default: 55647. */
  port?: number;
  /** Letters, digits and underscores. Default: 'hindlog'. */
  category?: string;
}

function eventOf({ time, level, logger, ...rest }: LogRecord): object {
  const { name: excType, message: excValue, stack: excText } = rest.error ?? {};
  return { ...rest, timestamp: time / 1000, logLevel: LEVELS[level], logName: logger, excType, excValue, excText };
}

/**
 * Sends each record as a udplog datagram: a category, a colon, a tab and JSON. There, `time` is `timestamp` in seconds,
 * `level` is `logLevel` with Python's names, and `logger` is `logName`. An error is also in `excType`, `excValue` and
 * `excText`.
 *
 * @example
 * ```ts
 * import { configure } from 'hindlog';
 * import { udplogSink } from 'hindlog/node';
 *
 * configure({ sinks: [udplogSink({ category: 'shop' })] });
 * ```
 */
export function udplogSink(options: UdplogSinkOptions = {}): Sink {
  checkKeys(options, 'udplogSink', ['level', 'filters', 'host', 'port', 'category']);
  const { host = '127.0.0.1', port = 55_647, category = 'hindlog' } = options;
  const isCategory = typeof category === 'string' && /^\w+$/.test(category);
  check(isCategory, 'udplogSink.category', category, 'letters, digits and underscores');
  const datagram = (record: LogRecord): Buffer => Buffer.from(`${category}:\t${jsonLine(eventOf(record))}`);
  const fits = ({ length }: Buffer): boolean => length <= MAX_DATAGRAM;
  return networkSink('udplogSink', options, {
    transport: udpTransport(checkAddress({ host, port }, 'udplogSink')),
    encode(record) {
      const whole = datagram(record);
      return fits(whole) ? whole : encodeTrimmed(record, datagram, fits);
    },
  });
}
