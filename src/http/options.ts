import { check, checkCount, checkFlag, checkKeys } from '../core/check.js';
import { type LevelInput, rankOf } from '../core/level.js';
import { checkFilters } from '../core/sink-options.js';
import type { Filter } from '../core/sink.js';
import { checkDelay, parseTarget, TARGET_KEYS, type TargetOptions, type TargetSettings } from './target-options.js';

export interface ShipOptions extends TargetOptions {
  /** The lowest level to send. Released records are sent whatever their level. Default: all. */
  level?: LevelInput;
  /** As for a sink, but a filter may see a record more than once. */
  filters?: readonly Filter[];
  /** The most in one request, counted as JSON Lines. Default: 64 KiB. */
  batchBytes?: number;
  /** How long a record waits for others, in milliseconds. Default: 2,000. */
  interval?: number;
  /** The longest wait after a failure, in milliseconds. Default: 60,000. */
  maxBackoff?: number;
  /** Send as the page hides or closes. Default: true. */
  keepalive?: boolean;
  /** Send nothing until `resume()`. Default: false. */
  paused?: boolean;
  /** The name that the cursor is saved under. Default: the address. */
  name?: string;
}

export interface ShipSettings extends Required<Omit<ShipOptions, keyof TargetOptions | 'level'>> {
  readonly target: TargetSettings;
  readonly rank: number;
}

export function parseShipOptions(options: ShipOptions): ShipSettings {
  const own = ['level', 'filters', 'batchBytes', 'interval', 'maxBackoff', 'keepalive', 'paused', 'name'];
  checkKeys(options, 'ship', [...TARGET_KEYS, ...own]);
  const target = parseTarget(options, 'ship');
  const { level = 0, batchBytes = 65_536, interval = 2000, maxBackoff = 60_000 } = options;
  const { keepalive = true, paused = false, name = target.url } = options;
  check(typeof name === 'string', 'ship.name', name, 'a string');
  return {
    target,
    name,
    rank: rankOf(level, 'ship.level'),
    filters: checkFilters(options.filters, 'ship.filters'),
    batchBytes: checkCount(batchBytes, 'ship.batchBytes'),
    interval: checkDelay(interval, 'ship.interval'),
    maxBackoff: checkDelay(maxBackoff, 'ship.maxBackoff'),
    keepalive: checkFlag(keepalive, 'ship.keepalive'),
    paused: checkFlag(paused, 'ship.paused'),
  };
}
