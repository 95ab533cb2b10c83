// Makes the report of a freeze, stores it and sends it, all without the page.
/* eslint-disable no-restricted-globals -- this thread has no zone.js, and its script takes nothing from the core */

import { promisifyRequest } from 'idb-keyval';
import type { LogRecord } from '../../../core/index.js';
import type { Outlet } from '../../../idb/ring-group.js';
import { describeEntry, freezeKey, type SessionEntry, type StoredFreeze } from '../session-entry.js';
import type { Thaw } from './protocol.js';

/** How far back the ring is searched for records that `ship()` has not sent yet. */
const MAX_CHUNKS = 100;
/** In milliseconds: for a database that the frozen page may be holding up, and for a server that may never answer. */
const PATIENCE = 1000;

/** idb/format.ts has the stored format. */
interface RingEnd {
  /** The time of the last clear. */
  readonly epoch: number;
  readonly records: readonly LogRecord[];
  /** For each outlet, the last record that it has sent. */
  readonly places: readonly (LogRecord | undefined)[];
}

const idOf = ({ source, seq }: LogRecord): string => `${source}:${seq}`;

const briefly = <T>(work: Promise<T>): Promise<T | void> =>
  new Promise((resolve) => {
    work.then(resolve, () => resolve());
    setTimeout(resolve, PATIENCE);
  });

export function describeFreeze(entry: SessionEntry, story: string[], source: string, seq: number): StoredFreeze {
  const { session, page, epoch = 0 } = entry;
  const { fields, during } = describeEntry(entry, story.length);
  const record: LogRecord = {
    time: Date.now(),
    level: 'error',
    logger: 'hindlog.freeze',
    message: `The page froze${during}`,
    fields: { ...fields, freeze: `${source}:${seq}` },
    source,
    seq,
    session,
    ...(page && { page }),
  };
  return { record, story, epoch };
}

async function readRingEnd(db: IDBDatabase, outlets: readonly Outlet[]): Promise<RingEnd> {
  const transaction = db.transaction(['heads', 'chunks', 'meta']);
  const meta = transaction.objectStore('meta');
  const under = (key: string | number): IDBKeyRange => IDBKeyRange.bound([key], [key, Infinity]);
  const epoch = ((await promisifyRequest(meta.getAllKeys(under(0)))).pop() as number[] | undefined)?.[1] ?? 0;
  const places = await Promise.all(
    outlets.map(({ cursor }) => promisifyRequest<{ after?: LogRecord }[]>(meta.getAll(under(cursor)))),
  );
  const heads = await promisifyRequest<{ id: string; epoch?: number }[]>(transaction.objectStore('heads').getAll());
  const chunks = await Promise.all(
    heads
      .slice(-MAX_CHUNKS)
      .filter((head) => (head.epoch ?? epoch) >= epoch)
      .map(({ id }) => promisifyRequest<unknown>(transaction.objectStore('chunks').get(id))),
  );
  const records = chunks
    .flatMap((chunk) => String(chunk).split('\n'))
    .flatMap((line): LogRecord | [] => {
      try {
        return (JSON.parse(line) as LogRecord | null) ?? [];
      } catch {
        // The ring reports damage when it reads.
        return [];
      }
    });
  return { epoch, records, places: places.map((rows) => rows.pop()?.after) };
}

/** The session's records that the ring has and the outlet has not sent. They are the other half of the story. */
function unsentOf(ring: RingEnd, index: number, { levels }: Outlet, session: string | undefined): LogRecord[] {
  const place = ring.places[index];
  return ring.records
    .slice(place ? ring.records.map(idOf).lastIndexOf(idOf(place)) + 1 : 0)
    .filter((each) => each.session === session && each.logger !== 'hindlog.http')
    .filter((each) => each.released || levels.includes(each.level));
}

/** Sends the last record, and as many before it as fit. Resolves to their ids, or rejects. */
async function send(outlet: Outlet, records: LogRecord[]): Promise<string[]> {
  const ids: string[] = [];
  let body = '';
  let bytes = 0;
  for (const record of records.reverse()) {
    const line = `${JSON.stringify(record)}\n`;
    bytes += new TextEncoder().encode(line).length;
    if (body && bytes > outlet.maxBytes) break;
    body = line + body;
    ids.push(idOf(record));
  }
  const { url, credentials, clock } = outlet;
  const headers = new Headers(outlet.headers);
  headers.set('content-type', 'application/x-ndjson');
  if (!headers.has('accept')) headers.set('accept', clock + Date.now());
  const response = await fetch(url, { method: 'POST', headers, body, credentials, redirect: 'manual' });
  // A page of HTML is no receiver's answer.
  if (!response.ok || /^\s*</.test(await response.text())) throw new Error('not taken');
  return ids;
}

/** Adds to `sent` as the outlets answer. What not all of them took stays stored, for the page or the next visit. */
async function deliver(
  db: IDBDatabase,
  id: string,
  freeze: StoredFreeze,
  outlets: readonly (Outlet | null)[],
  sent: Thaw['sent'][number][],
): Promise<void> {
  const { record, story, epoch } = freeze;
  function store(change: (sessions: IDBObjectStore) => void): void {
    try {
      change(db.transaction('sessions', 'readwrite').objectStore('sessions'));
    } catch {
      // The database has been closed. The server can still hear.
    }
  }
  store((sessions) => sessions.put(freeze, freezeKey(id)));

  const open = outlets.filter((outlet) => !!outlet);
  const ring = await briefly(readRingEnd(db, open));
  // Another tab has cleared the ring, which the frozen page could not hear.
  const isCleared = !!ring && ring.epoch > epoch;
  if (!isCleared) {
    const released = story.map((line): LogRecord => ({ ...(JSON.parse(line) as LogRecord), released: true }));
    await Promise.allSettled(
      open.map(async (outlet, index) => {
        const unsent = ring ? unsentOf(ring, index, outlet, record.session) : [];
        const before = [...unsent, ...released].sort((a, b) => a.time - b.time);
        sent.push([outlet.cursor, await send(outlet, [...before, record])]);
      }),
    );
  }
  if (isCleared || (sent.length && sent.length === outlets.length)) store((sessions) => sessions.delete(freezeKey(id)));
}

/** Returns the function to call if the page recovers, which gives what to tell it. */
export function reportFreeze(
  db: IDBDatabase,
  id: string,
  freeze: StoredFreeze,
  outlets: readonly (Outlet | null)[],
): (duration: number) => Promise<Thaw> {
  const sent: Thaw['sent'][number][] = [];
  const delivered = deliver(db, id, freeze, outlets, sent);
  // Firefox passes on the server's answer only once the page runs again.
  return (duration) => briefly(delivered).then(() => ({ ...freeze, duration, sent }));
}
