// The flags that `tree` and `problems` share: which entries to take, and how text looks.

import type { parseArgs } from 'node:util';
import type { LevelInput } from '../core/index.js';
import { RANK } from '../core/internal.js';
import type { EntryFilterOptions, EntryTest } from '../read/filter/filter.js';
import { UsageError } from './command.js';
import { given, milliseconds, oneOf, pointInTime, wholeNumber } from './flag-values.js';
import { STORE_OPTIONS } from './store-flags.js';
import { COLOR_MODES, loadConfig, THEME_NAMES, type TreeConfig } from './tree-config.js';

export const FILTER_HELP = `      --start TIME            entries from an ISO 8601 time (UTC unless it names a zone), or from 30min, 1h or 2d ago
      --end TIME              entries before such a time
      --level LEVEL           entries at this level or above: trace, debug, info, warn, error, fatal
      --logger NAME           records of this logger and those under it
      --session ID            records of one page load
  -u, --task-uuid ID          one task
      --select QUERY          entries that match a JMESPath query; repeat it to require several`;

export const STYLE_HELP = `      --source-maps PATH      map stacks through a .map file, or those in a folder; can be repeated
      --all-frames            also print the frames of hindlog, of packages and of a map's ignore list
  -i, --ignore-task-key KEY   leave a field out; can be repeated
  -l, --field-limit LENGTH    cut values at this length or a line break (default 100; 0 for whole values)
      --raw                   times and durations as plain numbers
      --local-timezone        times in the local zone, not UTC
      --ascii                 draw in ASCII
      --color WHEN            auto, always or never
      --no-color-tree         leave the tree's lines uncoloured
      --theme THEME           auto, dark or light
      --config FILE           read these settings, and theme_overrides, from JSON`;

export const text = { type: 'string' } as const;
export const flag = { type: 'boolean' } as const;
const list = { type: 'string', multiple: true } as const;

export const LOG_OPTIONS = {
  ...STORE_OPTIONS,
  'task-uuid': { ...text, short: 'u' },
  select: list,
  start: text,
  end: text,
  level: text,
  logger: text,
  session: text,
  failed: flag,
  'slower-than': text,
  format: text,
  'source-maps': list,
  'all-frames': flag,
  'ignore-task-key': { ...list, short: 'i' },
  'field-limit': { ...text, short: 'l' },
  raw: flag,
  'local-timezone': flag,
  ascii: flag,
  color: text,
  'no-color-tree': flag,
  theme: text,
  config: text,
  help: { ...flag, short: 'h' },
} as const;

export type LogFlags = ReturnType<typeof parseArgs<{ options: typeof LOG_OPTIONS }>>['values'];

export const slowerThanOf = (flags: LogFlags): number | undefined =>
  given(flags['slower-than'], (duration) => milliseconds('--slower-than', duration));

export function noMatchText(count: number, { select }: LogFlags): string {
  const lacksQuotes = select?.some((query) => /[=!]= *["a-z]/i.test(query));
  const hint = lacksQuotes ? " In JMESPath text takes single quotes, as in level == 'error'." : '';
  return `0 of ${count} ${count === 1 ? 'record' : 'records'} matched.${hint}`;
}

export async function configOf(flags: LogFlags): Promise<TreeConfig> {
  const file = await loadConfig(flags.config);
  return {
    ...file,
    ignored_fields: [...file.ignored_fields, ...(flags['ignore-task-key'] ?? [])],
    human_readable: file.human_readable && !flags.raw,
    utc_timestamps: file.utc_timestamps && !flags['local-timezone'],
    color: oneOf('--color', flags.color ?? file.color, COLOR_MODES),
    ascii: flags.ascii ?? file.ascii,
    colorize_tree: file.colorize_tree && !flags['no-color-tree'],
    theme_name: oneOf('--theme', flags.theme ?? file.theme_name, THEME_NAMES),
    field_limit: given(flags['field-limit'], (limit) => wholeNumber('--field-limit', limit)) ?? file.field_limit,
  };
}

export function filterOptionsOf(flags: LogFlags): EntryFilterOptions {
  const levels = [...Object.keys(RANK), 'warning', 'critical'];
  return {
    task: flags['task-uuid'],
    logger: flags.logger,
    session: flags.session,
    select: flags.select,
    start: given(flags.start, (time) => pointInTime('--start', time)),
    end: given(flags.end, (time) => pointInTime('--end', time)),
    level: given(flags.level, (level) => oneOf('--level', level.toLowerCase(), levels) as LevelInput),
  };
}

// The library for queries is loaded only when a filter is given.
export async function filterOf(options: EntryFilterOptions): Promise<EntryTest | undefined> {
  if (Object.values(options).every((value) => value === undefined)) return undefined;
  const { entryFilter } = await import('../read/filter/filter.js');
  try {
    return entryFilter(options);
  } catch (error) {
    throw error instanceof SyntaxError ? new UsageError(`--select ${error.message}`) : error;
  }
}
