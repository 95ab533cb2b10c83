// The answer to GET /metrics, in Prometheus's text format.

import type { Answer } from './exchange.js';
import type { StoreState } from './store.js';

export interface Measurements extends StoreState {
  readonly repeats: number;
  /** By status. */
  readonly refusals: ReadonlyMap<number, number>;
  readonly senders: number;
  readonly heldBytes: number;
}

type Samples = [labels: string, value: number][];

function metric(name: string, help: string, value: number | Samples): string {
  const samples: Samples = typeof value === 'number' ? [['', value]] : value;
  return [
    `# HELP hindlog_${name} ${help}\n`,
    `# TYPE hindlog_${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n`,
    ...samples.map(([labels, each]) => `hindlog_${name}${labels} ${each}\n`),
  ].join('');
}

export function answerMetrics(measured: Measurements): Answer {
  const byStatus: Samples = [...measured.refusals].map(([status, count]) => [`{status="${status}"}`, count]);
  const byDestination = (key: 'up' | 'failures' | 'refused'): Samples =>
    measured.destinations.map((each) => [`{destination="${each.name}"}`, Number(each[key])]);
  const text = [
    metric('records_total', 'Records that reached every destination.', measured.stored),
    metric('bytes_total', 'Bytes of the records that were stored, as JSON Lines.', measured.bytes),
    metric('repeats_total', 'Records dropped because they had come before.', measured.repeats),
    metric('refusals_total', 'Requests answered with an error.', byStatus),
    metric('destination_up', '0 if the last write to it failed.', byDestination('up')),
    metric('destination_failures_total', 'Writes that failed, whose records senders keep.', byDestination('failures')),
    metric('destination_refused_records_total', 'Records that it refused for good.', byDestination('refused')),
    metric('files_deleted_early_total', 'Files that rotation deleted sooner than expected.', measured.deletedEarly),
    metric('senders', 'Addresses whose allowance is remembered.', measured.senders),
    metric('held_bytes', 'Bytes in the requests under way.', measured.heldBytes),
  ].join('');
  const headers = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8', 'cache-control': 'no-store' };
  return { status: 200, headers, text };
}
