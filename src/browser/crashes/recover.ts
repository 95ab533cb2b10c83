// Reports the pages that died with an entry in this ring.

import { keys, promisifyRequest } from 'idb-keyval';
import {
  diagnostic,
  getShared,
  hasOwn,
  isObject,
  isRecord,
  parseRecord,
  publish,
  report,
} from '../../core/internal.js';
import { type Database, isNamed, outcomeOf } from '../../idb/database.js';
import { keysOf, removeKeys, withStorage } from '../../idb/local-storage.js';
import type { RingParts } from '../../idb/ring-buffer.js';
import { groupOf } from '../../idb/ring-group.js';
import { isAlive } from './is-alive.js';
import { markName, showPresence } from './presence.js';
import {
  deleteEntry,
  describeEntry,
  freezeKey,
  type Part,
  partsOf,
  type SessionEntry,
  type StoredFreeze,
} from './session-entry.js';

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

const isStoredFreeze = (value: unknown): value is StoredFreeze =>
  isObject(value) && isRecord(value.record) && Array.isArray(value.story);

function release(lines: readonly unknown[]): void {
  for (const line of lines) {
    const record = parseRecord(line);
    if (record) publish({ ...record, released: true });
  }
}

/** `told` has the lines that a freeze's report has just released. */
function reportCrash(entry: SessionEntry, parts: unknown[], told: readonly string[] = []): void {
  const { held, hidden, page } = entry;
  const stored = new Map([...parts, entry.tail].flat().filter(Array.isArray) as unknown as Part);
  const lines = held.map((number) => stored.get(number)!).filter((line) => parseRecord(line));
  release(lines.filter((line) => !told.includes(line)));
  const { fields, during } = describeEntry(entry, lines.length);
  // A hidden page may only have been discarded.
  const record = diagnostic(
    'crash',
    `Session {session} died while ${hidden ? 'hidden' : 'visible'}`,
    fields,
    hidden ? 'warn' : 'fatal',
  );
  record.message += during;
  // This visit's app-wide fields, such as its user, say nothing of that one.
  record.fields = Object.fromEntries(Object.entries(record.fields).filter(([key]) => hasOwn(fields, key)));
  if (isObject(page)) record.page = page;
  publish(record);
}

/** Reports what a page that is gone has left, if this tab wins the claim to it, and then deletes it. */
async function recover(parts: RingParts, id: string, claims: number, isActive: () => boolean): Promise<void> {
  const { name, ring, database, writer } = parts;
  const group = groupOf(name);
  const sessions = database.store('sessions');
  const change = (work: (store: IDBObjectStore) => void): Promise<void> =>
    sessions('readwrite', (store) => (work(store), outcomeOf(store.transaction)));
  const hasLeft = (): boolean => !!withStorage((storage) => storage.getItem(markName(id)));
  const hadLeft = hasLeft();
  const { clears } = group;
  if (!(await claim(database, id, claims))) return;
  const [entry, freeze, held] = await sessions('readonly', (store) =>
    Promise.all([
      promisifyRequest<unknown>(store.get(id)),
      promisifyRequest<unknown>(store.get(freezeKey(id))),
      promisifyRequest<unknown[]>(store.getAll(partsOf(id))),
    ]),
  );
  if (!isActive()) return;

  const isCurrent = ({ epoch = Infinity }: { epoch?: number }): boolean =>
    group.clears === clears && epoch >= group.epoch;
  const hasDied = isEntry(entry) && !hadLeft && !hasLeft() && (!entry.hidden || entry.actions.length > 0);
  const crash = hasDied && isCurrent(entry) ? entry : undefined;
  const unsent = isStoredFreeze(freeze) && isCurrent(freeze) ? freeze : undefined;
  function reportAll(): void {
    if (unsent) {
      release(unsent.story);
      publish(unsent.record);
    }
    if (crash) reportCrash(crash, held, unsent?.story);
  }
  function deleteAll(store: IDBObjectStore): void {
    deleteEntry(store, id);
    store.delete(freezeKey(id));
  }

  const time = crash?.time ?? unsent?.record.time;
  const { sinks } = getShared().pipeline.routeOf(crash ? 'hindlog.crash' : 'hindlog.freeze');
  if (time !== undefined && Date.now() - time < MAX_WAIT && !sinks.some(({ sink }) => sink === ring)) {
    // Only the ring is known to keep a report, so it waits for a visit that has one. Other sinks hear of a crash once.
    if (!crash || crash.announced || !sinks.length) return;
    reportAll();
    return change((store) => store.put({ ...crash, announced: true }, id));
  }
  // The entry goes in the transaction that stores its report.
  const isInRing = time !== undefined && writer.replace(reportAll, (each) => deleteAll(each.objectStore('sessions')));
  if (!isInRing) await change(deleteAll);
  else if (!(await writer.flush())) return;
  removeKeys([markName(id)]);
}

async function recoverAll(parts: RingParts, own: string, isActive: () => boolean): Promise<void> {
  // Listed first, so that a mark without an entry is known to have outlived it.
  const marks = keysOf('left', parts.name);
  const stored = await keys(parts.database.store('sessions'));
  const inner = stored.filter((key) => Array.isArray(key));
  const ids = new Set(
    [...stored, ...inner.map(([id, n]) => n === 'freeze' && id)].filter((id) => typeof id === 'string'),
  );
  if (!isActive()) return;
  removeKeys(marks.filter((mark) => ![own, ...ids].map(markName).includes(mark)));
  await Promise.all(
    Array.from(ids, async (id) => {
      if (id === own || (await isAlive(id)) || !isActive()) return;
      const claims = inner.filter(([owner, n]) => owner === id && (n as number) >= FIRST_CLAIM);
      // Standing in for the dead page keeps off the tabs that come after the claim.
      const endPresence = showPresence(id);
      await recover(parts, id, claims.length, isActive).finally(endPresence);
    }),
  );
}

/** `own` is this page's id. `isActive` turns false when the recorder stops. It never rejects. */
export function checkForCrashes(parts: RingParts, own: string, isActive: () => boolean): Promise<void> {
  return recoverAll(parts, own, isActive).catch((error: unknown) => {
    // A database that cannot be opened has been reported by the ring.
    if (parts.database.current && isActive()) report('ring', 'The check for crashes failed: {error}', { error });
  });
}
