// Messages in the style of printf, as Python's logging, pino and the console take them: 'user %s has %d items'.

import { copyText, MAX_TEXT, textOf } from '../sanitize/copy.js';
import type { Redactor } from '../sanitize/redact.js';
import { REDACTED } from '../sanitize/text.js';
import type { Json } from '../util/json.js';
import type { Draft } from './record.js';
import { fillTemplate, parseMessage } from './template.js';

const SPECIFIER = /%(?:[%sdifoOjc]|\.\d\d?f)/g;

export type Filled = Pick<Draft, 'message' | 'template' | 'fields' | 'error'>;

/** The text at even places, and the specifiers at odd ones. The sign in '50%off' follows a digit, so it is text. */
function split(message: string): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const { 0: specifier, index } of message.slice(0, MAX_TEXT).matchAll(SPECIFIER)) {
    if (specifier !== '%%' && /\d/.test(message[index - 1] ?? '')) continue;
    parts.push(message.slice(from, index), specifier);
    from = index + specifier.length;
  }
  return [...parts, message.slice(from)];
}

/** Those that take a value, in order. */
export function specifiersOf(message: string): string[] {
  return message.includes('%') ? split(message).filter((part, at) => at % 2 && part !== '%%') : [];
}

function format(specifier: string, value: Json): string {
  if (specifier === '%c') return '';
  if (specifier === '%j') return JSON.stringify(value);
  if (typeof value !== 'number') return textOf(value);
  if (specifier[1] === '.') return value.toFixed(Number(specifier.slice(2, -1)));
  return String(specifier === '%d' || specifier === '%i' ? Math.trunc(value) : value);
}

/** True if the words around a piece of the message make it a secret. */
function isHiddenAt(pieces: readonly string[], place: number, redactor: Redactor): boolean {
  const around =
    pieces.slice(0, place).join('').slice(-200) +
    pieces
      .slice(place, place + 3)
      .join('')
      .slice(0, 500);
  const start = pieces[place]!.slice(0, 30);
  return !!start && redactor.clean(around).split(start).length < around.split(start).length;
}

/** Fills the message's specifiers from the record's `args`, and its placeholders from its fields. */
export function fillSpecifiers(record: Filled, redactor: Redactor): void {
  const key = 'moreArgs' in record.fields ? 'moreArgs' : 'args';
  const given = record.fields[key];
  const values = Array.isArray(given) ? [...(given as Json[])] : [];
  const template: string[] = [];
  const filled: string[] = [];
  const places: number[] = [];
  // Each piece is redacted by itself, or the specifier in 'token=%s' would be taken for the secret.
  split(record.message).forEach((part, at) => {
    if (at % 2) {
      template.push(part);
      if (part === '%%' || places.length === values.length) filled.push(part === '%%' ? '%' : part);
      else places.push(filled.push(format(part, values[places.length]!)) - 1);
    } else {
      const { text, parts } = parseMessage(part, redactor);
      template.push(text);
      filled.push((parts && fillTemplate(parts, record.fields, record.error)) ?? text);
    }
  });
  // A value that the words around it show to be a secret is hidden among the arguments too.
  places.forEach((place, at) => {
    if (isHiddenAt(filled, place, redactor)) values[at] = filled[place] = REDACTED;
  });
  record.fields = { ...record.fields, [key]: values };
  record.template = copyText(template.join(''), { clean: (text) => text });
  record.message = copyText(filled.join(''), redactor);
}
