import type { LogRecord, Sink } from '../../core/index.js';
import { applyFilters } from '../../core/for/sinks.js';
import { RANK, rankOf, withTimeout } from '../../core/internal.js';
import { confirmedWriteOf, Undeliverable } from '../sinks/confirm.js';
import { BACKEND_TIMEOUT } from './options.js';
import { Refusal } from './refusal.js';
import type { Destination, Outcome } from './destination.js';

/** A record is stored once its write and then the sink's flush have succeeded, or if the sink does not want it. */
export function sinkDestination(sink: Sink, index: number): Destination {
  const confirmedWrite = confirmedWriteOf(sink);

  async function write(record: LogRecord): Promise<void> {
    if (sink.level !== undefined && RANK[record.level] < rankOf(sink.level, "a sink's level")) return;
    const passed = sink.filters ? applyFilters(sink.filters, record) : record;
    if (passed) await (confirmedWrite ? confirmedWrite(passed) : sink.write(passed));
  }

  async function writeAll(records: LogRecord[], outcome: Outcome): Promise<void> {
    const results = await Promise.allSettled(records.map(write));
    if (!confirmedWrite) await sink.flush?.();
    outcome.stored(records.filter((_, index) => results[index]!.status === 'fulfilled'));
    const failures = results.filter((result) => result.status === 'rejected');
    const failure = failures.find(({ reason }) => !(reason instanceof Undeliverable));
    if (failure) throw failure.reason;
    if (!failures.length) return;
    outcome.refused(failures.length);
    throw new Refusal(422, `A sink refused ${failures.length} of ${records.length} records.`);
  }

  return {
    name: `sink-${index}`,
    store(entries, outcome) {
      const records = entries.map((entry) => entry.record);
      return withTimeout(writeAll(records, outcome), BACKEND_TIMEOUT);
    },
    close: () => sink.close?.(),
  };
}
