// The bytes of a file in small pieces, unpacked if they are gzip.

import { LogFileError } from './limits.js';

export type ByteSource = Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

type Pieces = AsyncGenerator<Uint8Array, void>;

/** Small enough that working on one never holds up a frame. */
const PIECE = 2 ** 16;

/** Safari's streams are not iterable. */
async function* iterate(stream: ReadableStream<Uint8Array>): Pieces {
  const reader = stream.getReader();
  try {
    for (let step; !(step = await reader.read()).done;) yield step.value;
  } finally {
    reader.cancel().catch(() => {});
  }
}

export async function* piecesOf(source: ByteSource): Pieces {
  const chunks = 'getReader' in source ? iterate(source) : 'stream' in source ? iterate(source.stream()) : source;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE) yield chunk.subarray(at, at + PIECE);
  }
}

export function join(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (!first.length) return second;
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** At least the first four bytes, if there are that many, and the whole again. */
export async function peek(pieces: Pieces): Promise<[head: Uint8Array, whole: Pieces]> {
  let head: Uint8Array = new Uint8Array();
  for (let step; head.length < 4 && !(step = await pieces.next()).done;) head = join(head, step.value);
  async function* whole(): Pieces {
    try {
      yield head;
      yield* pieces;
    } finally {
      await pieces.return();
    }
  }
  return [head, whole()];
}

async function* gunzip(packed: Pieces, name: string, maxBytes: number): Pieces {
  const { readable, writable } = new DecompressionStream('gzip');
  const writer = writable.getWriter();
  let unread: { error: unknown } | undefined;
  async function feed(): Promise<void> {
    try {
      for await (const piece of packed) {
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
  void feed();

  let size = 0;
  try {
    for await (const piece of piecesOf(readable)) {
      if ((size += piece.length) > maxBytes) break;
      yield piece;
    }
  } catch (cause) {
    if (!unread) throw new LogFileError(`${name}: the gzip data is cut or damaged after ${size} bytes.`, { cause });
  }
  if (unread) throw unread.error;
  if (size > maxBytes)
    throw new LogFileError(
      `${name} unpacks to more than the limit of ${maxBytes} bytes. Unpack it first, or split it.`,
    );
}

export async function unpack(source: ByteSource, name: string, maxBytes: number): Promise<Pieces> {
  const [head, whole] = await peek(piecesOf(source));
  return head[0] === 0x1f && head[1] === 0x8b ? gunzip(whole, name, maxBytes) : whole;
}
