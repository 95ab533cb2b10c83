// The flag --source-maps.

import { statSync } from 'node:fs';
import type { StackMapper } from '../stacks/source-maps.js';
import { bytesOf, listSourceMaps, warn } from './files.js';

const MAX_NAMED = 20;
/** The least time between two looks at the folders, in milliseconds. */
const LOOK_EVERY = 1000;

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

/** For a command that runs through many releases: it takes in maps that come later. */
export async function followSourceMaps(command: string, paths: string[] | undefined): Promise<StackMapper | undefined> {
  if (!paths) return undefined;
  const look = (): string =>
    listSourceMaps(paths)
      .map((name) => `${name} ${statSync(name).mtimeMs}`)
      .join('\n');
  let mapStacks = (await stackMapperOf(command, paths))!;
  let [listing, lookedAt] = [look(), performance.now()];
  return async (record) => {
    if (performance.now() - lookedAt > LOOK_EVERY) {
      try {
        const current = look();
        if (current !== listing) [mapStacks, listing] = [(await stackMapperOf(command, paths))!, current];
      } catch {
        // A deploy may empty the folder for a moment.
      }
      lookedAt = performance.now();
    }
    return mapStacks(record);
  };
}
