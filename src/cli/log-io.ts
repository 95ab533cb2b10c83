// The input and output of `tree` and `problems`.

import { fstatSync } from 'node:fs';
import { getHeapStatistics } from 'node:v8';
import type { LogEntry } from '../read/entry.js';
import { LogFileError } from '../read/limits.js';
import { type LineProblem, readLog } from '../read/read.js';
import { UsageError } from './command.js';
import { bytesOf, listLogs, statLog, warn } from './files.js';

export interface Logs {
  /** One of them is a pipe, which may never end and can be read only once. */
  readonly isLive: boolean;
  /** 1 once a file was no log, was damaged or passed a limit. */
  exitCode: number;
  /** With `quiet`, what is wrong with the files is not told again. */
  read(quiet?: boolean): AsyncGenerator<LogEntry[]>;
}

export function openLogs(command: string, names: readonly string[]): Logs {
  const paths = listLogs(names.length ? names : ['-'], (message) => warn(command, message));
  const logs: Logs = {
    isLive: paths.map((path) => (path === '-' ? fstatSync(0) : statLog(path))).some((stats) => !stats.isFile()),
    exitCode: 0,
    async *read(quiet) {
      const tell = (message: string): void => void (quiet || warn(command, message));
      function onProblem({ kind, message }: LineProblem): void {
        if (kind === 'refused') logs.exitCode = 1;
        tell(message);
      }
      for (const path of paths) {
        try {
          if (path === '-' && process.stdin.isTTY) tell('reading standard input. Name a file, or see --help.');
          const [name, bytes] = path === '-' ? ['<stdin>', process.stdin] : [path, bytesOf(path)];
          let isEmpty = true;
          for await (const batch of readLog(bytes, { name, onProblem })) {
            isEmpty = false;
            yield batch;
          }
          if (isEmpty && path !== '-') tell(`${name} holds no records.`);
        } catch (error) {
          if (!(error instanceof LogFileError)) throw error;
          tell(error.message);
          logs.exitCode = 1;
        }
      }
    },
  };
  return logs;
}

/** Records and their trees take up to four times the length of their JSON, and part of the heap is for young objects. */
export const maxBytesToKeep = (): number => Math.max(2 ** 20, (getHeapStatistics().heap_size_limit - 2 ** 26) / 5);

let isListening = false;

/** Resolves to false once the reader has gone. */
export function print(chunk: string): Promise<boolean> {
  // The write's callback gets the same error.
  if (!isListening) process.stdout.on('error', () => {});
  isListening = true;
  return new Promise((resolve, reject) =>
    process.stdout.write(chunk, (error?: NodeJS.ErrnoException | null) => {
      if (!error || error.code === 'EPIPE') resolve(!error);
      else reject(new UsageError(`cannot write the output: ${error.message}.`));
    }),
  );
}

export async function printAll(chunks: AsyncIterable<string> | Iterable<string>): Promise<void> {
  for await (const chunk of chunks) if (!(await print(chunk))) return;
}
