import { entries, getMany } from 'idb-keyval';
import { storeIn } from './database.js';
import { CLEARED, EVICTED, type Head, isHead } from './format.js';

export interface PlacedHead extends Head {
  /** Its key among the heads. */
  readonly key: number;
  /** The position of its first record. A record keeps its position for as long as it is in the ring. */
  readonly start: number;
}

/** The ring's table of contents. */
export interface Contents {
  readonly heads: PlacedHead[];
  /** The keys of heads that are damaged. */
  readonly damaged: number[];
  readonly start: number;
  readonly end: number;
  readonly cleared: number;
}

/** Makes its requests before it returns. */
export async function readContents(transaction: IDBTransaction): Promise<Contents> {
  const [stored, counts] = await Promise.all([
    entries<number, unknown>(storeIn(transaction, 'heads')),
    getMany<unknown>([EVICTED, CLEARED], storeIn(transaction, 'meta')),
  ]);
  const [start = 0, cleared = 0] = counts.map((count) => (Number.isSafeInteger(count) ? (count as number) : 0));
  const heads: PlacedHead[] = [];
  const damaged: number[] = [];
  let end = start;
  for (const [key, head] of stored) {
    if (isHead(head)) {
      heads.push({ ...head, key, start: end });
      end += head.count;
    } else {
      damaged.push(key);
    }
  }
  return { heads, damaged, start, end, cleared };
}
