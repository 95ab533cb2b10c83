import type { Filter, LevelInput } from '../core/index.js';
import { checkFilters } from '../core/for/sinks.js';
import { check, checkCount, checkFlag, checkKeys, rankOf } from '../core/internal.js';
import {
  checkDelay,
  type CookieOptions,
  parseTarget,
  TARGET_KEYS,
  type TargetOptions,
  type TargetSettings,
} from './target-options.js';

/** Where, what and when `ship()` sends. */
export interface ShipOptions extends TargetOptions, CookieOptions {
  /** The lowest level to send. Released records are sent whatever their level. Default: all. */
  level?: LevelInput;
  /**
   * As for a sink, but a filter may see a record more than once, so it should keep no count and log nothing. Default:
   * none.
   */
  filters?: readonly Filter[];
  /**
   * The most in one request, counted as JSON Lines. A larger record goes alone. After a 408 or a slow failure batches
   * are halved, down to about 2 kB, and they grow again with each success. Default: 64 KiB.
   */
  maxBatchBytes?: number;
  /** How long a record waits for others, in milliseconds. An error or a full batch waits 50. Default: 2,000. */
  interval?: number;
  /**
   * The longest wait after a failure, in milliseconds. The wait doubles from 1 s, less up to half at random, and ends
   * with the browser's `online` event. After 200 failures with nothing new to send, the shipper rests until a record is
   * logged, the page is shown or the network returns. Default: 60,000.
   */
  maxBackoff?: number;
  /**
   * Send as the page hides or closes. Chromium can skip that in the middle of a navigation, and the records then wait
   * for the next visit. Default: true.
   */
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
