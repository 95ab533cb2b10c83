// Where a collector puts records: in files, with another receiver, or in sinks.

import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { checkFlag, now, parseRecord, report } from '../../core/internal.js';
import { protocolOf } from '../../http/formats.js';
import { send } from '../../http/send.js';
import type { TargetSettings } from '../../http/target-options.js';
import { openRotatingFile } from '../files/rotating-file.js';
import { clickhouseDestination } from './clickhouse.js';
import { type CollectorFileOptions, type CollectorSettings, DEFAULT_PATH } from './options.js';
import { Refusal } from './refusal.js';
import { sinkDestination } from './sink-destination.js';
import type { Destination } from './destination.js';

/** How much of the file is read at the start, to know the repeats of what came just before a restart. */
const TAIL_BYTES = 4 * 2 ** 20;
const WARNING_INTERVAL = 3_600_000;

function readTail(path: string): string {
  const { size } = statSync(path);
  const tail = Buffer.alloc(Math.min(size, TAIL_BYTES));
  const fd = openSync(path, 'r');
  try {
    return tail.toString('utf8', 0, readSync(fd, tail, 0, tail.length, size - tail.length));
  } finally {
    closeSync(fd);
  }
}

function fileDestination(options: CollectorFileOptions): Destination {
  const onError = (error: unknown): void => report('collector', 'Rotation failed: {error}', { error });
  const { path = DEFAULT_PATH, fsync = false } = options;
  checkFlag(fsync, 'createCollector.file.fsync');
  let deletedEarly = 0;
  let nextWarning = -Infinity;
  function onDeletedEarly(file: string, age: number): void {
    deletedEarly++;
    if (now() < nextWarning) return;
    nextWarning = now() + WARNING_INTERVAL;
    const message =
      'Rotation deleted {file}, whose last record was only {minutes} minutes old. Raise maxBackups or maxBytes, or lower maxSenderBytes';
    report('collector', message, { file, minutes: Math.floor(age / 60_000) });
  }
  const file = openRotatingFile(path, options, { option: 'createCollector.file', onError, onDeletedEarly });
  return {
    name: 'file',
    deletedEarly: () => deletedEarly,
    store(entries, outcome) {
      const lines = entries.map(({ line }) => `${line}\n`);
      let done = 0;
      file.append(lines, (count) => {
        if (fsync) file.sync();
        outcome.stored(entries.slice(done, (done += count)).map((entry) => entry.record));
      });
    },
    recent: () =>
      readTail(file.path)
        .split('\n')
        .flatMap((line) => parseRecord(line) ?? []),
    close: () => file.close(),
  };
}

function relayDestination(target: TargetSettings): Destination {
  const protocol = protocolOf(target);
  return {
    name: 'relay',
    async store(entries, outcome) {
      const records = entries.map((entry) => entry.record).filter((record) => protocol.wants?.(record) !== false);
      let refused = 0;
      let isFinal = false;
      await send(target, protocol, records, (settled, count, reason, final = false) => {
        refused += count;
        isFinal ||= final;
        // An answer need not say which records were refused, and a repeat of those must not be acknowledged.
        if (!count) return outcome.stored(settled);
        outcome.refused(count);
        report('collector', 'The backend refused {refused} records: {reason}', { refused: count, reason });
      });
      // A sender who heard that all were refused would send them again, which OTLP forbids after a partial success.
      if (!refused || (isFinal && refused === entries.length)) return;
      throw new Refusal(422, `The backend refused ${refused} of ${entries.length} records.`);
    },
  };
}

export function openDestinations({ file, relay, sinks }: CollectorSettings): Destination[] {
  return [
    ...(file ? [fileDestination(file)] : []),
    ...(relay ? [(relay.isClickhouse ? clickhouseDestination : relayDestination)(relay)] : []),
    ...sinks.map(sinkDestination),
  ];
}
