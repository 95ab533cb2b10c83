import { fillMessage } from './draft.js';
import type { Draft, LogRecord } from './record.js';
import { copyError, copyFields, copyText, createCopier } from './snapshot.js';
import type { Realm } from './state.js';

/** Gives a record made earlier, or in another realm, this configuration's redaction and app-wide fields. */
export function adopt(realm: Realm, record: LogRecord): LogRecord {
  const { redactor, redactsMore } = realm.settings;
  const { fields } = realm;
  if (!redactsMore) return fields ? { ...record, fields: { ...fields, ...record.fields } } : record;
  const again = <Part extends Pick<LogRecord, 'message' | 'fields'>>(part: Part, under = {}): Part => ({
    ...part,
    message: copyText(part.message, redactor),
    fields: copyFields(part.fields, { ...under }, createCopier(redactor)),
  });
  const copy: Draft = again(record, fields);
  if (record.error) copy.error = copyError(record.error, createCopier(redactor));
  if (record.notes) copy.notes = record.notes.map((note) => again(note));
  if (record.template) {
    // The message was filled in from fields that may be secret now.
    copy.message = copyText(record.template, redactor);
    fillMessage(realm, copy);
  }
  return copy;
}
