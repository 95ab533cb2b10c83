// Keeps one record that a store cannot take from blocking the others, or from taking them with it.
//
// A store that throws does not say whether it is down or the record is bad. So a record is given up only once the store
// has twice failed on it and then taken others, and it then fails several times in a row. It would take three outages,
// each timed to meet that record, to lose a good one.

import type { LogRecord } from '../../core/index.js';
import { now } from '../../core/internal.js';
import { deliver, testRecord, type Verdict } from '../../http/isolate.js';
import type { Outcome, Transport } from './network-sink.js';

const STRIKES = 2;
/** So that a store that fails at random is unlikely to fail every one. */
const LAST_TRIES = 8;
/** A store that has done nothing but fail for this many milliseconds gets the test record next, to end the wait. */
const PATIENCE = 2000;

export function isolating<Data>(transport: Transport<Data>, encode: (record: LogRecord) => Data): Transport<Data> {
  const memory = { testFirst: false };

  async function search(batch: Data[], first: Outcome<Data>, began: number): Promise<Outcome<Data>> {
    const unsent = new Set(batch);
    const lost: Data[] = [];
    /** The requests that failed, in runs. Each run ended with a request that did not. */
    const runs: (readonly Data[])[][] = [];
    let run: (readonly Data[])[] = [];
    let { error } = first;

    async function send(items: readonly Data[]): Promise<Verdict<Data>> {
      const outcome = items === batch ? first : ((await transport.send([...items], true)) ?? {});
      const { retry = [], refused = [], doubt } = outcome;
      if (unsent.has(items[0]!)) error = outcome.error ?? error;
      if (doubt) {
        run.push(items);
        if (!runs.length && now() - began > PATIENCE) memory.testFirst = true;
        return { refused: items.length };
      }
      if (run.length) runs.push(run);
      run = [];
      for (const item of items) {
        if (!retry.includes(item) && unsent.delete(item) && refused.includes(item)) lost.push(item);
      }
      return { again: retry };
    }

    async function confirm(item: Data): Promise<boolean> {
      // A request with several records counts against one only if all the others have arrived.
      const isOnlyCause = unsent.size === 1 && !lost.length;
      const blames = (items: readonly Data[]): boolean => (isOnlyCause || items.length === 1) && items.includes(item);
      if (runs.filter((each) => each.some(blames)).length < STRIKES) return false;
      for (let tries = 0; tries < LAST_TRIES; tries++) if (!(await send([item])).refused) return true;
      unsent.delete(item);
      lost.push(item);
      return true;
    }

    const testItem = (): Data => encode(testRecord());
    // A rejection means that the store is away, or that `format` has no use for the test record.
    await deliver(batch, { send, confirm, testItem, memory, settle() {} }).catch(() => {});
    return { retry: [...unsent], refused: lost, error };
  }

  return {
    ...transport,
    async send(batch, isAwaited) {
      const began = now();
      const outcome = (await transport.send(batch, isAwaited)) ?? {};
      const { doubt, error } = outcome;
      if (!doubt) return outcome;
      if (batch.length === 1 && doubt === 'refused') return { refused: batch, error };
      // A record that holds nobody up can wait for others to be compared with.
      if (batch.length === 1 && !isAwaited) return { retry: batch, error };
      return search(batch, outcome, began);
    },
  };
}
