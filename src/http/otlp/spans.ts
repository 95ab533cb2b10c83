// A span is made when its action ends, or when a crash report says that it never will.

import type { JsonObject, LogRecord } from '../../core/index.js';
import { isObject, randomHex, RANK } from '../../core/internal.js';
import type { Protocol } from '../protocol.js';
import { commonAttributes, exceptionAttributes } from './attributes.js';
import { type Attributes, hexId, keyValues, nanos } from './values.js';

const SPAN_KIND_INTERNAL = 1;
const STATUS_ERROR = 2;
const MAX_STARTS = 2000;
/** Tabs store their records in turns, so the ring is only roughly in the order of time. */
const DISORDER = 60_000;

/** An action's last record, real or made up. */
export interface Ending extends LogRecord {
  /** Why it never ended. */
  readonly unfinished?: string;
}

/** The last records that the actions of a dead page or worker would have had. */
function unfinished(report: LogRecord): Ending[] {
  const { actions, lastSeen, session, release } = report.fields;
  return (Array.isArray(actions) ? (actions as unknown[]) : []).filter(isObject).map((open) => {
    const text = (key: string, otherwise: string): string => (typeof open[key] === 'string' ? open[key] : otherwise);
    const end = typeof lastSeen === 'number' ? lastSeen : report.time;
    const began = typeof open.time === 'number' ? open.time : end;
    return {
      ...report,
      ...(typeof session === 'string' && { session }),
      time: Math.max(began, end),
      duration: Math.max(0, end - began),
      logger: text('logger', report.logger),
      message: text('type', 'unknown'),
      source: text('source', report.source),
      task: text('task', ''),
      action: text('action', ''),
      parent: text('parent', ''),
      fields: { ...(release !== undefined && { release }), ...(isObject(open.fields) && (open.fields as JsonObject)) },
      // A page that died hidden is reported at `warn`, since it may only have been discarded.
      status: RANK[report.level] >= RANK.error ? 'failed' : 'succeeded',
      unfinished: report.message,
    };
  });
}

export function endingsOf(record: LogRecord): Ending[] {
  const { logger, status } = record;
  // The record that tests a receiver must be something that this one takes.
  if (record.source.startsWith('probe-') && logger === 'hindlog.http')
    return [{ ...record, task: randomHex(32), action: randomHex(16) }];
  const isReport = logger === 'hindlog.crash' || logger === 'hindlog.worker';
  const endings = isReport ? unfinished(record) : status && status !== 'started' ? [record] : [];
  return endings.filter(({ task, action }) => hexId(task, 32) && hexId(action, 16));
}

function span(record: Ending, start: LogRecord | undefined): object {
  const { time, duration = 0, notes = [], cancelled, unfinished } = record;
  // Backends count a span's exceptions as errors.
  const error = cancelled ? undefined : record.error;
  const event = (at: number, name: string, attributes: Attributes): object => ({
    timeUnixNano: nanos(at),
    name,
    attributes: keyValues(attributes),
  });
  const failed = record.status === 'failed' && !cancelled;
  return {
    traceId: record.task,
    spanId: record.action,
    parentSpanId: hexId(record.parent, 16) ?? hexId(start?.parent, 16),
    name: record.message,
    kind: SPAN_KIND_INTERNAL,
    startTimeUnixNano: nanos(time - duration),
    endTimeUnixNano: nanos(time),
    attributes: keyValues(start?.fields, record.fields, commonAttributes(record), {
      'error.type': failed ? (error?.name ?? '_OTHER') : undefined,
      'hindlog.unfinished': unfinished === undefined ? undefined : true,
    }),
    events: [
      ...notes.map((note) => event(time - duration + note.elapsed, note.message, note.fields)),
      ...(error ? [event(time, 'exception', exceptionAttributes(error))] : []),
    ],
    // Some receivers refuse an empty one.
    status: failed ? { code: STATUS_ERROR, message: unfinished ?? error?.message ?? '' } : undefined,
  };
}

/**
 * An action's inputs are on its first record, so those are remembered, or found again in the ring. A relay has no ring,
 * and has only the last MAX_STARTS that it saw.
 */
export function createSpans(): Required<Pick<Protocol, 'wants' | 'lookBack' | 'forget'>> & {
  spanOf: (ending: Ending) => object;
} {
  const starts = new Map<string | undefined, LogRecord>();
  return {
    spanOf: (ending) => span(ending, starts.get(ending.action)),
    forget: () => starts.clear(),
    wants(record) {
      if (record.status === 'started' && starts.set(record.action, record).size > MAX_STARTS)
        starts.delete(starts.keys().next().value);
      return !!endingsOf(record).length;
    },
    async lookBack(batch, ring, see) {
      const lacking = batch.flatMap(endingsOf).filter(({ action }) => !starts.has(action));
      if (!lacking.length) return;
      const sought = new Set(lacking.map(({ action }) => action));
      const since = lacking.reduce((first, { time, duration = 0 }) => Math.min(first, time - duration), Infinity);
      for await (const record of ring.read({ reverse: true })) {
        if (record.status === 'started' && sought.delete(record.action)) see(record);
        if (!sought.size || (!record.released && record.time < since - DISORDER)) return;
      }
    },
  };
}
