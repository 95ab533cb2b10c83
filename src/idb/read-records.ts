// What `read()` and `export()` give: the stored records, and those that are still only in memory.

import type { LogRecord, ReadOptions } from '../core/index.js';
import { type parseReadOptions, selectRecords } from '../core/for/sinks.js';
import { isSameRecord, outsideZone, parseRecord, toJson } from '../core/internal.js';
import type { Bounds } from './compact.js';
import type { Reader } from './reader.js';
import type { RingGroup, Unstored } from './ring-group.js';

interface Parts {
  readonly group: RingGroup;
  readonly reader: Reader;
  readonly writer: Unstored;
  readonly bounds: Bounds;
  readonly settle: () => Promise<boolean>;
  readonly unavailable: (error: unknown) => void;
}

type Selection = ReturnType<typeof parseReadOptions>;

function unstored({ writer, bounds }: Parts): LogRecord[] {
  const records = writer.pending.flatMap((line) => parseRecord(line.text) ?? []);
  const fresh = records.findIndex(({ time }) => time >= Date.now() - bounds.maxAge);
  return fresh < 0 ? [] : records.slice(fresh);
}

async function* stored(
  { reader, unavailable }: Parts,
  reverse: boolean,
  after: ReadOptions['after'],
  except: LogRecord[],
): AsyncGenerator<LogRecord> {
  // A write that was unanswered when the read began may land during it.
  const known = new Set(except.map(({ source, seq }) => `${seq} ${source}`));
  try {
    for await (const record of reader.read(reverse, after)) {
      if (!known.size || !known.has(`${record.seq} ${record.source}`)) yield record;
    }
  } catch (error) {
    unavailable(error);
  }
}

async function* read(parts: Parts, { reverse, limit, after }: Selection): AsyncGenerator<LogRecord, void> {
  const { group, writer, settle } = parts;
  const recent = (await settle()) && !writer.offline ? [] : unstored(parts);
  const { clears } = group;
  await group.clearing;
  const afterRecent = after && recent.some((record) => isSameRecord(record, after));
  const inMemory = selectRecords(recent, { reverse, limit, after });
  const onDisk = afterRecent && !reverse ? [] : stored(parts, reverse, afterRecent ? undefined : after, recent);
  if (!limit) return;
  for (const part of reverse ? [inMemory, onDisk] : [onDisk, inMemory]) {
    for await (const record of part) {
      if (group.clears !== clears) return;
      yield record;
      if (!--limit) return;
    }
  }
}

/** A clear ends the read. */
export function readRecords(parts: Parts, selection: Selection): AsyncGenerator<LogRecord, void> {
  const records = read(parts, selection);
  const next = records.next.bind(records);
  // Each step runs in the zone of whoever asks for it.
  if ('Zone' in globalThis) records.next = () => outsideZone(next);
  return records;
}

export async function exportRecords(records: AsyncIterable<LogRecord>): Promise<Blob> {
  const parts: Blob[] = [];
  let text = '';
  for await (const record of records) {
    text += `${toJson(record)}\n`;
    if (text.length < 1_000_000) continue;
    parts.push(new Blob([text]));
    text = '';
  }
  return new Blob([...parts, text], { type: 'application/x-ndjson' });
}
