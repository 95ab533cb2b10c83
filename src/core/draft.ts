import type { Level } from './level.js';
import type { Draft, JsonObject } from './record.js';
import { copyText } from './snapshot.js';
import type { Realm } from './state.js';
import { fillTemplate } from './template.js';

/** Numbers a new record. Its message and fields must be copies already. */
export function createDraft(realm: Realm, level: Level, logger: string, message: string, fields: JsonObject): Draft {
  const record: Draft = { time: Date.now(), level, logger, message, fields, source: realm.source, seq: realm.seq++ };
  if (realm.session) record.session = realm.session;
  return record;
}

export function fillMessage(realm: Realm, record: Draft): void {
  const filled = record.message.includes('{') ? fillTemplate(record.message, record.fields, record.error) : undefined;
  if (filled === undefined) return;
  record.template = record.message;
  // Harmless parts can add up to a secret, as in 'Bearer {value}'.
  record.message = copyText(filled, realm.settings.redactor);
}
