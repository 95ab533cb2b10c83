#!/usr/bin/env node
import { escapeControls } from '../core/internal.js';
import { StateFileError } from '../node/state/table-file.js';
import { StoreError } from '../sources/stores/request.js';
import { type Command, UsageError } from './command.js';
import { clearProgress } from './progress.js';
import { packageVersion } from './version.js';

// Each is loaded only when it is run.
const COMMANDS = new Map<string, () => Promise<{ run: Command }>>([
  ['problems', () => import('./problems.js')],
  ['tree', () => import('./tree.js')],
  ['view', () => import('./view.js')],
  ['collect', () => import('./collect.js')],
]);

const USAGE = `Usage: hindlog COMMAND [OPTIONS]

  problems [FILE|FOLDER...]   list what is broken, for whom and since when
  tree [FILE|FOLDER...]       print logs, hindlog's or Eliot's, as trees of actions
  view FILE|FOLDER...         open logs in the inspector
  collect                     receive logs from browsers

hindlog COMMAND --help tells more, and hindlog --version gives the version.`;

async function main([name = '', ...args]: string[]): Promise<number> {
  if (name === '--version') {
    console.log(packageVersion());
    return 0;
  }
  const load = COMMANDS.get(name);
  if (!load) {
    const asked = ['--help', '-h', 'help'].includes(name);
    if (name && !asked) console.error('%s', `hindlog: there is no command "${escapeControls(name)}".\n`);
    console[asked ? 'log' : 'error'](USAGE);
    return asked ? 0 : 2;
  }
  try {
    return await (await load()).run(args).finally(clearProgress);
  } catch (error) {
    const isParsing = String((error as { code?: unknown }).code).startsWith('ERR_PARSE_ARGS');
    const isForeseen = [UsageError, StateFileError, StoreError].some((kind) => error instanceof kind);
    if (!isParsing && !isForeseen) throw error;
    const { message } = error as Error;
    // Past its first sentence, Node's advice is about cases that are rarely the cause.
    const text = isParsing ? `${message.split(/\.(?:\s|$)/)[0]}. See hindlog ${name} --help.` : message;
    console.error('%s', `hindlog ${name}: ${escapeControls(text)}`);
    return error instanceof StoreError ? 1 : 2;
  }
}

process.exitCode = await main(process.argv.slice(2));
