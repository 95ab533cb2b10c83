// Unpacks gzip with the platform's DecompressionStream, also several files that were joined into one.
// fflate would find the joins itself, but it does not check the checksum, and so takes damaged data for good.

import { join, peek, type Pieces, piecesOf } from './bytes.js';
import { LogFileError } from './limits.js';
import { BLOCK, isTarHeader } from './tar.js';

const SYSTEMS = [0, 3, 7, 10, 11, 19, 255];

/** A test for each byte of a header as gzip programs write it. Packed data passes all by chance once in 3 TB. */
const HEADER: readonly ((byte: number) => boolean)[] = [
  (byte) => byte === 0x1f,
  (byte) => byte === 0x8b,
  (method) => method === 8,
  (flags) => !(flags & 0xe3),
  () => true,
  () => true,
  () => true,
  (topOfTime) => topOfTime < 0x80,
  (effort) => effort === 0 || effort === 2 || effort === 4,
  (system) => SYSTEMS.includes(system),
];

/** Where a header begins, or may once more bytes have come. */
function findHeader(bytes: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(0x1f, from); at >= 0; at = bytes.indexOf(0x1f, at + 1))
    if (HEADER.every((fits, step) => at + step >= bytes.length || fits(bytes[at + step]!))) return at;
  return bytes.length;
}

/** A browser unpacks one member and fails on the next, without saying where it began. Read each to its end. */
function* membersOf(packed: Pieces): Generator<Pieces> {
  let rest: Uint8Array = new Uint8Array();
  let more = true;
  async function* member(): Pieces {
    for (let from = 1; more;) {
      const at = findHeader(rest, from);
      if (at) {
        yield rest.subarray(0, at);
        [rest, from] = [rest.subarray(at), 0];
      }
      if (rest.length >= HEADER.length) return;
      const next = await packed.next();
      if (next.done) more = false;
      else rest = join(rest, next.value);
    }
    if (rest.length) yield rest;
  }
  while (more) yield member();
}

async function* inflate(member: Pieces, damaged: (cause: unknown) => Error): Pieces {
  const { readable, writable } = new DecompressionStream('gzip');
  const writer = writable.getWriter();
  let unread: { error: unknown } | undefined;
  async function feed(): Promise<void> {
    try {
      for await (const piece of member) {
        // A write fails when the data is bad or the reader has left, and the reader knows of both.
        const taken = await writer.write(piece as Uint8Array<ArrayBuffer>).then(
          () => true,
          () => false,
        );
        if (!taken) return;
      }
    } catch (error) {
      unread = { error };
    }
    await writer.close().catch(() => {});
  }
  const fed = feed();
  try {
    yield* piecesOf(readable);
    await fed;
  } catch (cause) {
    if (!unread) throw damaged(cause);
  }
  if (unread) throw unread.error;
}

/** Enough for gzip's header, with a file's name, and the first block of a tar archive. */
const PROBE = 2048;

async function holdsTar(head: Uint8Array): Promise<boolean> {
  const unpacked = inflate(piecesOf(new Blob([head.slice(0, PROBE)])), () => new Error());
  const [block] = await peek(unpacked, BLOCK).catch(() => []);
  await unpacked.return();
  return !!block && isTarHeader(block);
}

/** One for a file and all the archives inside it. */
export interface UnpackLimit {
  readonly maxBytes: number;
  used: number;
}

async function* gunzip(packed: Pieces, name: string, limit: UnpackLimit): Pieces {
  let size = 0;
  if (typeof DecompressionStream !== 'function')
    throw new LogFileError(`${name} is gzip, which this browser cannot unpack. Unpack it first.`);
  const damaged = (cause: unknown): Error =>
    new LogFileError(`${name}: the gzip data is cut or damaged after ${size} bytes.`, { cause });
  try {
    const [head, whole] = await peek(packed, PROBE);
    // The gzip files in a tar archive are often stored as they are, and their headers would be taken for joins.
    for (const member of (await holdsTar(head)) ? [whole] : membersOf(whole)) {
      for await (const piece of inflate(member, damaged)) {
        size += piece.length;
        if ((limit.used += piece.length) > limit.maxBytes)
          throw new LogFileError(
            `${name} unpacks to more than the limit of ${limit.maxBytes} bytes. Unpack it first, or split it.`,
          );
        yield piece;
      }
    }
  } finally {
    // Not awaited: a pipe may be in the middle of a read that never ends.
    packed.return().catch(() => {});
  }
}

/** The same bytes, unless they are gzip. */
export async function unpack(pieces: Pieces, name: string, limit: UnpackLimit): Promise<Pieces> {
  const [head, whole] = await peek(pieces);
  return head[0] === 0x1f && head[1] === 0x8b ? gunzip(whole, name, limit) : whole;
}
