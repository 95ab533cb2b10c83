// Messages in the style of printf, as Python's logging, pino and the console take them: 'user %s has %d items'.

import { textOf } from '../sanitize/copy-text.js';
import { MAX_TEXT } from '../sanitize/limits.js';
import type { Json } from '../util/json.js';

const SPECIFIER = /%(?:[%sdifoOjc]|\.\d\d?f)/g;

/** The text at even places, and the specifiers at odd ones. The sign in '50%off' follows a digit, so it is text. */
export function splitSpecifiers(message: string): string[] {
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
  return message.includes('%') ? splitSpecifiers(message).filter((part, at) => at % 2 && part !== '%%') : [];
}

export function formatValue(specifier: string, value: Json): string {
  if (specifier === '%c') return '';
  if (specifier === '%j') return JSON.stringify(value);
  if (typeof value !== 'number') return textOf(value);
  if (specifier[1] === '.') return value.toFixed(Number(specifier.slice(2, -1)));
  return String(specifier === '%d' || specifier === '%i' ? Math.trunc(value) : value);
}
