// One write: a transaction that appends lines to the ring, with whatever must be stored or deleted along with them.

import { type Change, transact } from './database.js';
import { type Head, putChunks, type RecordLine } from './format.js';
import { announce, groupOf } from './ring-group.js';

export interface ReplacingLine extends RecordLine {
  /** Deletes from `sessions` what this line takes the place of. */
  readonly replaces: Change | undefined;
}

/** Adds its own requests to a write, so that both are stored or neither is. */
export interface TransactionHook {
  /** It has something to write. */
  waiting: boolean;
  /** Comes before each commit, even one that has to wait, and may write elsewhere. `isFree`: a timer called it. */
  divert(isFree: boolean): void;
  write(transaction: IDBTransaction, outcome: Promise<void>): void;
}

/** Commits before it returns. Resolves to each new head with its key. */
export async function storeLines(
  db: IDBDatabase,
  ring: string,
  lines: readonly ReplacingLine[],
  hook: TransactionHook | undefined,
): Promise<[Head, number][]> {
  const { epoch, hears } = groupOf(ring);
  const removals = new Set<Change>();
  for (const { replaces } of lines) if (replaces) removals.add(replaces);
  const stores = lines.length ? ['heads', 'chunks'] : [];
  if (hook?.waiting || removals.size) stores.push('sessions');
  let added: [Head, IDBRequest][] = [];
  const stored = transact(db.transaction(stores, 'readwrite'), (transaction, outcome) => {
    added = putChunks(transaction, lines, hears ? epoch : undefined);
    for (const remove of removals) remove(transaction);
    if (hook?.waiting) hook.write(transaction, outcome);
  });
  if (lines.length) announce(ring, 'stored', stored);
  await stored;
  return added.map(([head, request]) => [head, request.result as number]);
}
