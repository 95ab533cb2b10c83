// Finds the app-wide fields of each session, so that they are printed once and not on every line.

import type { Json, JsonObject, LogRecord } from '../../core/index.js';
import { sessionOf, sourceOf } from '../../read/records.js';
import { isSame } from '../tasks/fields.js';

interface Usage {
  /** The first record that had the field. */
  readonly first: LogRecord;
  since: number;
  value: Json;
  count: number;
  changes: number;
  /** It was seen outside the task of its first record, with another message. */
  spread: boolean;
  /** The time of the latest record that lacked it. */
  missed: number;
}

interface Session {
  readonly usages: Map<string, Usage>;
  count: number;
  latest: number;
  printed: JsonObject;
}

export interface SessionFields {
  learn(record: LogRecord): void;
  /** The fields that need no printing on this record, and whether they need a heading first. */
  take(record: LogRecord): { fields: JsonObject; isNew: boolean };
}

/** App-wide fields come first in a record, so those further on are not looked at. */
const MAX_FIELDS = 32;

/** A record does not say which of its fields are app-wide. They are those that every record has from some time on. */
const isAppWide = ({ since, count, changes, spread, missed }: Usage, session: Session): boolean =>
  spread && missed < since && changes * 3 < count && (count * 2 > session.count || count >= 20);

const kindOf = ({ template, message }: LogRecord): string => template ?? message;

export function createSessionFields(maxSessions: number): SessionFields {
  const sessions = new Map<string, Session>();
  return {
    learn(record) {
      const id = sessionOf(record);
      if (id === undefined) return;
      let session = sessions.get(id);
      if (!session) {
        sessions.set(id, (session = { usages: new Map(), count: 0, latest: -Infinity, printed: {} }));
        if (sessions.size > maxSessions) sessions.delete(sessions.keys().next().value!);
      }
      const { fields, time, task, logger } = record;
      // The toolkit's own reports, and a worker's first records, can lack them.
      const mayLack = logger.startsWith('hindlog.');
      for (const [key, usage] of session.usages) {
        if (Object.hasOwn(fields, key)) {
          usage.count++;
          usage.since = Math.min(usage.since, time);
          usage.spread ||= (task === undefined || task !== usage.first.task) && kindOf(record) !== kindOf(usage.first);
          if (!isSame(usage.value, fields[key])) [usage.value, usage.changes] = [fields[key]!, usage.changes + 1];
        } else if (!mayLack && sourceOf(record) === usage.first.source) usage.missed = Math.max(usage.missed, time);
      }
      for (const key in fields) {
        if (session.usages.size >= MAX_FIELDS) break;
        if (session.usages.has(key)) continue;
        const [value, missed] = [fields[key]!, session.latest];
        session.usages.set(key, { first: record, since: time, value, count: 1, changes: 0, spread: false, missed });
      }
      session.count++;
      if (!mayLack) session.latest = Math.max(session.latest, time);
    },
    take(record) {
      const session = sessions.get(sessionOf(record)!);
      if (!session) return { fields: {}, isNew: false };
      const wide: [string, Json][] = [];
      for (const field of Object.entries(record.fields)) {
        const usage = session.usages.get(field[0]);
        if (!usage || !isAppWide(usage, session)) break;
        wide.push(field);
      }
      const isNew = wide.some(([key, value]) => !isSame(value, session.printed[key]));
      if (isNew) session.printed = { ...session.printed, ...Object.fromEntries(wide) };
      return { fields: session.printed, isNew };
    },
  };
}
