import { fillMessage } from '../record/create.js';
import type { Draft, LogRecord } from '../record/record.js';
import { fillSpecifiers, specifiersOf } from '../record/specifiers.js';
import { copyError, copyFields, copyText, createCopier } from '../sanitize/copy.js';
import type { Shared } from './contract.js';

/** Gives a record made earlier, or in a worker, this configuration's redaction and app-wide fields. */
export function adopt({ config }: Shared, record: LogRecord): LogRecord {
  const { redactor, redactsMore } = config.settings;
  const { fields } = config;
  if (!redactsMore) return fields ? { ...record, fields: { ...fields, ...record.fields } } : record;

  function again<Part extends Pick<Draft, 'message' | 'template' | 'fields' | 'error'>>(part: Part, under = {}): Part {
    const copy = {
      ...part,
      // A message that was filled in from fields may have a secret that only they can reveal.
      message: part.template ?? copyText(part.message, redactor),
      fields: copyFields(part.fields, { ...under }, createCopier(redactor)),
    };
    if (part.error) copy.error = { ...copyError(part.error, createCopier(redactor)), name: part.error.name };
    const hasValues = Array.isArray(copy.fields.moreArgs ?? copy.fields.args);
    if (part.template) (hasValues && specifiersOf(part.template).length ? fillSpecifiers : fillMessage)(copy, redactor);
    return copy;
  }
  return { ...again(record, fields), ...(record.notes && { notes: record.notes.map((note) => again(note)) }) };
}
