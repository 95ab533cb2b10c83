// Records a freeze that the page has come out of.

import type { LogRecord } from '../../../core/index.js';
import { diagnostic, getShared, parseRecord, publish } from '../../../core/internal.js';
import { outcomeOf } from '../../../idb/database.js';
import type { RingParts } from '../../../idb/ring-buffer.js';
import { groupOf } from '../../../idb/ring-group.js';
import { freezeKey } from '../session-entry.js';
import type { Thaw } from './protocol.js';

export const idOf = ({ source, seq }: LogRecord): string => `${source}:${seq}`;

/** `released` has the ids of the records that a failure has let out meanwhile. */
export function recordThaw(parts: RingParts, id: string, thaw: Thaw, released: ReadonlySet<string>): void {
  const { name, database, writer } = parts;
  const { held } = getShared().pipeline;
  const group = groupOf(name);
  const { record, duration } = thaw;

  function publishAll(): void {
    for (const [cursor, ids] of thaw.sent)
      for (const { outlet, taken } of group.offers?.values() ?? []) if (outlet?.cursor === cursor) taken(ids);
    // The watchdog's copy also has what was held in the actions that have ended since.
    const story = thaw.story.flatMap((line) => parseRecord(line) ?? []).filter((each) => !released.has(idOf(each)));
    const ids = new Set(story.map(idOf));
    for (let each = held.newest, older; each; each = older) {
      older = each.older;
      if (ids.has(idOf(each.record))) held.remove(each);
    }
    for (const each of story) publish({ ...each, released: true });
    publish(record);
    publish(diagnostic('freeze', 'The page answered again after {duration} ms', { duration, freeze: idOf(record) }));
  }

  const isCleared = thaw.epoch < group.epoch;
  const remove = (transaction: IDBTransaction): unknown => transaction.objectStore('sessions').delete(freezeKey(id));
  if (!isCleared && writer.replace(publishAll, remove)) return;
  database
    .store('sessions')('readwrite', ({ transaction }) => (remove(transaction), outcomeOf(transaction)))
    .catch(() => {});
}
