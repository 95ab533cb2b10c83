import type { LogRecord } from '../../core/index.js';

/** Ids are forgotten a generation at a time, so at least this many are remembered and at most twice as many. */
const GENERATION = 100_000;

/** A set of one source's numbers. They nearly always come in order, and for those a list is much cheaper than a Set. */
class Seqs {
  readonly #rising: number[] = [];
  #highest = -Infinity;
  #late: Set<number> | undefined;

  has(seq: number): boolean {
    if (seq > this.#highest) return false;
    let [low, high] = [0, this.#rising.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#rising[middle]! < seq) low = middle + 1;
      else high = middle;
    }
    return this.#rising[low] === seq || !!this.#late?.has(seq);
  }

  add(seq: number): void {
    if (seq > this.#highest) this.#rising.push((this.#highest = seq));
    else (this.#late ??= new Set()).add(seq);
  }
}

/** The ids of the latest records, in bounded memory. */
export class RecentIds {
  #young = new Map<string, Seqs>();
  #old = new Map<string, Seqs>();
  #weight = 0;

  has({ source, seq }: LogRecord): boolean {
    return !!(this.#young.get(source)?.has(seq) || this.#old.get(source)?.has(seq));
  }

  add({ source, seq }: LogRecord): void {
    if (this.#weight++ >= GENERATION) {
      this.#old = this.#young;
      this.#young = new Map();
      this.#weight = 0;
    }
    let seqs = this.#young.get(source);
    if (!seqs) {
      this.#young.set(source, (seqs = new Seqs()));
      // Senders choose how long a source is.
      this.#weight += source.length >> 6;
    }
    seqs.add(seq);
  }
}
