import { check, checkCount, checkFlag, checkKeys, checkList } from '../core/check.js';
import { checkOrigin } from '../core/origin.js';
import { parseTarget, TARGET_KEYS, type TargetOptions, type TargetSettings } from '../http/target-options.js';
import { ROTATION_KEYS, type RotationOptions } from './rotating-file.js';

export interface Limits {
  /** Of a request's body as it is sent. Default: 1 MiB. */
  bodyBytes: number;
  /** Of a body once it is unpacked. Default: 8 MiB. */
  unpackedBytes: number;
  /** Levels of nesting in a record. Default: 100. */
  depth: number;
  /** Requests a second from one address. Default: 200. */
  rate: number;
}

export interface CollectorFileOptions extends RotationOptions {
  /** Default: 'logs/hindlog.jsonl'. */
  path?: string;
  /** Wait for the disk itself before each answer, to outlast a power cut. Default: false. */
  fsync?: boolean;
}

export interface CollectorOptions {
  /** Where records are written. */
  file?: CollectorFileOptions;
  /** Pass records on to this receiver, and write no file. */
  relay?: TargetOptions;
  /** The origins whose pages may send. Default: those on loopback. */
  origins?: readonly string[];
  /** Demand `Authorization: Bearer <token>`. */
  token?: string;
  limits?: Partial<Limits>;
}

export interface CollectorSettings {
  readonly file: CollectorFileOptions;
  readonly relay: TargetSettings | undefined;
  readonly origins: readonly string[] | undefined;
  readonly token: string | undefined;
  readonly limits: Limits;
}

const LIMITS: Limits = { bodyBytes: 2 ** 20, unpackedBytes: 8 * 2 ** 20, depth: 100, rate: 200 };
/** Records are walked by recursion. */
const MAX_DEPTH = 1000;

export function parseCollectorOptions(options: CollectorOptions): CollectorSettings {
  checkKeys(options, 'collector', ['file', 'relay', 'origins', 'token', 'limits']);
  const { file = {}, relay, origins, token, limits: given = {} } = options;
  checkKeys(file, 'collector.file', ['path', 'fsync', ...ROTATION_KEYS]);
  checkFlag(file.fsync ?? false, 'collector.file.fsync');
  if (relay !== undefined) checkKeys(relay, 'collector.relay', TARGET_KEYS);
  check(!relay || !options.file, 'collector.file', file, 'either file or relay: a relay writes no file');
  const isToken = token === undefined || (typeof token === 'string' && /^[!-~]+$/.test(token));
  check(isToken, 'collector.token', token && Object(token), 'ASCII text with no spaces');
  checkKeys(given, 'collector.limits', Object.keys(LIMITS));
  const limits = { ...LIMITS };
  for (const key of Object.keys(LIMITS) as (keyof Limits)[])
    limits[key] = checkCount(given[key] ?? LIMITS[key], `collector.limits.${key}`);
  check(limits.depth <= MAX_DEPTH, 'collector.limits.depth', limits.depth, `at most ${MAX_DEPTH}`);
  return {
    file,
    // It must give up before the browser does, or the browser's next try would overlap it.
    relay: relay && parseTarget({ timeout: 10_000, ...relay }, 'collector.relay'),
    origins: origins === undefined ? undefined : checkList(origins, 'collector.origins', checkOrigin),
    token,
    limits,
  };
}
