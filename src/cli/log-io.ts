// The output of `tree` and `problems`.

import { getHeapStatistics } from 'node:v8';
import { UsageError } from './command.js';
import { clearProgress } from './progress.js';

/** Records and their trees take up to four times the length of their JSON, and part of the heap is for young objects. */
export const maxBytesToKeep = (): number => Math.max(2 ** 20, (getHeapStatistics().heap_size_limit - 2 ** 26) / 5);

let isListening = false;

/** Resolves to false once the reader has gone. */
export function print(chunk: string): Promise<boolean> {
  // The write's callback gets the same error.
  if (!isListening) process.stdout.on('error', () => {});
  isListening = true;
  if (process.stdout.isTTY) clearProgress();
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
