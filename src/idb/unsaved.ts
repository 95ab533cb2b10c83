// A page can end before its database opens, and a browser may abandon the writes of a page that has ended.
// localStorage is written at once, so it keeps a copy of what is not known to be stored.

import { getMany } from 'idb-keyval';
import type { LogRecord } from '../core/index.js';
import { Backlog } from '../core/for/sinks.js';
import { lastOf, parseRecord, randomHex } from '../core/internal.js';
import { lineOf, putChunks, type RecordLine } from './format.js';
import { keysOf, removeKeys, withStorage } from './local-storage.js';
import { revise } from './revise.js';

/** In bytes, for all the pages of a ring. localStorage is small, and the app's. */
const MAX_BYTES = 200_000;

/** `ended` is when the last of these pages ended, and `cut` counts the lines that did not fit. */
function read(keys: string[]): { lines: RecordLine[]; ended: number; cut: number } {
  const lines = new Map<string, RecordLine>();
  let ended = 0;
  let cut = 0;
  for (const key of keys) {
    const [header, ...texts] = (withStorage((storage) => storage.getItem(key)) ?? '').split('\n');
    const [time, count] = header!.split(' ').map(Number);
    ended = Math.max(ended, time || 0);
    cut += count || 0;
    for (const text of texts) {
      const record = parseRecord(text);
      if (record) lines.set(text, lineOf(record, text));
    }
  }
  return { lines: [...lines.values()], ended, cut };
}

/** Adds to what earlier pages left. Returns false if localStorage would not take it. */
export function keepUnsaved(ring: string, lines: readonly RecordLine[]): boolean {
  const keys = keysOf('unsaved', ring);
  const earlier = read(keys);
  const all = new Backlog<RecordLine>();
  all.putBack([...earlier.lines, ...lines]);
  // The last line stays, because it tells whether all before it were stored.
  const { length } = all.shed(Infinity, MAX_BYTES, (line) => (line === lastOf(lines) ? Infinity : line.rank));
  const cut = earlier.cut + length;
  const now = Date.now();
  return !!withStorage((storage) => {
    // A new key each time, so that a tab which is restoring the old ones removes only what it has seen.
    const key = `hindlog:unsaved:${ring}:${now.toString(16)}${randomHex(8)}`;
    storage.setItem(key, [`${now} ${cut}`, ...all.lines.map((line) => line.text)].join('\n'));
    removeKeys(keys);
    return true;
  });
}

/** Moves into the ring the copied lines that it lacks and that are not too old. Tabs that open together add them once. */
export async function restoreUnsaved(
  db: IDBDatabase,
  ring: string,
  maxAge: number,
  cutNotice: (count: number) => LogRecord,
): Promise<void> {
  const keys = keysOf('unsaved', ring);
  if (!keys.length) return;
  const { lines, ended, cut } = read(keys);
  const oldest = Math.min(...lines.map((line) => line.time));
  await revise(db, async ({ contents: { heads, epoch }, chunks, changes }) => {
    const ids = heads.filter((head) => head.latest >= oldest && head.first <= ended).map((head) => head.id);
    const stored = new Set((await getMany<unknown>(ids, chunks)).flatMap((text) => String(text).split('\n')));
    const missing = lines.filter((line) => !stored.has(line.text));
    // A clear that lies in the future means that the clock was set back, and then it says nothing about these times.
    const since = Math.max(Date.now() - maxAge, epoch <= Date.now() ? epoch : 0);
    const fresh = missing.filter((line) => line.time >= since);
    if (cut && (missing.length || !lines.length)) fresh.push(lineOf(cutNotice(cut)));
    if (fresh.length) changes.push((transaction) => putChunks(transaction, fresh, epoch));
  });
  removeKeys(keys);
}
