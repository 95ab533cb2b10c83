// Reads a request's body, within the limits on size and time.

import { gunzipSync } from 'node:zlib';
import { deadline } from '../../core/internal.js';
import type { Incoming } from './exchange.js';
import type { Limits } from './options.js';
import { Refusal } from './refusal.js';

/** Throws if there is no room for so many more bytes. */
export type Reserve = (bytes: number) => void;

async function readPacked(request: Incoming, limits: Limits, reserve: Reserve): Promise<Buffer> {
  const { maxBodyBytes, bodyTimeout } = limits;
  const tooLarge = (): Refusal => new Refusal(413, `The limit on a body is ${maxBodyBytes} bytes.`);
  if (Number(request.header('content-length')) > maxBodyBytes) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let size = 0;
  let stopReading: (() => void) | undefined;
  let cancelDeadline: (() => void) | undefined;
  try {
    await new Promise<void>((end, reject) => {
      function fail(error: unknown): void {
        stopReading?.();
        reject(error);
      }
      function data(chunk: Uint8Array): void {
        try {
          if ((size += chunk.length) > maxBodyBytes) throw tooLarge();
          reserve(chunk.length);
          chunks.push(chunk);
        } catch (error) {
          fail(error);
        }
      }
      stopReading = request.read({ data, end, fail });
      const tooSlow = (): void => fail(new Refusal(408, `A body must arrive within ${bodyTimeout} ms.`));
      cancelDeadline = deadline(tooSlow, bodyTimeout, true);
    });
    // Most batches come in one piece, which needs no copy.
    const [first] = chunks;
    return chunks.length === 1 && Buffer.isBuffer(first) ? first : Buffer.concat(chunks);
  } finally {
    cancelDeadline?.();
    // The request's listeners can outlive the answer.
    chunks.length = 0;
  }
}

function gunzip(body: Buffer, { maxUnpackedBytes }: Limits): Buffer {
  try {
    return gunzipSync(body, { maxOutputLength: maxUnpackedBytes });
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_BUFFER_TOO_LARGE') throw new Refusal(400, 'The body is not gzip.');
    throw new Refusal(413, `The limit on an unpacked body is ${maxUnpackedBytes} bytes.`);
  }
}

export async function readBody(request: Incoming, limits: Limits, reserve: Reserve): Promise<Buffer> {
  const encoding = request.header('content-encoding')?.toLowerCase() ?? 'identity';
  const packed = await readPacked(request, limits, reserve);
  if (encoding === 'identity') return packed;
  if (encoding !== 'gzip') throw new Refusal(415, 'The only content encoding is gzip.');
  const body = gunzip(packed, limits);
  reserve(body.length);
  return body;
}
