// A saved place in the ring, for delivery.

import type { LogRecord } from '../core/index.js';
import type { Cursor, RingWatcher, CursorRange } from '../core/for/sinks.js';
import { isSameRecord, lastOf, parseRecord, together } from '../core/internal.js';
import type { Contents } from './contents.js';
import { type Database, hasIndexedDb } from './database.js';
import { createLease, type Place } from './lease.js';
import type { Reader } from './reader.js';
import { follow, groupOf, type Offer, type Unstored } from './ring-group.js';

type Take = (record: LogRecord) => boolean;

interface Parts {
  readonly name: string;
  readonly database: Database;
  readonly reader: Reader;
  readonly writer: Unstored;
  readonly settle: () => Promise<boolean>;
}

const EMPTY: CursorRange = { lost: 0, more: 0, pass() {} };

export function createCursor(parts: Parts, key: string, watcher: RingWatcher, wake?: () => void): Cursor {
  const { name, database, reader, settle } = parts;
  const group = groupOf(name);
  const lease = createLease(database, key);
  let settling: Promise<boolean> | undefined;
  /** Of the ring objects in this page that may have records only in memory. */
  const writers = new Set([parts.writer, ...group.writers]);
  /** For each, the number of the last line that was passed while it was only in memory. */
  const passed = new WeakMap<Unstored, number>();
  const placeIn = (writer: Unstored): number => Math.max(passed.get(writer) ?? 0, writer.settled);
  const unsentIn = (writer: Unstored): Unstored['pending'] => {
    const place = placeIn(writer);
    return writer.pending.filter((line) => line.number > place);
  };

  /** The position of the next record, if the one before it is still in the ring. */
  async function find({ position, after }: Place, contents: Contents): Promise<number | undefined> {
    if (!after) return undefined;
    for await (const [record, at] of reader.walk(false, position - 1, contents)) {
      if (isSameRecord(record, after)) return at + 1;
      break;
    }
    for await (const [record, at] of reader.walk(true, undefined, contents))
      if (isSameRecord(record, after)) return at + 1;
    return undefined;
  }

  async function stored(take: Take, peeks?: boolean): Promise<CursorRange | undefined> {
    const place = await lease.look(peeks);
    if (!place) return undefined;
    const contents = await reader.contents();
    const found = await find(place, contents);
    const from = found ?? Math.min(Math.max(place.position, contents.cleared), contents.start);
    let position = from;
    let last: LogRecord | undefined;
    let lost = 0;
    let more = 0;
    for await (const [record, at] of reader.walk(false, from, contents)) {
      if (!take(record)) {
        more = contents.end - at;
        break;
      }
      lost += at - position;
      position = at + 1;
      last = record;
    }
    if (!last && !more && position >= contents.start) return EMPTY;
    if (place.retryAfter) return { ...EMPTY, more, retryAfter: place.retryAfter };
    if (!last && !more) lost = (position = contents.start) - from;
    const after = last ? { source: last.source, seq: last.seq } : found ? place.after : undefined;
    const wasCleared = async (): Promise<boolean> => {
      const { cleared, epoch } = await reader.contents().catch(() => contents);
      return cleared !== contents.cleared || epoch !== contents.epoch;
    };
    return (await lease.claim()) ? { lost, more, wasCleared, pass: () => lease.save({ position, after }) } : undefined;
  }

  /** What is only in this tab's memory needs no lease. It is sent again if it is stored after all. */
  function unstored(take: Take, writer: Unstored, waiting: number): CursorRange {
    const lines = unsentIn(writer);
    const lost = Math.max(0, lines[0]!.number - 1 - placeIn(writer));
    let count = 0;
    for (const { text } of lines) {
      const record = parseRecord(text);
      if (record && !take(record)) break;
      count++;
    }
    return { lost, more: waiting - count, pass: () => count && passed.set(writer, lines[count - 1]!.number) };
  }

  function offer(offered?: Offer): void {
    if (offered) (group.offers ??= new Map()).set(lease, offered);
    else group.offers?.delete(lease);
    for (const follower of group.followers) follower.offered?.();
  }

  return {
    offer,
    startsEmpty: !hasIndexedDb() && [...writers].every((writer) => !writer.pending.length),
    async next(take, peeks) {
      // Once, so that what has passed maxAge since the last visit is not sent.
      await (settling ??= settle());
      await group.clearing;
      let healthy = true;
      for (const writer of [...writers]) {
        if (!(await writer.flush()) || writer.offline) healthy = false;
        if (writer !== parts.writer && !unsentIn(writer).length) writers.delete(writer);
      }
      if (healthy) return stored(take, peeks);
      const range = database.current ? await stored(take, peeks).catch(() => EMPTY) : EMPTY;
      const behind = [...writers].filter((writer) => unsentIn(writer).length);
      const waiting = behind.flatMap(unsentIn).length;
      return range === EMPTY && waiting
        ? unstored(take, behind[0]!, waiting)
        : range && { ...range, more: range.more + waiting };
    },
    release: (ms) => lease.release(ms),
    close: together(
      offer,
      follow(name, {
        written(record, size, writer) {
          writers.add(writer);
          watcher(record, size);
        },
        cleared(certain) {
          if (certain) for (const writer of writers) passed.set(writer, lastOf(writer.pending)?.number ?? 0);
          watcher();
        },
        stored: () => wake?.(),
      }),
    ),
  };
}
