// Changes a small file that other processes may be changing too.
//
// The lock is a folder with one file in it, which has a name of its own. Its holder writes the new text there and
// renames it over the target, which stores the text and frees the lock in one step. A holder that died is ousted by
// deleting that file. One that was only slow then finds its file gone and begins again, so nothing is overwritten.

import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { later } from '../../core/internal.js';

/** Milliseconds. A holder needs a few. */
const OUST_AFTER = 2000;
const GIVE_UP_AFTER = 30_000;

/** Gives undefined if `work` fails with one of these codes. */
function unless<Result>(codes: string[], work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (codes.includes((error as NodeJS.ErrnoException).code!)) return undefined;
    throw error;
  }
}

export const readIfThere = (path: string): string | undefined =>
  unless(['ENOENT'], () => fs.readFileSync(path, 'utf8'));

const removeIfEmpty = (lock: string): void => unless(['ENOENT', 'ENOTEMPTY', 'EEXIST'], () => fs.rmdirSync(lock));

/** Gives the holder's file, or undefined if the lock is taken. */
function takeLock(lock: string): string | undefined {
  const name = randomUUID();
  const folder = `${lock}-${name}`;
  fs.mkdirSync(folder);
  try {
    fs.writeFileSync(join(folder, name), '');
    // Windows renames nothing over a folder, even an empty one, and says EPERM.
    removeIfEmpty(lock);
    return unless(['ENOTEMPTY', 'EEXIST', 'EPERM'], () => {
      fs.renameSync(folder, lock);
      return join(lock, name);
    });
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** Gives undefined if the lock was lost meanwhile. */
function store(text: string, held: string, target: string): true | undefined {
  return unless(['ENOENT'], () => {
    fs.writeFileSync(held, text, { flag: 'r+', flush: true });
    const old = fs.statSync(target, { throwIfNoEntry: false });
    if (old) fs.chmodSync(held, old.mode);
    fs.renameSync(held, target);
    return true as const;
  });
}

/** `change` gets the file's text, or undefined if there is none yet. It can be called more than once. */
export async function replaceFile(path: string, change: (text: string | undefined) => string): Promise<void> {
  const target = unless(['ENOENT'], () => fs.realpathSync(path)) ?? path;
  const lock = join(dirname(target), `.${basename(target)}.lock`);
  fs.mkdirSync(dirname(target), { recursive: true });
  const began = performance.now();
  let seen = { holder: '', since: began };
  while (performance.now() - began < GIVE_UP_AFTER) {
    const held = takeLock(lock);
    if (held) {
      try {
        if (store(change(readIfThere(target)), held, target)) return;
      } finally {
        fs.rmSync(held, { force: true });
        removeIfEmpty(lock);
      }
    }
    const [holder = ''] = unless(['ENOENT'], () => fs.readdirSync(lock)) ?? [];
    if (holder !== seen.holder) seen = { holder, since: performance.now() };
    else if (holder && performance.now() - seen.since > OUST_AFTER) fs.rmSync(join(lock, holder), { force: true });
    await new Promise<void>((resolve) => later(resolve, 5 + 20 * Math.random(), true));
  }
  throw new Error(`other processes keep ${lock} locked`);
}
