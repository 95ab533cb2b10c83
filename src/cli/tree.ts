import { parseArgs } from 'node:util';
import { FORMATS, writeLog } from '../tree/print/format.js';
import { LogFileError } from '../read/limits.js';
import type { Command } from './command.js';
import { warn } from './files.js';
import { oneOf } from './flag-values.js';
import {
  configOf,
  FILTER_HELP,
  filterOf,
  filterOptionsOf,
  flag,
  LOG_OPTIONS,
  noMatchText,
  slowerThanOf,
  STYLE_HELP,
} from './log-flags.js';
import { entriesOf, openFiles } from './log-files.js';
import { maxBytesToKeep, print, printAll } from './log-io.js';
import { stackMapperOf } from './source-maps.js';
import { STORE_HELP, storeOf } from './store-flags.js';
import { DEFAULT_CONFIG, styleOf } from './tree-config.js';

const HELP = `Usage: hindlog tree [OPTIONS] [FILE|FOLDER...]

Prints logs, hindlog's or Eliot's, as trees of actions. With no FILE, or with -, it reads standard input.

${STORE_HELP}

What to print:
${FILTER_HELP}
      --failed                tasks in which an action failed
      --slower-than DURATION  tasks that took longer, such as 250ms or 1.5s
      --no-stories            only what matches, without the records that a matching failure released

How to print it:
      --format FORMAT         text (the default), ndjson, eliot, or trace for Chrome's trace events
${STYLE_HELP}
      --show-default-config   print the default settings as JSON
      --show-current-config   print the settings in force as JSON`;

const OPTIONS = { ...LOG_OPTIONS, 'no-stories': flag, 'show-default-config': flag, 'show-current-config': flag };

export const run: Command = async (args) => {
  const { values: flags, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (flags.help ?? flags['show-default-config'] ?? flags['show-current-config']) {
    const config = flags['show-current-config'] ? await configOf(flags) : DEFAULT_CONFIG;
    await print(`${flags.help ? HELP : JSON.stringify(config, null, 2)}\n`);
    return 0;
  }

  const store = await storeOf('tree', flags, positionals);
  const files = store ? undefined : openFiles('tree', positionals);
  const wanted = filterOptionsOf(flags);
  const style = styleOf(await configOf(flags), flags['all-frames']);
  const options = {
    format: oneOf('--format', flags.format ?? 'text', FORMATS),
    filter: await filterOf(wanted),
    failed: flags.failed ?? false,
    slowerThan: slowerThanOf(flags),
    stories: !flags['no-stories'],
    mapStacks: await stackMapperOf('tree', flags['source-maps']),
    live: files?.isLive ?? false,
    maxBytes: maxBytesToKeep(),
    onDuplicates: (count: number) => warn('tree', `left out ${count} duplicate ${count === 1 ? 'entry' : 'entries'}.`),
    onNoMatch: (count: number) => warn('tree', noMatchText(count, flags)),
  };
  try {
    await printAll(writeLog(store?.matching(wanted) ?? entriesOf(files!), options, style));
  } catch (error) {
    if (!(error instanceof LogFileError)) throw error;
    const others = 'pipe the log in to have tasks printed as they end, or give Node more with --max-old-space-size';
    warn('tree', `${error.message} Or ${others}.`);
    return 1;
  }
  return files?.exitCode ?? 0;
};
