// The door for whatever was not made under the configuration in force: a worker's record, or one that had to wait.

import { refill, type Worded } from '../record/message.js';
import type { Draft, LogRecord } from '../record/record.js';
import { copyError } from '../sanitize/copy-error.js';
import { copyText } from '../sanitize/copy-text.js';
import { copyFields, createCopier } from '../sanitize/copy.js';
import { cleanUrl } from '../sanitize/url.js';
import type { Settings, Shared } from './contract.js';

/** A record or a note, as it would be had it been made under these settings. */
export function redactAgain<Part extends Worded>(part: Part, { redactor, redactsMore }: Settings): Part {
  // Whoever made it had the built-in rules.
  if (!redactsMore) return part;
  const { template, ...rest } = part;
  const copy = {
    ...rest,
    // A message that was filled in from fields may have a secret that only they can reveal.
    message: template ?? part.message,
    fields: copyFields(part.fields, {}, createCopier(redactor)),
  } as Part;
  if (part.error) copy.error = { ...copyError(part.error, createCopier(redactor)), name: part.error.name };
  refill(copy, template !== undefined, redactor);
  return copy;
}

/** Gives a record this configuration's redaction and app-wide fields. */
export function adopt({ config: { settings, fields } }: Shared, given: LogRecord): LogRecord {
  const record: Draft = redactAgain(fields ? { ...given, fields: { ...fields, ...given.fields } } : given, settings);
  if (!settings.redactsMore) return record;
  const { notes, page, site } = record;
  const cleanPlace = (url: string): string => copyText(cleanUrl(url, settings.redactor), settings.redactor);
  if (notes) record.notes = notes.map((note) => redactAgain(note, settings));
  if (typeof page?.url === 'string') record.page = { ...page, url: cleanPlace(page.url) };
  if (typeof site?.file === 'string') record.site = { ...site, file: cleanPlace(site.file) };
  return record;
}
