// RFC 5424 messages: one a datagram over UDP, and each after its length over TCP (RFC 6587).

import { hostname } from 'node:os';
import type { LogRecord, Sink } from '../../core/index.js';
import { check, checkKeys, escapeControls, reportFault, toJson } from '../../core/internal.js';
import { networkSink } from './network-sink.js';
import { SEVERITY } from './severity.js';
import { checkAddress, MAX_DATAGRAM, tcpTransport, udpTransport } from './sockets.js';
import { formatOf, looksLikeJson, TEXT_SINK_KEYS, type TextSinkOptions } from './text-sink.js';
import { encodeTrimmed } from './trim.js';

const FACILITIES = {
  ...{ user: 1, mail: 2, daemon: 3, auth: 4, syslog: 5, lpr: 6, news: 7, uucp: 8, cron: 9, authpriv: 10, ftp: 11 },
  ...{ local0: 16, local1: 17, local2: 18, local3: 19, local4: 20, local5: 21, local6: 22, local7: 23 },
};
const KEYS = [...TEXT_SINK_KEYS, 'host', 'port', 'protocol', 'facility', 'service', 'maxMessageBytes'];
const BEYOND_ASCII = /[\u007f-\uffff]/g;

/** Where `syslogSink` sends, and under what name. */
export interface SyslogSinkOptions extends TextSinkOptions {
  /** Where the daemon listens. Default: '127.0.0.1'. */
  host?: string;
  /** The daemon's port. Default: 514. */
  port?: number;
  /** TCP has the octet counting of RFC 6587, and no TLS. Default: 'udp'. */
  protocol?: 'udp' | 'tcp';
  /** Such as 'daemon' or 'local0'. Default: 'user'. */
  facility?: keyof typeof FACILITIES;
  /** The APP-NAME. The logger's name is the MSGID. Default: 'hindlog'. */
  service?: string;
  /** Longer JSON is trimmed, and other text is cut. Default: 8,000, which rsyslog takes whole. */
  maxMessageBytes?: number;
}

/** Header fields are printable ASCII with no space. */
function headerField(text: string, max: number): string {
  return text.slice(0, max).replace(/[^!-~]/g, '_') || '-';
}

/** ASCII needs no byte order mark, which JSON parsers would trip on. */
function asciiJson(record: LogRecord): string {
  return toJson(record).replace(BEYOND_ASCII, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function cut(message: Buffer, max: number): Buffer {
  while ((message[max]! & 0xc0) === 0x80) max--;
  return Buffer.from(message.subarray(0, max));
}

/**
 * Sends each record to a syslog daemon, as RFC 5424. `trace` and `debug` are severity 7, `info` 6, `warn` 4, `error` 3
 * and `fatal` 2. The default JSON is all ASCII. The text of a `format` has its control characters escaped, and begins
 * with a byte order mark if it is not ASCII.
 *
 * @example
 * ```ts
 * import { configure } from 'hindlog';
 * import { syslogSink } from 'hindlog/node';
 *
 * configure({ sinks: [syslogSink({ protocol: 'tcp', service: 'shop' })] });
 * ```
 */
export function syslogSink(options: SyslogSinkOptions = {}): Sink {
  checkKeys(options, 'syslogSink', KEYS);
  const { host = '127.0.0.1', port = 514, protocol = 'udp', facility = 'user', service = 'hindlog' } = options;
  const { maxMessageBytes = 8000 } = options;
  const address = checkAddress({ host, port }, 'syslogSink');
  check(protocol === 'udp' || protocol === 'tcp', 'syslogSink.protocol', protocol, "'udp' or 'tcp'");
  check(Object.hasOwn(FACILITIES, facility), 'syslogSink.facility', facility, Object.keys(FACILITIES).join(', '));
  const isName = typeof service === 'string' && /^[!-~]{1,48}$/.test(service);
  check(isName, 'syslogSink.service', service, 'up to 48 ASCII characters with no space');
  const fits =
    Number.isInteger(maxMessageBytes) &&
    maxMessageBytes >= 480 &&
    (protocol === 'tcp' || maxMessageBytes <= MAX_DATAGRAM);
  check(fits, 'syslogSink.maxMessageBytes', maxMessageBytes, `480 or more, and for UDP at most ${MAX_DATAGRAM}`);
  const format = formatOf(options, 'syslogSink', asciiJson);
  const origin = `${headerField(hostname(), 255)} ${service} ${process.pid}`;

  const isShort = (message: Buffer): boolean => message.length <= maxMessageBytes;

  function encode(record: LogRecord): Buffer {
    const priority = FACILITIES[facility] * 8 + SEVERITY[record.level];
    const time = new Date(record.time).toISOString();
    const header = `<${priority}>1 ${/^\d/.test(time) ? time : '-'} ${origin} ${headerField(record.logger, 32)} -`;
    function messageOf(raw: string): Buffer {
      const text = escapeControls(raw);
      return Buffer.from(`${header} ${text.search(BEYOND_ASCII) < 0 ? '' : '\ufeff'}${text}`);
    }
    const text = format(record);
    let message = messageOf(text);
    // A receiver may read the rest of a long message as a message of its own.
    if (!isShort(message)) {
      if (looksLikeJson(text)) message = encodeTrimmed(record, (copy) => messageOf(format(copy)), isShort);
      if (!isShort(message))
        message = looksLikeJson(text) ? messageOf('{"trimmed":true}') : cut(message, maxMessageBytes);
      reportFault(sink, 'syslogSink cuts messages that are longer than its maxMessageBytes');
    }
    return protocol === 'udp' ? message : Buffer.concat([Buffer.from(`${message.length} `), message]);
  }

  const transport = (protocol === 'udp' ? udpTransport : tcpTransport)(address);
  const sink = networkSink('syslogSink', options, { transport, encode });
  return sink;
}
