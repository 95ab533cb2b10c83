// An index lies hidden beside its log. It holds some of the log's records, so it must not outlive them.

import { readdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** With the ending of one that is being written. */
const NAME = /^\.(.+)\.hindlog-index(\.\d+)?$/s;

export const indexPathOf = (log: string): string => join(dirname(log), `.${basename(log)}.hindlog-index`);

/** Deletes each index in a folder whose log has gone or changed since. Never throws. */
export function removeStaleIndexes(folder: string): void {
  try {
    for (const name of readdirSync(folder)) {
      const log = NAME.exec(name)?.[1];
      if (log === undefined) continue;
      const [index, file] = [name, log].map((each) => statSync(join(folder, each), { throwIfNoEntry: false }));
      if (index && (!file || file.mtimeMs > index.mtimeMs)) rmSync(join(folder, name), { force: true });
    }
  } catch {
    // In a folder that cannot be changed, no index was written either.
  }
}
