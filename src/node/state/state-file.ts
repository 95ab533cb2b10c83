// The file in which a team keeps what it has resolved and muted.

import { type Changes, isMark, type Marks, withChanges } from '../../problems/status/state.js';
import { tableFile } from './table-file.js';

export const DEFAULT_STATE = 'hindlog-problems.json';

/** Both methods throw a `StateFileError`. */
export interface StateFile {
  readonly path: string;
  read(): Marks;
  /** Resolves to all the marks, with those that others have made meanwhile. */
  change(changes: Changes): Promise<Marks>;
}

export function stateFile(path = DEFAULT_STATE): StateFile {
  const file = tableFile(path, 'problems', isMark);
  return { path, read: () => file.read(), change: (changes) => file.update((marks) => withChanges(marks, changes)) };
}
