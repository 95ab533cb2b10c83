// The rules that the words of a message have for the values beside it: labels, placeholders and specifiers. They work
// on a finished copy, so a record gets the same ones whether it was made here, in a worker or under other rules.

import { copyText } from '../sanitize/copy-text.js';
import { areNames } from '../sanitize/keys.js';
import { MAX_TEXT } from '../sanitize/limits.js';
import type { ParsedMessage, Redactor } from '../sanitize/redact.js';
import { maybeSecret } from '../sanitize/secret-places.js';
import { REDACTED } from '../sanitize/text.js';
import type { Json, JsonObject } from '../util/json.js';
import { hasOwn } from '../util/language.js';
import type { Draft } from './record.js';
import { formatValue, specifiersOf, splitSpecifiers } from './specifiers.js';
import { fillTemplate, lookUp, parseMessage, placeholdersOf } from './template.js';

/** A record or a note. */
export type Worded = Pick<Draft, 'message' | 'template' | 'fields' | 'error'>;

const LABEL = /([\w -]+)[:=]\s*(?:%[sd])?$|^[\w-]+$/;

/** In console's style the argument before a value is its key, as in `log.debug('token:', token)`. */
export function hideLabelled<Value>(redactor: Redactor, label: unknown, value: Value): Value | string {
  if (typeof label !== 'string' || (typeof value !== 'string' && typeof value !== 'number')) return value;
  const [word, words] = LABEL.exec(label.slice(-40)) ?? [];
  const key = words ?? word;
  if (!key || !redactor.isSecret(key)) return value;
  const text = `${value}`.slice(0, 100);
  // A word by itself may only be a tag, as in `log.info('auth', 'session restored')`.
  if (!words && (text.includes(' ') || areNames(key, text))) return value;
  return redactor.clean(`${key}: ${text}`).startsWith(`${key}: ${REDACTED}`) ? REDACTED : value;
}

/** The field that has the arguments with no other place, and the values of specifiers before those. */
function argumentsOf(fields: JsonObject): { key: string; values: Json[] | undefined } {
  const key = 'moreArgs' in fields ? 'moreArgs' : 'args';
  return { key, values: Array.isArray(fields[key]) ? [...(fields[key] as Json[])] : undefined };
}

/** The argument after the message has become `fields.value`, the error or one of `args`. Others are all in `args`. */
export function hideLabelledValues(record: Worded, redactor: Redactor, isFormatted: boolean): void {
  const { message, fields, error } = record;
  const afterMessage = <Value>(value: Value): Value | string => hideLabelled(redactor, message, value);
  if (afterMessage(fields.value) !== fields.value) record.fields = { ...fields, value: REDACTED };
  if (error?.name === 'NonError' && afterMessage(error.value) !== error.value)
    record.error = { ...error, message: REDACTED, value: REDACTED };
  const { key, values } = argumentsOf(fields);
  if (!values) return;
  const firstFree = isFormatted ? specifiersOf(message).length : 0;
  const hide = (value: Json, at: number): Json =>
    hideLabelled(redactor, values[at - 1], at === firstFree ? afterMessage(value) : value);
  record.fields = { ...record.fields, [key]: values.map(hide) };
}

/** True if the words around a piece of a message make it a secret. */
function isHiddenAt(pieces: readonly string[], place: number, redactor: Redactor): boolean {
  const before = pieces
    .slice(Math.max(0, place - 10), place)
    .join('')
    .slice(-200);
  const around =
    before +
    pieces
      .slice(place, place + 3)
      .join('')
      .slice(0, 500);
  const start = pieces[place]!.slice(0, 30);
  const clean = redactor.clean(around);
  const occursLess = !!start && clean.split(start).length < around.split(start).length;
  // What has gone may be a part of a secret nearby that only reads the same.
  return occursLess && !clean.startsWith(redactor.clean(before) + start);
}

