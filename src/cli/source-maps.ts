// The flag --source-maps.

import type { StackMapper } from '../stacks/source-maps.js';
import { bytesOf, listSourceMaps, warn } from './files.js';

const MAX_NAMED = 20;

/** The libraries for source maps are loaded only when the flag is given. */
export async function stackMapperOf(command: string, paths: string[] | undefined): Promise<StackMapper | undefined> {
  if (!paths) return undefined;
  const files = listSourceMaps(paths).map((name) => ({ name, stream: () => bytesOf(name) }));
  const { loadFromBuild } = await import('../stacks/build-maps.js');
  const { mapStacksWith } = await import('../stacks/source-maps.js');
  let missing = 0;
  return mapStacksWith(
    loadFromBuild(files, ({ message }) => warn(command, message)),
    (script, reason) => {
      if (++missing <= MAX_NAMED) warn(command, `no source map for ${script}: ${reason}.`);
      else if (missing === MAX_NAMED + 1) warn(command, `more than these ${MAX_NAMED} scripts have no source map.`);
    },
  );
}
