// Where a cursor stands and which tab may move it. Web Locks would be missing on plain http, stay with a tab that
// loops for ever, and bar the back/forward cache. A lease in the database runs out by itself.
//
// Each turn at the cursor has a row of its own, and the highest counts. `add` lets one tab begin a turn, and a tab that
// wakes after its turn is over can write only to a row that nobody reads. So no transaction waits for a callback.

import { lastOf, later, randomHex } from '../core/internal.js';
import { type Database, outcomeOf } from './database.js';
import type { Mark } from './reader.js';

const LEASE = 4000;
const RENEWAL = 1000;

export interface Place {
  /** Of the next record. */
  readonly position: number;
  /** The record before it. Positions shift when the disk is full or a chunk is damaged, and this shows by how much. */
  readonly after?: Mark | undefined;
}

interface Row extends Place {
  readonly turn: number;
  readonly owner: string;
  /** Others keep off for `ms` from `time`. */
  readonly time: number;
  readonly ms: number;
}

export interface Lease {
  /**
   * Where the cursor stands, or nothing while another tab has it. With `peeks`, a tab that keeps it for a `Retry-After`
   * does not hide it, and the time that is left comes too.
   */
  look(peeks?: boolean): Promise<(Place & { readonly retryAfter?: number }) | undefined>;
  /** Takes the cursor, unless another tab has done so since `look`. */
  claim(): Promise<boolean>;
  save(place: Place): Promise<unknown>;
  release(ms: number): void;
}

export function createLease(database: Database, name: string): Lease {
  const owner = randomHex(16);
  let row: Row = { position: 0, turn: 0, owner: '', time: 0, ms: 0 };
  /** A full disk takes no row. Delivery goes on from here meanwhile. */
  let unsaved: Place | undefined;
  let stopRenewing: (() => void) | undefined;

  const latest = (change?: (store: IDBObjectStore) => void): Promise<Row | undefined> =>
    database.store('meta')(change ? 'readwrite' : 'readonly', async (store) => {
      change?.(store);
      const request = store.getAll(IDBKeyRange.bound([name], [name, Infinity]));
      await outcomeOf(store.transaction);
      return lastOf(request.result) as Row | undefined;
    });

  function put(change: Partial<Row>): Promise<unknown> {
    const next = (row = { ...row, ...change, time: Date.now() });
    return latest((store) => store.put(next, [name, next.turn])).then(
      () => (unsaved = undefined),
      () => (unsaved = next),
    );
  }

  function hold(holding: boolean): void {
    stopRenewing?.();
    stopRenewing = holding ? later(() => (hold(true), void put({})), RENEWAL) : undefined;
  }

  return {
    async look(peeks) {
      const found = await latest();
      if (found?.owner !== owner && !unsaved) hold(false);
      if (!stopRenewing) row = { position: 0, turn: 0, owner: '', time: 0, ms: 0, ...found };
      const age = Date.now() - row.time;
      // A lease from the future means that the clock was set back.
      if (row.owner === owner || age < 0 || age >= row.ms) return unsaved ?? row;
      // Only a Retry-After is longer than a lease.
      return peeks && row.ms > LEASE ? { ...row, retryAfter: row.ms - age } : undefined;
    },
    async claim() {
      if (stopRenewing) return true;
      const next = (row = { ...row, ...unsaved, turn: row.turn + 1, owner, time: Date.now(), ms: LEASE });
      let adding: IDBRequest | undefined;
      const won = await latest((store) => {
        adding = store.add(next, [name, next.turn]);
        store.delete(IDBKeyRange.bound([name], [name, next.turn - 1]));
      }).then(
        (found) => found?.owner === owner,
        // Where no row can be written, sending a record twice is better than not at all.
        // WebKit names the error only on the request.
        () => adding?.readyState !== 'done' || adding.error?.name !== 'ConstraintError',
      );
      hold(won);
      return won;
    },
    save: (place) => put(place),
    release(ms) {
      if (stopRenewing) void put({ ms });
      hold(false);
    },
  };
}
