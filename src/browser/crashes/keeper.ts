// Keeps a page's crash entry in IndexedDB. It runs in the watchdog or else in the page, so it imports nothing of the core.

import type { LogRecord } from '../../core/index.js';
import { deleteEntry, type Part, partsOf, type SessionEntry } from './session-entry.js';

/** In characters. Chromium moves values past 64 KiB into files, which is slower. */
const MAX_PART = 60_000;
const MAX_TAIL = 12_000;
/** Parts keep records that have gone, until those take this much. */
const MAX_STALE = 150_000;
/** A request costs more than all the rest, so a page makes parts for few lines only at first, and then seldom. */
const FIRST_PARTS = 20;
const PART_INTERVAL = 2000;

/** What has changed in the page since the last update. */
export interface Update {
  /** Nothing that earlier updates said still holds. */
  readonly isWhole?: true | undefined;
  readonly entry: Partial<SessionEntry>;
  /** The held records that are new, each with its number. */
  readonly fresh: readonly (readonly [number, LogRecord])[];
  /** The numbers of those that no longer count. */
  readonly gone: readonly number[];
}

export interface Keeper {
  /** Undefined while the page is not recording. */
  readonly entry: SessionEntry | undefined;
  /** The held records as JSON, oldest first. */
  lines(): string[];
  /** With null, the page has stopped recording. */
  apply(update: Update | null): void;
  /** Brings the store up to date. */
  write(store: IDBObjectStore): void;
}

const sizeOf = (lines: Part): number => lines.reduce((sum, [, line]) => sum + line.length, 0);

export function createKeeper(id: string): Keeper {
  let entry: SessionEntry | undefined;
  /** The held records by number, each with the key of the part that has it. */
  const held = new Map<number, { readonly line: string; part?: number | undefined }>();
  /** The size of each stored part, by key. Undefined while it is not known what is stored. */
  let parts: Map<number, number> | undefined;
  let lastKey = 0;
  let lastPartTime = 0;

  /** Deletes the parts with no record that is still held. Returns the size of the records that have gone in the rest. */
  function prune(store: IDBObjectStore, stored: Map<number, number>): number {
    const used = new Set<number>();
    let stale = 0;
    for (const { line, part } of held.values()) {
      if (!part) continue;
      used.add(part);
      stale -= line.length;
    }
    for (const [key, size] of stored) {
      if (used.has(key)) {
        stale += size;
      } else {
        store.delete([id, key]);
        stored.delete(key);
      }
    }
    return stale;
  }

  function putParts(store: IDBObjectStore, lines: Part): void {
    for (let from = 0, to = 0; from < lines.length; from = to) {
      const key = ++lastKey;
      let size = 0;
      for (; to < lines.length && (!size || size + lines[to]![1].length <= MAX_PART); to++) {
        size += lines[to]![1].length;
        held.get(lines[to]![0])!.part = key;
      }
      store.put(lines.slice(from, to), [id, key]);
      parts!.set(key, size);
      lastPartTime = entry!.time;
    }
  }

  return {
    get entry() {
      return entry;
    },
    lines: () => entry?.held.map((number) => held.get(number)!.line) ?? [],
    apply(update) {
      if (!update || update.isWhole) {
        entry = parts = undefined;
        held.clear();
      }
      if (!update) return;
      for (const number of update.gone) held.delete(number);
      for (const [number, record] of update.fresh) held.set(number, { line: JSON.stringify(record) });
      // An old record comes back when newer ones leave it room.
      const numbers = [...held.keys()].sort((a, b) => a - b);
      entry = { ...entry, input: undefined, ...update.entry, held: numbers } as SessionEntry;
    },
    write(store) {
      if (!entry) return deleteEntry(store, id);
      if (!parts || prune(store, parts) > MAX_STALE) {
        store.delete(partsOf(id));
        parts = new Map();
        for (const each of held.values()) each.part = undefined;
      }
      const tail: [number, string][] = [];
      for (const [number, { line, part }] of held) if (!part) tail.push([number, line]);
      const isQuiet = lastKey < FIRST_PARTS || entry.time - lastPartTime > PART_INTERVAL;
      if (isQuiet || sizeOf(tail) > MAX_TAIL) putParts(store, tail.splice(0));
      store.put({ ...entry, tail }, id);
    },
  };
}
