// The bytes of a file in small pieces.

export type ByteSource = Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export type Pieces = AsyncGenerator<Uint8Array, void>;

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

/** At least the first `count` bytes, if there are that many, and the whole again. */
export async function peek(
  pieces: Pieces,
  count = 4,
  isEnough?: (head: Uint8Array) => boolean,
): Promise<[head: Uint8Array, whole: Pieces]> {
  let head: Uint8Array = new Uint8Array();
  for (let step; head.length < count && !isEnough?.(head) && !(step = await pieces.next()).done;)
    head = join(head, step.value);
  // Not a generator, through which every later piece would have to pass.
  let first: Uint8Array | undefined = head;
  const whole: Pieces = {
    next() {
      const value = first;
      first = undefined;
      return value ? Promise.resolve({ value }) : pieces.next();
    },
    return: () => pieces.return(),
    throw: (error) => pieces.throw(error),
    [Symbol.asyncIterator]: () => whole,
  } as Pieces;
  return [head, whole];
}
