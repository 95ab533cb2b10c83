// The files in a tar archive, as its bytes arrive.

import { join, type Pieces } from './bytes.js';
import { LogFileError } from './limits.js';

export const BLOCK = 512;
const MAX_HEADER = 2 ** 20;

const decoder = /* @__PURE__ */ new TextDecoder();
const textAt = (bytes: Uint8Array, from: number, length: number): string =>
  decoder.decode(bytes.subarray(from, from + length)).replace(/\0.*/s, '');

/** A header has the sum of its bytes, with the sum's own eight counted as spaces. */
export function isTarHeader(block: Uint8Array): boolean {
  if (block.length < BLOCK) return false;
  let sum = 0;
  for (let at = 0; at < BLOCK; at++) sum += at >= 148 && at < 156 ? 0x20 : block[at]!;
  return sum === parseInt(textAt(block, 148, 8), 8);
}

/** Octal, or for 8 GiB and more, bytes after a mark. */
function sizeOf(header: Uint8Array): number {
  if (header[124]! < 0x80) return parseInt(textAt(header, 124, 12), 8) || 0;
  return header.subarray(125, 136).reduce((size, byte) => size * 256 + byte, 0);
}

/** What the caller leaves unread of a file is skipped. */
export async function* filesInTar(pieces: Pieces, name: string): AsyncGenerator<{ path: string; bytes: Pieces }> {
  let rest: Uint8Array = new Uint8Array();
  /** The bytes left in what is being read. */
  let left = 0;

  async function* remaining(): Pieces {
    while (left) {
      if (!rest.length) {
        const next = await pieces.next();
        if (next.done) throw new LogFileError(`${name}: the tar archive is cut short.`);
        rest = next.value;
      }
      const piece = rest.subarray(0, left);
      [rest, left] = [rest.subarray(piece.length), left - piece.length];
      yield piece;
    }
  }
  async function read(size: number, keep = true): Promise<Uint8Array> {
    let bytes: Uint8Array = new Uint8Array();
    left = size;
    for await (const piece of remaining()) if (keep) bytes = join(bytes, piece);
    return bytes;
  }

  /** Blocks of zeros end an archive, but another may have been joined to it. */
  async function nextHeader(): Promise<Uint8Array | undefined> {
    let block = await read(BLOCK);
    if (block.some(Boolean)) return block;
    while (!block.some(Boolean)) {
      for (let next; rest.length < BLOCK; rest = join(rest, next.value))
        if ((next = await pieces.next()).done) return undefined;
      block = await read(BLOCK);
    }
    return isTarHeader(block) ? block : undefined;
  }

  try {
    for (let header, longPath: string | undefined; (header = await nextHeader());) {
      if (!isTarHeader(header)) throw new LogFileError(`${name}: the tar archive is damaged.`);
      const [size, type] = [sizeOf(header), textAt(header, 156, 1)];
      const folder = textAt(header, 257, 6) === 'ustar' ? textAt(header, 345, 155) : '';
      const path = longPath ?? (folder && `${folder}/`) + textAt(header, 0, 100);
      longPath = undefined;
      left = size;
      if (type === '0' || type === '') yield { path, bytes: remaining() };
      else if ((type === 'L' || type === 'x') && size <= MAX_HEADER) {
        const text = textAt(await read(size), 0, size);
        longPath = type === 'L' ? text : /^\d+ path=(.*)$/m.exec(text)?.[1];
      }
      await read(left + (-size & (BLOCK - 1)), false);
    }
    // To its end, where gzip has its checksum.
    while (!(await pieces.next()).done);
  } finally {
    pieces.return().catch(() => {});
  }
}
