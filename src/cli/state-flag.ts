// The flag --state.

import { DEFAULT_STATE, type StateFile, stateFile } from '../node/state/state-file.js';
import { UsageError } from './command.js';

export const STATE_HELP = `what is resolved and muted (default: ${DEFAULT_STATE})`;

/** Refuses a damaged file at once, and not after a long reading. */
export function openState(path: string | undefined): StateFile {
  if (path === '') throw new UsageError('--state cannot be empty. Name a JSON file.');
  const file = stateFile(path);
  file.read();
  return file;
}
