// Appends synchronously, so that what was written is there however the process ends.

import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { backoffDelay } from '../../core/for/sinks.js';
import { check, checkCount, checkDuration, checkFlag, later, now } from '../../core/internal.js';
import { moveToBackup, pruneBackups } from './backups.js';

/** When a file is set aside for a new one, and how long old ones are kept. */
export interface RotationOptions {
  /** Begin a new file rather than pass this size. Default: 64 MiB. */
  maxBytes?: number;
  /** Begin a new file in each period of this many milliseconds, counted in UTC. Default: never, but see `maxAge`. */
  rotateEvery?: number;
  /** How many old files to keep. Default: 10, and one more for each period of `rotateEvery` in `maxAge`. */
  maxBackups?: number;
  /**
   * Delete a file once its last line is this many milliseconds old, within an hour even if nothing is written. It makes
   * `rotateEvery` a day by default, or as short as itself. `maxBackups` still bounds the disk. Default: never.
   */
  maxAge?: number;
  /** Compress old files. Default: false. */
  gzip?: boolean;
}

export const ROTATION_KEYS = ['maxBytes', 'rotateEvery', 'maxBackups', 'maxAge', 'gzip'];

const HOUR = 3_600_000;
const DAY = 24 * HOUR;

/** How long a file that could not be rotated is left to grow. */
const FIRST_BACKOFF = 1000;
const MAX_BACKOFF = 60_000;

/** In UTF-8, for each unit of a string's length. */
const MAX_BYTES_PER_UNIT = 3;
const SCRATCH_BYTES = 2 ** 19;
let scratch: Buffer | undefined;

export interface RotatingFile {
  readonly path: string;
  /** Lines end in a newline. It throws if they cannot all be written, and then leaves no part of a line. */
  append(lines: readonly string[], written?: (count: number) => void): void;
  /** Waits for the disk itself. */
  sync(): void;
  /** Resolves once old files are compressed and pruned. A later `append` opens the file again. */
  close(): Promise<void>;
}

interface Owner {
  /** What the options are called in an error. */
  readonly option: string;
  readonly onError: (error: unknown) => void;
  /** Hears of a file that had to go for `maxBackups`, sooner than the options lead one to expect. */
  readonly onDeletedEarly?: (file: string, age: number) => void;
}

function parseRotation(options: RotationOptions, option: string): Required<RotationOptions> {
  const { maxBytes = 64 * 2 ** 20, maxAge = Infinity, gzip = false } = options;
  const expires = checkDuration(maxAge, `${option}.maxAge`) < Infinity;
  const { rotateEvery = expires ? Math.min(maxAge, DAY) : Infinity } = options;
  checkDuration(rotateEvery, `${option}.rotateEvery`);
  const { maxBackups = 10 + (expires ? Math.ceil(maxAge / rotateEvery) : 0) } = options;
  check(Number.isInteger(maxBackups) && maxBackups >= 0, `${option}.maxBackups`, maxBackups, 'a whole number');
  checkCount(maxBytes, `${option}.maxBytes`);
  checkFlag(gzip, `${option}.gzip`);
  return { maxBytes, rotateEvery, maxBackups, maxAge, gzip };
}

/** `maxAge` if there is one. Otherwise a day, unless so few periods are kept that they cover less. */
function expectedAge({ maxAge, rotateEvery, maxBackups }: Required<RotationOptions>): number {
  if (maxAge < Infinity) return maxAge;
  return rotateEvery < Infinity ? Math.min(DAY, rotateEvery * (maxBackups - 1)) : DAY;
}

/** The result is good until the next call. Fresh memory for each batch would cost more than encoding it does. */
function encode(lines: readonly string[]): Buffer {
  const text = lines.join('');
  if (text.length * MAX_BYTES_PER_UNIT > SCRATCH_BYTES) return Buffer.from(text);
  scratch ??= Buffer.allocUnsafe(SCRATCH_BYTES);
  return scratch.subarray(0, scratch.write(text));
}

