// The flag --state.

import { existsSync } from 'node:fs';
import { DEFAULT_STATE, type StateFile, stateFile } from '../node/state/state-file.js';
import { UsageError } from './command.js';

export const STATE_HELP = `what is resolved and muted (default: ${DEFAULT_STATE})`;

/** Refuses a damaged file at once, and not after a long reading. Only a command that `mayWrite` may name a new one. */
export function openState(path: string | undefined, { mayWrite }: { mayWrite: boolean }): StateFile {
  if (path === '') throw new UsageError('--state cannot be empty. Name a JSON file.');
  if (path && !mayWrite && !existsSync(path))
    throw new UsageError(`the state file ${path} does not exist. Check --state, or leave it out.`);
  const file = stateFile(path);
  file.read();
  return file;
}
