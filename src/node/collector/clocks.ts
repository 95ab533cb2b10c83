// Corrects the times of records from a device whose clock is wrong.
//
// The sender's clock is only known to within the time that its request took. So the correction is in whole minutes,
// which gives all of a session's batches the same one, whichever collector each reaches, and keeps their order.

import type { Json, JsonObject, LogRecord } from '../../core/index.js';
import { isObject } from '../../core/internal.js';
import { type Entry, entryOf } from './batch.js';
import { RecentMap } from './recent-map.js';

const MINUTE = 60_000;
const MAX_SESSIONS = 20_000;
/** Ours are far shorter, but senders choose. */
const MAX_ID_LENGTH = 200;
/** The earliest time that a Date, and so a record, can have. */
const MIN_TIME = -8.64e15;
/** Their fields say when a page or worker was last seen, and when its open actions began. */
const REPORTS = new Set(['hindlog.crash', 'hindlog.freeze', 'hindlog.worker']);

function shiftReport(fields: JsonObject, shift: number): JsonObject {
  const { lastSeen, actions } = fields;
  const shiftAction = (action: Json): Json =>
    isObject(action) && typeof action.time === 'number' ? { ...action, time: action.time + shift } : action;
  return {
    ...fields,
    ...(typeof lastSeen === 'number' && { lastSeen: lastSeen + shift }),
    ...(Array.isArray(actions) && { actions: (actions as Json[]).map(shiftAction) }),
  };
}

function withTime(record: LogRecord, time: number): LogRecord {
  const fields = REPORTS.has(record.logger) ? shiftReport(record.fields, time - record.time) : record.fields;
  return { ...record, time, fields, deviceTime: record.deviceTime ?? record.time };
}

/** `sent` is the time on the sender's clock as the request left, and `received` that on ours as it came. */
export type CorrectTimes = (entries: Entry[], sent: number, received: number) => Entry[];

export function createClockCorrector(): CorrectTimes {
  const offsets = new RecentMap<number>(MAX_SESSIONS);

  /** A session keeps its offset while that is close, or an error near half a minute would round now up and now down. */
  function offsetOf(session: string, measured: number): number {
    const rounded = Math.round(measured / MINUTE) * MINUTE;
    if (session.length > MAX_ID_LENGTH) return rounded;
    return offsets.update(session, (known = rounded) => (Math.abs(known - measured) < MINUTE ? known : rounded));
  }

  return (entries, sent, received) => {
    let lastSession: string | undefined;
    let offset = 0;
    return entries.map((entry) => {
      const { record } = entry;
      const session = record.session ?? record.source;
      if (session !== lastSession) offset = offsetOf(session, received - sent);
      lastSession = session;
      const corrected = Math.max(record.time + offset, MIN_TIME);
      // The clock has been set back since the record was made, by how much nobody knows.
      const time = corrected > received + MINUTE ? received : corrected;
      return time === record.time ? entry : entryOf(withTime(record, time));
    });
  };
}