/** `fields` without the value that a placeholder names. What cannot be a secret stays, as it does under a secret key. */
function hideField(fields: JsonObject, name: string): JsonObject {
  const value = lookUp(name, fields);
  if (!maybeSecret(value)) return fields;
  if (hasOwn(fields, name)) return { ...fields, [name]: REDACTED };
  const [first, ...rest] = name.split('.') as [string, ...string[]];
  const inner = hideField(fields[first] as JsonObject, rest.join('.'));
  return { ...fields, [first]: Array.isArray(fields[first]) ? Object.values(inner) : inner };
}

/** The template may have lost a placeholder to redaction, as `token={t}` does. Its field is then the secret. */
function hideSwallowed(record: Worded, written: string, template: string): void {
  const kept = placeholdersOf(template);
  for (const name of placeholdersOf(written.slice(0, template.includes('…[cut: ') ? MAX_TEXT / 2 : 2 * MAX_TEXT))) {
    const at = kept.indexOf(name);
    if (at < 0) record.fields = hideField(record.fields, name);
    else kept.splice(at, 1);
  }
}

/** Redacts one text, and fills in its placeholders. There is a `template` only if any was filled. */
function fillText(
  record: Worded,
  written: string,
  redactor: Redactor,
  known?: ParsedMessage,
): Pick<Worded, 'message' | 'template'> {
  const { text, parts } = known ?? parseMessage(written, redactor);
  if (text !== written) hideSwallowed(record, written, text);
  const pieces = parts && fillTemplate(parts, record.fields, record.error);
  if (!pieces) return { message: text };
  // Harmless parts can add up to a secret, as in 'Bearer {value}'.
  const filled = pieces.join('');
  const message = copyText(filled, redactor);
  if (message !== filled) {
    for (let at = 1; at < parts.length; at += 2)
      if (isHiddenAt(pieces, at, redactor)) record.fields = hideField(record.fields, parts[at]!);
  }
  return { message, template: text };
}

/** Redacts the record's message, and fills in its placeholders. `known` spares parsing it. */
export function fillMessage(record: Worded, redactor: Redactor, known?: ParsedMessage): void {
  const { message, template } = fillText(record, record.message, redactor, known);
  record.message = message;
  if (template !== undefined) record.template = template;
}

/** The same for a message in the style of printf, whose values are in the record's `args`. */
export function fillSpecifiers(record: Worded, redactor: Redactor): void {
  const { key, values = [] } = argumentsOf(record.fields);
  const template: string[] = [];
  const filled: string[] = [];
  const places: number[] = [];
  // Each piece is redacted by itself, or the specifier in 'token=%s' would be taken for the secret.
  splitSpecifiers(record.message).forEach((part, at) => {
    if (at % 2) {
      template.push(part);
      if (part === '%%' || places.length === values.length) filled.push(part === '%%' ? '%' : part);
      else places.push(filled.push(formatValue(part, values[places.length]!)) - 1);
    } else {
      const piece = fillText(record, part, redactor);
      template.push(piece.template ?? piece.message);
      filled.push(piece.message);
    }
  });
  places.forEach((place, at) => {
    if (isHiddenAt(filled, place, redactor)) values[at] = filled[place] = REDACTED;
  });
  record.fields = { ...record.fields, [key]: values };
  record.template = copyText(template.join(''), { clean: (text) => text });
  record.message = copyText(filled.join(''), redactor);
}

/** Applies all of these rules again to what has been filled in before. Its `message` must be the template, if any. */
export function refill(record: Worded, wasFilled: boolean, redactor: Redactor): void {
  const isFormatted = wasFilled && !!argumentsOf(record.fields).values && specifiersOf(record.message).length > 0;
  hideLabelledValues(record, redactor, isFormatted);
  if (isFormatted) fillSpecifiers(record, redactor);
  else if (wasFilled) fillMessage(record, redactor);
  else record.message = copyText(record.message, redactor);
}
