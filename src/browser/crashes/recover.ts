// Reports the pages that died with an entry in this ring.

import { keys, promisifyRequest, set } from 'idb-keyval';
import type { LogRecord } from '../../core/index.js';
import { diagnostic, getShared, hasOwn, isObject, parseRecord, publish } from '../../core/internal.js';
import { type Database, isNamed, outcomeOf } from '../../idb/database.js';
import { keysOf, removeKeys, withStorage } from '../../idb/local-storage.js';
import type { RingParts } from '../../idb/ring-buffer.js';
import { groupOf } from '../../idb/ring-group.js';
import { isAlive } from './is-alive.js';
import { markName, showPresence } from './presence.js';
import { deleteEntry, type Part, partsOf, type SessionEntry } from './session-entry.js';

/** Claims have keys from here on, among those of the parts, so that they are deleted with them. */
const FIRST_CLAIM = 2 ** 50;
/** An app may never give the ring a report, and its entries must not pile up. This is 30 days. */
const MAX_WAIT = 30 * 86_400_000;

function isEntry(value: unknown): value is SessionEntry {
  if (!isObject(value) || typeof value.session !== 'string') return false;
  const { actions, held, tail = [] } = value;
  return [actions, held, tail].every(Array.isArray) && (actions as unknown[]).every(isObject);
}

/** Of the tabs that saw the same number of earlier claims, one wins. A tab that dies with its claim loses nothing. */
function claim(database: Database, id: string, earlier: number): Promise<boolean> {
  return database
    .store('sessions')(
      'readwrite',
      (store) => (store.add(1, [id, FIRST_CLAIM + earlier]), outcomeOf(store.transaction)),
    )
    .then(
      () => true,
      // On a full disk, a report that may come twice is better than none.
      (error: unknown) => !isNamed(error, 'ConstraintError'),
    );
}

function reportCrash(entry: SessionEntry, parts: unknown[]): void {
  const { session, source, time, actions, held, hidden, page } = entry;
  const lines = new Map([...parts, entry.tail].flat().filter(Array.isArray) as unknown as Part);
  const records = held.flatMap((number): LogRecord | [] => parseRecord(lines.get(number)) ?? []);
  for (const record of records) publish({ ...record, released: true });
  const dropped = entry.omitted + held.length - records.length;
  const fields = {
    ...entry.fields,
    session,
    source,
    lastSeen: time,
    actions,
    released: records.length,
    ...(dropped && { dropped }),
  };
  // A hidden page may only have been discarded.
  const record = diagnostic(
    'crash',
    `Session {session} died while ${hidden ? 'hidden' : 'visible'}`,
    fields,
    hidden ? 'warn' : 'fatal',
  );
  const types = actions.slice(-5).map((action) => action.type);
  if (types.length) record.message += ` during ${types.join(', ')}`;
  // This visit's app-wide fields, such as its user, say nothing of that one.
  record.fields = Object.fromEntries(Object.entries(record.fields).filter(([key]) => hasOwn(fields, key)));
  if (isObject(page)) record.page = page;
  publish(record);
}

/** `own` is this page's id. `isActive` turns false when the recorder stops. */
export async function reportCrashes(
  { name, ring, database, writer }: RingParts,
  own: string,
  isActive: () => boolean,
): Promise<void> {
  const group = groupOf(name);
  const sessions = database.store('sessions');
  const hasLeft = (id: string): boolean => !!withStorage((storage) => storage.getItem(markName(id)));
  // Listed first, so that a mark without an entry is known to have outlived it.
  const marks = keysOf('left', name);
  const stored = await keys(sessions);
  const ids = stored.filter((key) => typeof key === 'string');
  removeKeys(marks.filter((mark) => ![own, ...ids].map(markName).includes(mark)));

  async function recover(id: string): Promise<void> {
    const left = hasLeft(id);
    const { clears } = group;
    const claims = stored.filter((key) => Array.isArray(key) && key[0] === id && (key[1] as number) >= FIRST_CLAIM);
    if (!(await claim(database, id, claims.length))) return;
    const [found, parts] = await sessions('readonly', (store) =>
      Promise.all([promisifyRequest<unknown>(store.get(id)), promisifyRequest<unknown[]>(store.getAll(partsOf(id)))]),
    );
    if (!isActive()) return;
    const entry = isEntry(found) && found;
    const isCleared = group.clears !== clears || (entry && (entry.epoch ?? Infinity) < group.epoch);
    const isCrash = entry && !left && !hasLeft(id) && !isCleared && (!entry.hidden || entry.actions.length > 0);
    const { sinks } = getShared().pipeline.routeOf('hindlog.crash');
    if (isCrash && !sinks.some(({ sink }) => sink === ring) && Date.now() - entry.time < MAX_WAIT) {
      // Only the ring is known to keep a report, so the entry waits for a visit that has it. Other sinks hear once.
      if (entry.announced || !sinks.length) return;
      reportCrash(entry, parts);
      return set(id, { ...entry, announced: true }, sessions);
    }
    // The entry goes in the transaction that stores its report.
    const isInRing =
      isCrash &&
      writer.replace(
        () => reportCrash(entry, parts),
        (transaction) => deleteEntry(transaction.objectStore('sessions'), id),
      );
    if (!isInRing) await sessions('readwrite', (store) => (deleteEntry(store, id), outcomeOf(store.transaction)));
    else if (!(await writer.flush())) return;
    removeKeys([markName(id)]);
  }

  await Promise.all(
    ids.map(async (id) => {
      if (id === own || (await isAlive(id)) || !isActive()) return;
      // Standing in for the dead page keeps off the tabs that come after the claim.
      const endPresence = showPresence(id);
      await recover(id).finally(endPresence);
    }),
  );
}
