import { check } from '../util/check.js';

/** A record's level. Their numbers are 5, 10, 20, 30, 40 and 50. */
export type Level = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal';

type LevelName = Level | 'warning' | 'critical' | 'off';

/** A threshold: a level in any letter case, Python's name for it, its number, or 'off'. */
export type LevelInput = LevelName | Uppercase<LevelName> | Capitalize<LevelName> | number;

export const RANK = { trace: 5, debug: 10, info: 20, warn: 30, error: 40, fatal: 50 } as const;

export const OFF = 99;

const OTHER_NAMES = { warning: 30, critical: 50, off: OFF };

/** A logger that is off shows nothing, holds nothing and releases nothing. */
export function isOff(rank: number): boolean {
  return rank > RANK.fatal;
}

/** The number of a threshold. Throws, naming `option`, for anything else. */
export function rankOf(level: unknown, option: string): number {
  const name = typeof level === 'string' ? level.toLowerCase() : '';
  const rank = (RANK as Record<string, unknown>)[name] ?? (OTHER_NAMES as Record<string, unknown>)[name];
  if (typeof rank === 'number') return rank;
  // Environment variables and level strings have their numbers as text.
  const number = /^\d+$/.test(name) ? Number(name) : level;
  check(
    typeof number === 'number' && number >= 0 && number <= RANK.fatal,
    option,
    level,
    `${Object.keys(RANK).join(', ')}, off, or a number from 0 to 50`,
  );
  return number;
}

/** The level that a record of this name or number has. */
export function levelOf(level: unknown, option: string): Level {
  const rank = rankOf(level, option);
  const names = Object.keys(RANK) as Level[];
  check(rank <= RANK.fatal, option, level, names.join(', '));
  return names.reverse().find((name) => RANK[name] <= rank) ?? 'trace';
}
