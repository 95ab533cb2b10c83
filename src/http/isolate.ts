// Delivers a batch that may hold bad records. `ship()`, relays and the Node sinks share it.

import type { LogRecord } from '../core/index.js';
import { randomHex } from '../core/internal.js';

/** After this many refused records in a row, the receiver is tested. */
const MAX_SUSPECTS = 4;

/** What became of one request. */
export interface Verdict<Item> {
  /** To be sent again later. */
  readonly again?: readonly Item[];
  /** How many were refused. */
  readonly refused?: number;
  readonly reason?: string | undefined;
  /** Even if all were refused, none may be sent again. */
  readonly final?: boolean;
  /** Each was refused for itself, so halving the batch would show nothing. */
  readonly itemized?: boolean;
  readonly tooLarge?: boolean;
}

export interface Receiver<Item> {
  send(items: readonly Item[]): Promise<Verdict<Item>>;
  /** Hears of items that need not be sent again. `refused` of them were not taken. */
  settle(this: void, items: readonly Item[], refused: number, reason?: string, final?: boolean): void;
  /** Something that any working receiver takes. */
  testItem(): Item;
  /** For a receiver whose refusal may as well be an outage: whether an item that failed alone can be given up yet. */
  confirm?(item: Item): Promise<boolean>;
  /** `testFirst` puts the test before the search. It outlasts a batch, so that a long outage costs two requests a try. */
  readonly memory: { testFirst?: boolean };
}

export const testRecord = (): LogRecord => ({
  time: Date.now(),
  level: 'info',
  logger: 'hindlog.http',
  message: 'Testing whether the receiver takes any record',
  fields: {},
  source: `probe-${randomHex(16)}`,
  seq: 0,
});

/**
 * Resolves to false if some items are left to be sent again. A refused batch is halved until the items to blame stand
 * alone. They are given up only if the receiver takes another, since one that refuses all says nothing about them.
 * Finding one bad item among 512 takes 18 more requests.
 */
export async function deliver<Item>(items: readonly Item[], receiver: Receiver<Item>): Promise<boolean> {
  const { memory } = receiver;
  const batches = items.length ? [items] : [];
  const suspects: Item[] = [];
  const blamed: Item[] = [];
  let takesSome = false;
  let refusal: Verdict<Item> | undefined;
  try {
    for (;;) {
      const isStuck = suspects.length >= (batches.length ? MAX_SUSPECTS : 1);
      const testing = isStuck || (refusal && memory.testFirst);
      const batch = testing ? [receiver.testItem()] : batches.pop();
      if (!batch) return true;
      const verdict = await receiver.send(batch);
      const { again = [], refused = 0, reason } = verdict;
      const { length } = batch;
      if (verdict.final || refused + again.length < length) {
        takesSome = true;
        memory.testFirst = false;
        const left = new Set(again);
        const settled = batch.filter((item) => !left.has(item));
        if (!testing) receiver.settle(settled, refused, reason, verdict.final);
        if (!testing && !receiver.confirm) blamed.push(...suspects.splice(0));
        // The receiver may only now have recovered.
        else if (suspects.length) batches.push(suspects.splice(0));
        if (again.length) return false;
      } else if (again.length) {
        return false;
      } else if (!testing) {
        refusal = verdict;
        if (length > 1 && !verdict.itemized) batches.push(batch.slice(length >> 1), batch.slice(0, length >> 1));
        else if (takesSome && (!receiver.confirm || (await receiver.confirm(batch[0]!)))) blamed.push(...batch);
        else suspects.push(...batch);
      } else if (refusal?.tooLarge && !verdict.tooLarge && suspects.length) {
        // The receiver does not call everything too large, so the last item was.
        receiver.settle(suspects.splice(-1), 1, refusal.reason);
        refusal = suspects.length ? verdict : undefined;
      } else {
        memory.testFirst = true;
        return false;
      }
    }
  } finally {
    if (blamed.length) receiver.settle(blamed, blamed.length, refusal?.reason);
  }
}