/** Opens the file at once, so that a bad path throws here. */
export function openRotatingFile(
  file: string,
  options: RotationOptions,
  { option, onError, onDeletedEarly }: Owner,
): RotatingFile {
  check(typeof file === 'string' && file, `${option}.path`, file, 'the path of a file');
  const rotation = parseRotation(options, option);
  const { maxBytes, rotateEvery, maxAge } = rotation;
  let path = resolve(file);
  const periodOf = (time: number): number => Math.floor(time / rotateEvery);
  let current: { fd: number; ino: number; period: number } | undefined;
  let pruning = Promise.resolve();
  let failedRotations = 0;
  let nextRotation = 0;
  let cancelExpiry: (() => void) | undefined;

  function release(): void {
    const fd = current?.fd;
    current = undefined;
    if (fd !== undefined) fs.closeSync(fd);
  }

  /** Looks at the path each time, because logrotate may have moved, deleted or emptied the file. */
  function open(): fs.Stats {
    const found = current && fs.statSync(path, { throwIfNoEntry: false });
    if (found && found.ino === current!.ino) return found;
    release();
    fs.mkdirSync(dirname(path), { recursive: true });
    const fd = fs.openSync(path, 'a+', 0o640);
    try {
      const { ino, size, mtimeMs } = fs.fstatSync(fd);
      const last = Buffer.from('\n');
      if (size) fs.readSync(fd, last, 0, 1, size - 1);
      // A line torn by a crash must not spoil the next one.
      if (last[0] !== 10) fs.writeSync(fd, '\n');
      current = { fd, ino, period: periodOf(mtimeMs) };
      return fs.fstatSync(fd);
    } catch (error) {
      fs.closeSync(fd);
      throw error;
    }
  }

  function rotate(): void {
    release();
    try {
      moveToBackup(path);
    } catch (cause) {
      nextRotation = now() + backoffDelay(failedRotations, FIRST_BACKOFF, MAX_BACKOFF);
      const error = new Error(`the file cannot be rotated, so it grows: ${(cause as Error).message}`, { cause });
      // Not now, since the report may come back to this file in the middle of a write.
      if (!failedRotations++) pruning = pruning.then(() => onError(error));
      return;
    }
    failedRotations = 0;
    prune();
  }

  function prune(): void {
    const deleted = (backup: string, age: number): unknown =>
      age < expectedAge(rotation) && onDeletedEarly?.(backup, age);
    pruning = pruning.then(() => pruneBackups(path, rotation, deleted)).catch(onError);
  }

  /** Records grow old while nothing is written, too. */
  function expire(): void {
    cancelExpiry = later(expire, Math.max(1000, Math.min(maxAge, HOUR)));
    try {
      const stats = open();
      if (stats.isFile() && stats.size && current!.period !== periodOf(Date.now())) rotate();
      else prune();
      // Whoever reads or follows the file expects it to be there.
      open();
    } catch (error) {
      pruning = pruning.then(() => onError(error));
    }
  }

  function write(data: Buffer, size: number): void {
    const { fd } = current!;
    let done = 0;
    try {
      while (done < data.length) done += fs.writeSync(fd, data, done);
    } catch (error) {
      try {
        if (done) fs.ftruncateSync(fd, size);
      } catch {
        // Opening it again ends the torn line.
        release();
      }
      throw error;
    }
    current!.period = periodOf(Date.now());
  }

  try {
    // Rotating a link would move the link, and leave its file behind for good.
    if (open().isFile() && fs.lstatSync(path).isSymbolicLink()) path = fs.realpathSync(path);
  } catch (cause) {
    release();
    const why = (cause as NodeJS.ErrnoException).code ?? String(cause);
    const message = `${option}.path cannot be ${JSON.stringify(file)} (${why}). Use a file that can be read and written.`;
    throw new TypeError(`hindlog: ${message}`, { cause });
  }
  if (maxAge < Infinity) expire();
  return {
    path,
    append(lines, written) {
      while (lines.length) {
        const stats = open();
        // A device or a pipe is never rotated, and a file that grows too large is better than a lost record.
        const mayRotate = stats.isFile() && now() >= nextRotation;
        const room = mayRotate ? maxBytes - stats.size : Infinity;
        let count = lines.length;
        let data = encode(lines);
        if (data.length > room) {
          let bytes = 0;
          count = lines.findIndex((line) => (bytes += Buffer.byteLength(line)) > room) || (stats.size ? 0 : 1);
          data = encode(lines.slice(0, count));
        }
        if (mayRotate && stats.size && (!count || current!.period !== periodOf(Date.now()))) {
          rotate();
        } else {
          write(data, stats.size);
          written?.(count);
          lines = lines.slice(count);
        }
      }
    },
    sync() {
      if (current && fs.fstatSync(current.fd).isFile()) fs.fdatasyncSync(current.fd);
    },
    close() {
      cancelExpiry?.();
      release();
      return pruning;
    },
  };
}
