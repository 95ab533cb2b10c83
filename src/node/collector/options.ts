import type { Sink } from '../../core/index.js';
import { checkSink } from '../../core/for/sinks.js';
import { check, checkCount, checkKeys, checkList, checkOrigin } from '../../core/internal.js';
import { parseTarget, TARGET_KEYS, type TargetOptions, type TargetSettings } from '../../http/target-options.js';
import { FORMATS } from '../../http/protocol.js';
import { ROTATION_KEYS, type RotationOptions } from '../files/rotating-file.js';
import { checkProxy } from './address.js';

export const DEFAULT_PATH = 'logs/hindlog.jsonl';

/** What a collector takes from a sender. */
export interface Limits {
  /** Of a request's body as it is sent, up to 256 MiB. Default: 1 MiB. */
  maxBodyBytes: number;
  /**
   * Of a body once it is unpacked, up to 256 MiB. A body whose values would take longer to parse than so many bytes of
   * ordinary records gets 413 too, which by default is about 300,000 empty objects. Default: 8 MiB.
   */
  maxUnpackedBytes: number;
  /** Levels of nesting in a record, up to 1,000. Default: 100. */
  maxDepth: number;
  /** Requests a second from one address. Default: 200. */
  maxRate: number;
  /**
   * Bytes that one address may store at once. What it uses comes back evenly over six hours. Repeats, and records that
   * could not be stored, are free. The latest 10,000 addresses are remembered. Default: 256 MiB, and more in proportion
   * if `maxRate` is raised.
   */
  maxSenderBytes: number;
  /**
   * Milliseconds for a request's whole body to arrive, up to ten minutes. It is also how long stalled uploads can keep
   * other senders out. Default: 7,000.
   */
  bodyTimeout: number;
}

/** The collector's file, and its rotation. */
export interface CollectorFileOptions extends RotationOptions {
  /** Only one collector may write to it. Default: 'logs/hindlog.jsonl'. */
  path?: string;
  /** Wait for the disk itself before each answer, to outlast a power cut. Default: false. */
  fsync?: boolean;
}

/** The backend to which a relay passes records on. */
export interface RelayOptions extends Omit<TargetOptions, 'format'> {
  /** As for `ship()`, or 'clickhouse'. Default: 'ndjson'. */
  format?: NonNullable<TargetOptions['format']> | 'clickhouse';
  /** For one request, in milliseconds. Keep it below that of `ship()`. Default: 10,000. */
  timeout?: number;
}

export interface RelaySettings extends TargetSettings {
  readonly isClickhouse: boolean;
}

/** Who may send to a collector, how much, and where the records go. */
export interface CollectorOptions extends Partial<Limits> {
  /** Where records are written. With none of `file`, `relay` and `sinks`, the default file is. */
  file?: CollectorFileOptions;
  /** Pass records on to this receiver, and write no file. Default: none. */
  relay?: RelayOptions;
  /**
   * Write records to these, in place of or beside `file` or `relay`. Their `level` and `filters` apply, and an answer
   * waits up to 10 s until they have flushed. Default: none.
   */
  sinks?: readonly Sink[];
  /** The origins whose pages may send, with cookies too. Default: those on loopback, without cookies. */
  origins?: readonly string[];
  /**
   * The proxies whose `X-Forwarded-For` says who sent a request: addresses, or ranges such as '10.0.0.0/8'. 'unknown'
   * is a peer whose address the server does not give, as on a Unix socket or in a route handler. Default: none.
   */
  trustedProxies?: readonly string[];
  /** Demand `Authorization: Bearer <token>`, or `?token=` with a browser's own reports. Default: none. */
  token?: string;
  /** The path of a file of rules for `remoteLevels()`. It is read for each GET, and need not exist. Default: none. */
  levels?: string;
}

