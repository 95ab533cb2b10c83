import type { Level } from './level.js';
import type { Draft, JsonObject } from './record.js';
import { copyText } from './snapshot.js';
import type { Realm, SpanIds } from './state.js';
import { fillTemplate } from './template.js';

/** Numbers a new record. Its message and fields must be copies already. */
export function createDraft(realm: Realm, level: Level, logger: string, message: string, fields: JsonObject): Draft {
  const { source, session } = realm;
  const time = Date.now();
  const seq = realm.seq++;
  // Two literals, because a key added afterwards costs a second allocation.
  return session
    ? { time, level, logger, message, fields, source, seq, session }
    : { time, level, logger, message, fields, source, seq };
}

/** The same for an action's own record, with its further keys in the one allocation. */
export function createActionDraft(
  realm: Realm,
  {
    level,
    logger,
    message,
    fields,
    status,
  }: Required<Pick<Draft, 'level' | 'logger' | 'message' | 'fields' | 'status'>>,
  { task, action }: SpanIds,
): Draft {
  const { source, session } = realm;
  const time = Date.now();
  const seq = realm.seq++;
  return session
    ? { time, level, logger, message, fields, source, seq, session, task, action, status }
    : { time, level, logger, message, fields, source, seq, task, action, status };
}

export function fillMessage(realm: Realm, record: Pick<Draft, 'message' | 'template' | 'fields' | 'error'>): void {
  const filled = record.message.includes('{') ? fillTemplate(record.message, record.fields, record.error) : undefined;
  if (filled === undefined) return;
  record.template = record.message;
  // Harmless parts can add up to a secret, as in 'Bearer {value}'.
  record.message = copyText(filled, realm.settings.redactor);
}
