// The settings that a file can hold, under eliot-tree's names, so that its files work as they are.

import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { check, checkFlag, checkKeys, isObject } from '../core/internal.js';
import { readText } from '../read/decode.js';
import { LogFileError } from '../read/limits.js';
import { createStyle, type Style } from '../tree/print/drawing.js';
import { UsageError } from './command.js';
import { bytesOf } from './files.js';
import { parseThemeOverrides } from './theme-overrides.js';

export interface TreeConfig {
  ignored_fields: string[];
  human_readable: boolean;
  utc_timestamps: boolean;
  color: string;
  ascii: boolean;
  colorize_tree: boolean;
  theme_name: string;
  field_limit: number;
  theme_overrides: object;
}

export const DEFAULT_CONFIG: TreeConfig = {
  ignored_fields: [],
  human_readable: true,
  utc_timestamps: true,
  color: 'auto',
  ascii: false,
  colorize_tree: true,
  theme_name: 'auto',
  field_limit: 100,
  theme_overrides: {},
};

export const COLOR_MODES = ['auto', 'always', 'never'];
export const THEME_NAMES = ['auto', 'dark', 'light'];

function parseConfig(given: unknown): TreeConfig {
  check(isObject(given), 'the configuration', given, 'a JSON object');
  // eliot-tree's sample file has `raw`, and what it shows as its configuration has `print_current_config`.
  const { raw, print_current_config, ...rest } = given;
  checkKeys(rest, 'the configuration', Object.keys(DEFAULT_CONFIG));
  const config = { ...DEFAULT_CONFIG, ...(raw !== undefined && { human_readable: !checkFlag(raw, 'raw') }), ...rest };
  const { ignored_fields: ignored, color, theme_name: theme, field_limit: limit } = config;
  for (const key of ['human_readable', 'utc_timestamps', 'ascii', 'colorize_tree'] as const)
    checkFlag(config[key], key);
  check(
    Array.isArray(ignored) && ignored.every((key) => typeof key === 'string'),
    'ignored_fields',
    ignored,
    'a list of names',
  );
  check(COLOR_MODES.includes(color), 'color', color, COLOR_MODES.join(', '));
  check(THEME_NAMES.includes(theme), 'theme_name', theme, THEME_NAMES.join(', '));
  check(Number.isInteger(limit) && limit >= 0, 'field_limit', limit, 'a whole number; 0 is no limit');
  // Checked even without colour, so that a mistake does not wait for a terminal.
  parseThemeOverrides((config.theme_overrides ??= {}));
  return config;
}

/** Reads the named file, or else the first of the usual ones that exists. */
export async function loadConfig(named: string | undefined): Promise<TreeConfig> {
  const folder = process.env.XDG_CONFIG_HOME || join(homedir(), '.config');
  const path =
    named ?? [join(folder, 'hindlog', 'tree.json'), join(folder, 'eliot-tree', 'config.json')].find(existsSync);
  if (path === undefined) return DEFAULT_CONFIG;
  try {
    // PowerShell saves the output of --show-default-config as UTF-16.
    const { text, lossy } = await readText(bytesOf(path), path);
    if (lossy) throw new UsageError(`${path} has bytes that are not UTF-8. Save it as UTF-8.`);
    return parseConfig(JSON.parse(text.trim()));
  } catch (error) {
    if (error instanceof SyntaxError) throw new UsageError(`${path} is not JSON: ${error.message}`);
    if (error instanceof TypeError) throw new UsageError(error.message.replace(/^hindlog/, () => path));
    throw error instanceof LogFileError ? new UsageError(error.message) : error;
  }
}

/** Some terminals give their colours as `foreground;background`. */
function terminalTheme(): 'dark' | 'light' {
  const background = Number.parseInt(process.env.COLORFGBG?.split(';').at(-1) ?? '');
  return background === 7 || background > 8 ? 'light' : 'dark';
}

const PLAIN_LINES = { tree_failed: '', tree_color0: '', tree_color1: '', tree_color2: '' };

export function styleOf(config: TreeConfig, allFrames = false): Style {
  const suits = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  const theme = config.theme_name === 'auto' ? terminalTheme() : (config.theme_name as 'dark' | 'light');
  const options = {
    fieldLimit: config.field_limit,
    ignoreFields: config.ignored_fields,
    raw: !config.human_readable,
    localTimezone: !config.utc_timestamps,
    ascii: config.ascii,
    allFrames,
    theme: config.color === 'always' || (config.color === 'auto' && suits) ? theme : undefined,
  };
  return createStyle(options, {
    ...parseThemeOverrides(config.theme_overrides),
    ...(!config.colorize_tree && PLAIN_LINES),
  });
}
