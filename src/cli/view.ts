import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { parseArgs } from 'node:util';
import { LogFileError } from '../read/limits.js';
import { readLog } from '../read/read.js';
import { indexedSource } from '../sources/files/file-source.js';
import type { LogSource } from '../sources/source.js';
import { type Command, UsageError } from './command.js';
import { bytesOf, isFolder, listSourceMaps, logsIn, statLog, warn } from './files.js';
import { given, pointInTime, wholeNumber } from './flag-values.js';
import { readFiles } from './log-files.js';
import { stackMapperOf } from './source-maps.js';
import { openState, STATE_HELP } from './state-flag.js';
import { STORE_HELP, STORE_OPTIONS, storeOf } from './store-flags.js';
import { packageVersion } from './version.js';
import { ACCESS_HELP, accessOf } from './view/access.js';
import { followLogs, type ServedLogs } from './view/logs.js';
import { questionsFor } from './view/questions.js';
import { createViewServer } from './view/server.js';
import { followStore } from './view/store.js';

const HELP = `Usage: hindlog view [OPTIONS] FILE|FOLDER...

Serves the inspector with these logs, and follows them as they grow and rotate.

${ACCESS_HELP}
      --port PORT             the port (default: any that is free)
      --state FILE            ${STATE_HELP}
      --source-maps PATH      map stacks through a .map file, or those in a folder; can be repeated
${STORE_HELP}
      --start TIME            with --from, records from an ISO 8601 time, or from 30min, 1h or 2d ago
      --end TIME              with --from, records before such a time`;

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

/** Says what is wrong, if anything is. An empty folder is where logs will be. */
async function areLogs(names: readonly string[]): Promise<boolean> {
  if (!names.length) throw new UsageError('name a folder or a log file, as in: hindlog view logs');
  const lists = names.map((name) => (isFolder(name) ? logsIn(name, (message) => warn('view', message)) : [name]));
  try {
    // The page reports on a stray file in a folder, and shows the rest.
    for (const paths of lists) await checkHasLog(paths);
    return true;
  } catch (error) {
    if (!(error instanceof LogFileError)) throw error;
    warn('view', error.message);
    return false;
  }
}

function followFiles(names: readonly string[]): [ServedLogs, LogSource] {
  const logs = followLogs(names, (message) => warn('view', message));
  return [logs, indexedSource(readFiles('view', logs.paths), packageVersion())];
}

export const run: Command = async (args) => {
  const { values: flags, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...STORE_OPTIONS,
      start: { type: 'string' },
      end: { type: 'string' },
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
  const port = wholeNumber('--port', flags.port ?? '0', 65_535);
  const [access, state] = [accessOf(flags.host), openState(flags.state, { mayWrite: true })];
  const maps = listSourceMaps(flags['source-maps'] ?? []);
  const span = {
    start: given(flags.start, (time) => pointInTime('--start', time)),
    end: given(flags.end, (time) => pointInTime('--end', time)),
  };
  const store = await storeOf('view', flags, positionals);
  if (!store && (flags.start ?? flags.end))
    throw new UsageError('--start and --end are for --from. With files, choose a time in the page.');
  if (!store && !(await areLogs(positionals))) return 1;

  const [logs, source] = store ? [await followStore(store, span), store] : followFiles(positionals);
  const questions = questionsFor(source, span, await stackMapperOf('view', flags['source-maps']));
  const server = createViewServer({ logs, questions, maps }, access, state).listen(port, access.host);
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
