// A file that `hindlog view` holds open, so that it can be read to its end after it was renamed or deleted.

import { type BigIntStats, closeSync, fstatSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { constants, gunzipSync } from 'node:zlib';

const HEAD = 1024;
const PACKED_HEAD = 4096;
const CHUNK = 2 ** 20;

const readAsync = promisify(read);

/** No other file can have it while this one is open. */
export const inodeOf = ({ dev, ino }: BigIntStats): string => `${dev}:${ino}`;

export class HeldFile {
  readonly inode: string;
  stats: BigIntStats;
  endsInNewline = false;
  /** Its first bytes as they are on the disk. They tell when it was emptied and written again. */
  #start: Buffer = Buffer.alloc(0);
  readonly #fd: number;
  #users = 1;

  constructor(path: string) {
    this.#fd = openSync(path, 'r');
    try {
      this.stats = fstatSync(this.#fd, { bigint: true });
      this.inode = inodeOf(this.stats);
      this.#look();
    } catch (error) {
      this.release();
      throw error;
    }
  }

  get size(): number {
    return Number(this.stats.size);
  }

  get isPacked(): boolean {
    return this.#start[0] === 0x1f && this.#start[1] === 0x8b;
  }

  /** The first bytes of its content, unpacked. */
  get head(): Buffer {
    try {
      const start = this.isPacked ? gunzipSync(this.#start, { finishFlush: constants.Z_SYNC_FLUSH }) : this.#start;
      return start.subarray(0, HEAD);
    } catch {
      return Buffer.alloc(0);
    }
  }

  get isJsonLines(): boolean {
    return this.endsInNewline && this.#start.toString('latin1', 0, 2) === '{"';
  }

  /** The first offset at or after this one at which a line begins. */
  lineStartFrom(offset: number): number {
    for (let at = offset - 1; at < this.size; at += PACKED_HEAD) {
      const found = this.#bytesAt(at, PACKED_HEAD).indexOf(10);
      if (found >= 0) return at + found + 1;
    }
    return this.size;
  }

  #bytesAt(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(this.#fd, bytes, 0, length, position));
  }

  #look(): void {
    this.#start = this.#bytesAt(0, PACKED_HEAD);
    this.endsInNewline = this.size > 0 && this.#bytesAt(this.size - 1, 1)[0] === 10;
  }

  #isRewritten(): boolean {
    return !this.#bytesAt(0, this.#start.length).equals(this.#start);
  }

  /** Takes in what was appended. Returns false, and changes nothing, if the file no longer holds what it did. */
  update(): boolean {
    const stats = fstatSync(this.#fd, { bigint: true });
    const isChanged = stats.size !== this.stats.size || stats.mtimeNs !== this.stats.mtimeNs;
    if (isChanged && (stats.size < this.stats.size || this.#isRewritten())) return false;
    this.stats = stats;
    if (isChanged) this.#look();
    return true;
  }

  /** Ends early if the file is emptied meanwhile. */
  async *bytes(from: number, to: number): AsyncGenerator<Buffer> {
    if (!this.#users) return;
    this.#users++;
    try {
      for (let at = from; at < to;) {
        const buffer = Buffer.allocUnsafe(Math.min(CHUNK, to - at));
        const { bytesRead } = await readAsync(this.#fd, buffer, 0, buffer.length, at);
        if (!bytesRead || this.#isRewritten()) return;
        at += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      this.release();
    }
  }

  /** The file is closed once the reads that are under way have ended too. */
  release(): void {
    if (!--this.#users) closeSync(this.#fd);
  }
}
