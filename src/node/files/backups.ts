// The files that rotation leaves behind: `app.log` becomes `app.2026-01-31T23-59-59-999Z.log`, so names sort by age.

import {
  copyFileSync,
  createReadStream,
  createWriteStream,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
} from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { dirname, join, parse } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { removeStaleIndexes } from '../../sources/files/index-path.js';

const STAMP = /^(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d)-(\d{3})Z$/;

/** Oldest first. */
function listBackups(path: string): { file: string; time: number; packed: boolean }[] {
  const { dir, name, ext } = parse(path);
  return readdirSync(dir)
    .sort()
    .flatMap((entry) => {
      const stamp = entry.slice(name.length + 1, name.length + 25);
      const plain = `${name}.${stamp}${ext}`;
      if (!STAMP.test(stamp) || (entry !== plain && entry !== `${plain}.gz`)) return [];
      const time = Date.parse(stamp.replace(STAMP, '$1:$2:$3.$4Z'));
      return Number.isNaN(time) ? [] : { file: join(dir, entry), time, packed: entry !== plain };
    });
}

/** Later than every other backup's, even if the clock was set back. */
function nextBackupPath(path: string): string {
  const { dir, name, ext } = parse(path);
  const time = Math.max(Date.now(), (listBackups(path).at(-1)?.time ?? 0) + 1);
  return join(dir, `${name}.${new Date(time).toISOString().replace(/[:.]/g, '-')}${ext}`);
}

/** Leaves no file at `path`, or an empty one. If it throws, the file is as it was. */
export function moveToBackup(path: string): void {
  const backup = nextBackupPath(path);
  try {
    renameSync(path, backup);
  } catch {
    // A bind mount cannot be renamed, nor on Windows a file that is open. Its one writer is here, so no line is missed.
    try {
      copyFileSync(path, backup);
      truncateSync(path);
    } catch (error) {
      rmSync(backup, { force: true });
      throw error;
    }
  }
}

/** The original goes only once its copy is whole, so the process may die at any point. */
async function pack(file: string): Promise<void> {
  const part = `${file}.gz.part`;
  try {
    const { mode } = await stat(file);
    await pipeline(createReadStream(file), createGzip(), createWriteStream(part, { mode }));
    await rename(part, `${file}.gz`);
    await rm(file);
  } finally {
    await rm(part, { force: true });
  }
}

export interface Retention {
  readonly maxBackups: number;
  readonly maxAge: number;
  readonly gzip: boolean;
}

/** `deleted` hears how long ago each file that goes was last written to. */
export async function pruneBackups(
  path: string,
  { maxBackups, maxAge, gzip }: Retention,
  deleted: (file: string, age: number) => void,
): Promise<void> {
  const backups = listBackups(path);
  const times = [...new Set(backups.map((backup) => backup.time))];
  const kept = new Set(times.slice(Math.max(0, times.length - maxBackups)));
  for (const { file, time, packed } of backups) {
    // A quiet file is rotated long after its last line, and a packed one is written after it was rotated.
    const lastWritten = Math.min(time, statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? time);
    const age = Math.max(0, Date.now() - lastWritten);
    if (!kept.has(time) || age > maxAge) {
      await Promise.all([file, `${file}.gz.part`].map((each) => rm(each, { force: true })));
      deleted(file, age);
    } else if (gzip && !packed) await pack(file);
  }
  removeStaleIndexes(dirname(path));
}
