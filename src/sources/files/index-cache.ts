// Keeps indexes on the disk. It is only a cache: whatever goes wrong here, the log is read again.

import { createHash } from 'node:crypto';
import { readFileSync, renameSync, statSync, unlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { Part } from './file-index.js';
import { indexPathOf } from './index-path.js';

export interface FileIndex {
  /** The `stampOf` the file as it was read. */
  readonly stamp: string;
  /** What reading it had to say, to be said again. Each lacks the file's name, with which it began. */
  readonly warnings: readonly string[];
  readonly parts: readonly Part[];
}

/** A shorter file is read as quickly as its index. */
const MIN_RECORDS = 1000;
const SUM_BYTES = 20;

/** Differs once the file has changed, even if its size and its time of modification were put back. */
export function stampOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join();
}

/** Another version of hindlog may digest a log differently, so its index fails this sum as a damaged one does. */
const sumOf = (body: Buffer, version: string): Buffer => createHash('sha1').update(version).update(body).digest();

export function loadIndex(path: string, version: string): FileIndex | undefined {
  try {
    const bytes = readFileSync(indexPathOf(path));
    const body = bytes.subarray(SUM_BYTES);
    return sumOf(body, version).equals(bytes.subarray(0, SUM_BYTES)) ? (deserialize(body) as FileIndex) : undefined;
  } catch {
    return undefined;
  }
}

export function saveIndex(path: string, version: string, index: FileIndex): void {
  const draft = `${indexPathOf(path)}.${process.pid}`;
  try {
    if (index.parts.reduce((sum, { count }) => sum + count, 0) < MIN_RECORDS) return;
    // Root could write to a folder that is marked read-only.
    if (!(statSync(dirname(path)).mode & 0o222)) return;
    const { mode } = statSync(path);
    const body = serialize(index);
    // Whoever may not read the log may not read its index.
    writeFileSync(draft, Buffer.concat([sumOf(body, version), body]), { mode: mode & 0o666, flag: 'wx' });
    renameSync(draft, indexPathOf(path));
  } catch {
    try {
      unlinkSync(draft);
    } catch {
      // There is none.
    }
  }
}
