// Reads the files of a command, tells what is wrong with them, and shows how far it is.

import { fstatSync, statSync } from 'node:fs';
import type { LogEntry } from '../read/entry.js';
import { LogFileError } from '../read/limits.js';
import { readLog } from '../read/read.js';
import type { Files } from '../sources/files/file-source.js';
import { bytesOf, listLogs, statLog, warn } from './files.js';
import { showProgress } from './progress.js';

export interface LogFiles extends Files {
  /** 1 once a file was no log, was damaged or passed a limit. */
  exitCode: number;
}

export interface NamedFiles extends LogFiles {
  /** One of them is a pipe, which may never end and can be read only once. */
  readonly isLive: boolean;
}

/** A pipe that brings fewer is more likely quiet than long. */
const MIN_PIPED = 100_000;

const sizeOf = (path: string): number => (path === '-' ? 0 : (statSync(path, { throwIfNoEntry: false })?.size ?? 0));

const placeOf = (path: string, all: readonly string[]): string =>
  all.length > 1 ? `file ${all.indexOf(path) + 1} of ${all.length}` : 'the log';

export function readFiles(command: string, paths: () => readonly string[]): LogFiles {
  async function* read(path: string, onWarning: Files['warn']): AsyncGenerator<LogEntry[]> {
    const size = sizeOf(path);
    // Under `hindlog view`, finding it out means listing the folder.
    let which: string | undefined;
    let [bytes, count] = [0, 0];
    async function* counting(): AsyncGenerator<Uint8Array> {
      for await (const piece of path === '-' ? (process.stdin as AsyncIterable<Buffer>) : bytesOf(path)) {
        bytes += piece.length;
        yield piece;
      }
    }
    function progress(): string {
      const done = size
        ? `${Math.min(100, Math.floor((100 * bytes) / size))}%`
        : `${count.toLocaleString('en')} records`;
      return `Reading ${(which ??= placeOf(path, paths()))}: ${done}`;
    }

    if (path === '-' && process.stdin.isTTY) onWarning('reading standard input. Name a file, or see --help.', false);
    const name = path === '-' ? '<stdin>' : path;
    try {
      const batches = readLog(counting(), {
        name,
        onProblem: (each) => onWarning(each.message, each.kind === 'refused'),
      });
      for await (const batch of batches) {
        count += batch.length;
        if (size || count >= MIN_PIPED) showProgress(progress);
        yield batch;
      }
      if (!count && path !== '-') onWarning(`${name} holds no records.`, false);
    } catch (error) {
      if (!(error instanceof LogFileError)) throw error;
      onWarning(error.message, true);
    }
  }

  const files: LogFiles = {
    exitCode: 0,
    paths,
    read,
    warn(message, isGrave) {
      if (isGrave) files.exitCode = 1;
      warn(command, message);
    },
  };
  return files;
}

/** With no name, it is standard input. */
export function openFiles(command: string, names: readonly string[]): NamedFiles {
  const paths = listLogs(names.length ? names : ['-'], (message) => warn(command, message));
  const isLive = paths.map((path) => (path === '-' ? fstatSync(0) : statLog(path))).some((stats) => !stats.isFile());
  return Object.assign(
    readFiles(command, () => paths),
    { isLive },
  );
}

export async function* entriesOf(files: Files): AsyncGenerator<LogEntry[]> {
  for (const path of files.paths()) yield* files.read(path, files.warn);
}
