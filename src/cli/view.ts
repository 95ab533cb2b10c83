import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { parseArgs } from 'node:util';
import { LogFileError } from '../read/limits.js';
import { readLog } from '../read/read.js';
import { type Command, UsageError } from './command.js';
import { bytesOf, listLogs, listSourceMaps, statLog, warn } from './files.js';
import { wholeNumber } from './flag-values.js';
import { openState, STATE_HELP } from './state-flag.js';
import { ACCESS_HELP, accessOf } from './view-access.js';
import { followLogs } from './view-logs.js';
import { createViewServer } from './view-server.js';

const HELP = `Usage: hindlog view [OPTIONS] FILE|FOLDER...

Serves the inspector with these logs, and follows them as they grow and rotate.

${ACCESS_HELP}
      --port PORT         the port (default: any that is free)
      --state FILE        ${STATE_HELP}
      --source-maps PATH  map stacks through a .map file, or those in a folder; can be repeated`;

/** Reads as far as the first entry. The page reports on the rest. */
async function checkIsLog(path: string): Promise<void> {
  if (!statLog(path).isFile()) throw new UsageError(`${path} is not a regular file. Save the log to one first.`);
  const batches = readLog(bytesOf(path), { name: path, onProblem: () => {} });
  await batches.next();
  await batches.return(undefined);
}

async function checkHasLog(paths: readonly string[]): Promise<void> {
  for (const path of paths) {
    try {
      return await checkIsLog(path);
    } catch (error) {
      if (path === paths.at(-1)) throw error;
    }
  }
}

export const run: Command = async (args) => {
  const { values: flags, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      host: { type: 'string' },
      state: { type: 'string' },
      port: { type: 'string' },
      'source-maps': { type: 'string', multiple: true },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (flags.help) {
    console.log(HELP);
    return 0;
  }
  const paths = listLogs(positionals, (message) => warn('view', message));
  if (!paths.length) throw new UsageError('name at least one log file, as in: hindlog view app.jsonl');
  const port = wholeNumber('--port', flags.port ?? '0', 65_535);
  const [access, state] = [accessOf(flags.host), openState(flags.state)];
  const maps = listSourceMaps(flags['source-maps'] ?? []);
  try {
    // The page reports on a stray file in a folder, and shows the rest.
    for (const path of positionals) await checkHasLog(listLogs([path]));
  } catch (error) {
    if (!(error instanceof LogFileError)) throw error;
    warn('view', error.message);
    return 1;
  }

  const logs = followLogs(positionals, (message) => warn('view', message));
  const server = createViewServer(logs, maps, access, state).listen(port, access.host);
  await once(server, 'listening').catch(({ code, message }: NodeJS.ErrnoException) => {
    throw new UsageError(
      code === 'EADDRINUSE' ? `port ${port} is taken. Choose another, or leave --port out.` : message,
    );
  });
  console.log(`The inspector is at ${access.urlAt((server.address() as AddressInfo).port)} until you press Ctrl+C.`);
  await new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  server.close();
  server.closeAllConnections();
  logs.close();
  return 0;
};