export interface CollectorSettings extends Readonly<Limits> {
  readonly file: CollectorFileOptions | undefined;
  readonly sinks: readonly Sink[];
  readonly relay: RelaySettings | undefined;
  readonly origins: readonly string[] | undefined;
  readonly trustedProxies: readonly string[];
  readonly token: string | undefined;
  readonly levels: string | undefined;
}

const LIMITS: Limits = {
  maxBodyBytes: 2 ** 20,
  maxUnpackedBytes: 8 * 2 ** 20,
  maxDepth: 100,
  maxRate: 200,
  maxSenderBytes: 2 ** 28,
  bodyTimeout: 7000,
};
const CEILINGS: Limits = {
  // A body becomes one string, and strings end at about 512 MiB.
  maxBodyBytes: 2 ** 28,
  maxUnpackedBytes: 2 ** 28,
  // Records are walked by recursion.
  maxDepth: 1000,
  maxRate: Infinity,
  maxSenderBytes: Infinity,
  bodyTimeout: 600_000,
};
/** The collector must give up on a relay or sink before the browser gives up on the collector. */
export const BACKEND_TIMEOUT = 10_000;

function parseLimits(options: Partial<Limits>): Limits {
  const limits = { ...LIMITS };
  for (const key of Object.keys(LIMITS) as (keyof Limits)[]) {
    if (options[key] !== undefined) limits[key] = checkCount(options[key], `createCollector.${key}`);
    check(limits[key] <= CEILINGS[key], `createCollector.${key}`, limits[key], `at most ${CEILINGS[key]}`);
  }
  // Whoever raised the rate has many senders behind one address.
  if (options.maxSenderBytes === undefined)
    limits.maxSenderBytes = Math.round(limits.maxSenderBytes * Math.max(1, limits.maxRate / LIMITS.maxRate));
  return limits;
}

function parseRelay(relay: RelayOptions): RelaySettings {
  checkKeys(relay, 'createCollector.relay', TARGET_KEYS);
  const { timeout = BACKEND_TIMEOUT, format = 'ndjson' } = relay;
  const names: string[] = [...FORMATS, 'clickhouse'];
  check(typeof format !== 'string' || names.includes(format), 'createCollector.relay.format', format, names.join(', '));
  const isClickhouse = format === 'clickhouse';
  const target = parseTarget({ ...relay, timeout, format: isClickhouse ? 'ndjson' : format }, 'createCollector.relay');
  return { ...target, isClickhouse };
}

export function parseCollectorOptions(options: CollectorOptions): CollectorSettings {
  checkKeys(options, 'createCollector', [
    'file',
    'relay',
    'sinks',
    'origins',
    'trustedProxies',
    'token',
    'levels',
    ...Object.keys(LIMITS),
  ]);
  const { file = {}, relay, origins, token, levels } = options;
  check(levels === undefined || (levels && typeof levels === 'string'), 'createCollector.levels', levels, 'a path');
  checkKeys(file, 'createCollector.file', ['path', 'fsync', ...ROTATION_KEYS]);
  check(!relay || !options.file, 'createCollector.file', file, 'either file or relay: a relay writes no file');
  const sinks = [...new Set(checkList(options.sinks, 'createCollector.sinks', checkSink))];
  const hasDestination = !options.sinks || sinks.length || relay || options.file;
  check(hasDestination, 'createCollector.sinks', sinks, 'at least one sink, or records would be kept nowhere');
  const isToken = token === undefined || (typeof token === 'string' && /^[!-~]+$/.test(token));
  // Boxed, so that the message does not repeat a secret.
  check(isToken, 'createCollector.token', token && Object(token), 'ASCII text with no spaces');
  return {
    ...parseLimits(options),
    file: options.file || !(relay || sinks.length) ? file : undefined,
    sinks,
    relay: relay === undefined ? undefined : parseRelay(relay),
    origins: origins === undefined ? undefined : checkList(origins, 'createCollector.origins', checkOrigin),
    trustedProxies: checkList(options.trustedProxies, 'createCollector.trustedProxies', checkProxy),
    token,
    levels,
  };
}
