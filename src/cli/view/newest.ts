// A page cannot hold a month of records. It is given the newest, and asks the server about the rest.

import type { HeldFile } from './held-file.js';

const MAX_BYTES = 64_000_000;
/** About what gzip makes of a log. */
const PACKING = 12;

interface Held {
  readonly file: HeldFile | undefined;
  readonly size: number;
  readonly head: Buffer;
  readonly unpack?: boolean;
}

const firstTimeOf = ({ head }: Held): number => Number(/"time":(\d+)/.exec(head.toString())?.[1]);

/** For each log that does not fit in whole, the offset from which the page should read it. `logs` are oldest first. */
export function newestParts<Log extends Held>(logs: readonly Log[]): Map<Log, number> {
  const present = logs.filter(({ file }) => file);
  // The files of several collectors are listed one series after another.
  const times = new Map(present.map((log) => [log, firstTimeOf(log)]));
  if (![...times.values()].some(Number.isNaN)) present.sort((a, b) => times.get(a)! - times.get(b)!);
  const offsets = new Map<Log, number>();
  let left = MAX_BYTES;
  for (const log of present.reverse()) {
    const { file, size, unpack } = log;
    if (left <= 0) offsets.set(log, size);
    else if (size > left && file!.isJsonLines) offsets.set(log, file!.lineStartFrom(size - left));
    left -= file!.isPacked && !unpack ? size * PACKING : size;
  }
  return offsets;
}
