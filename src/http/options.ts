import type { Filter, LevelInput } from '../core/index.js';
import { check, checkCount, checkFilters, checkFlag, checkKeys, rankOf } from '../core/internal.js';
import {
  checkDelay,
  type CookieOptions,
  parseTarget,
  TARGET_KEYS,
  type TargetOptions,
  type TargetSettings,
} from './target-options.js';

export interface ShipOptions extends TargetOptions, CookieOptions {
  /** The lowest level to send. Released records are sent whatever their level. Default: all. */
  level?: LevelInput;
  /** As for a sink, but a filter may see a record more than once. */
  filters?: readonly Filter[];
  /** The most in one request, counted as JSON Lines. Default: 64 KiB. */
  maxBatchBytes?: number;
  /** How long a record waits for others, in milliseconds. Default: 2,000. */
  interval?: number;
  /** The longest wait after a failure, in milliseconds. Default: 60,000. */
  maxBackoff?: number;
  /** Send as the page hides or closes. Default: true. */
  keepalive?: boolean;
  /** Send nothing until `resume()`. Default: false. */
  paused?: boolean;
  /** The name that its place in the ring is saved under. Default: the address. */
  cursor?: string;
}

export interface ShipSettings extends Required<Omit<ShipOptions, keyof TargetOptions | keyof CookieOptions | 'level'>> {
  readonly target: TargetSettings;
  readonly rank: number;
  /** The `headers`, unless they are a function. */
  readonly fixedHeaders: Record<string, string> | undefined;
}

export function parseShipOptions(options: ShipOptions): ShipSettings {
  const own = ['level', 'filters', 'maxBatchBytes', 'interval', 'maxBackoff', 'keepalive', 'paused', 'cursor'];
  checkKeys(options, 'ship', [...TARGET_KEYS, 'credentials', ...own]);
  const target = parseTarget(options, 'ship');
  const { level = 0, maxBatchBytes = 65_536, interval = 2000, maxBackoff = 60_000 } = options;
  const { keepalive = true, paused = false, cursor = target.url } = options;
  check(typeof cursor === 'string', 'ship.cursor', cursor, 'a name');
  return {
    target: { ...target, tellsTime: target.format === 'ndjson' },
    cursor,
    fixedHeaders: typeof options.headers === 'function' ? undefined : (options.headers ?? {}),
    rank: rankOf(level, 'ship.level'),
    filters: checkFilters(options.filters, 'ship.filters'),
    maxBatchBytes: checkCount(maxBatchBytes, 'ship.maxBatchBytes'),
    interval: checkDelay(interval, 'ship.interval'),
    maxBackoff: checkDelay(maxBackoff, 'ship.maxBackoff'),
    keepalive: checkFlag(keepalive, 'ship.keepalive'),
    paused: checkFlag(paused, 'ship.paused'),
  };
}
