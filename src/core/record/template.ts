import { copyText, textOf } from '../sanitize/copy-text.js';
import { MAX_TEXT } from '../sanitize/limits.js';
import type { ParsedMessage, Redactor } from '../sanitize/redact.js';
import type { ErrorInfo, Json, JsonObject } from '../util/json.js';
import { hasOwn } from '../util/language.js';

const PLACEHOLDER = /\{([^\s{}]{1,200})\}/;

function own(value: Json | undefined, key: string): Json | undefined {
  return typeof value === 'object' && value && hasOwn(value, key) ? (value as JsonObject)[key] : undefined;
}

export function lookUp(name: string, fields: JsonObject, error?: ErrorInfo): Json | undefined {
  if (hasOwn(fields, name)) return fields[name];
  if (error && name === 'error') return `${error.name}: ${error.message}`;
  return name.split('.').reduce<Json | undefined>(own, error ? { ...fields, error: error as Json } : fields);
}

/**
 * A message, redacted and split: its text at even places, and the names of placeholders at odd ones.
 * Most messages are constants, so this is done once for each.
 */
export function parseMessage(message: string, redactor: Redactor): ParsedMessage {
  const { messages } = redactor;
  let parsed = messages.get(message);
  if (!parsed) {
    const text = copyText(message, redactor);
    parsed = {
      text,
      parts: text.includes('{') ? text.split(PLACEHOLDER) : undefined,
      hasNoSpecifier: !text.includes('%'),
    };
    // Messages built from data would fill it. One that has a secret is not kept at all.
    if (messages.size >= 1000) messages.clear();
    if (text === message && text.length < 200) messages.set(message, parsed);
  }
  return parsed;
}

export function placeholdersOf(text: string): string[] {
  return text.split(PLACEHOLDER).filter((_, at) => at % 2);
}

/** Fills `{name}` and `{name.path}` from copied fields. Returns the pieces of the text, or nothing if none was filled. */
export function fillTemplate(parts: readonly string[], fields: JsonObject, error?: ErrorInfo): string[] | undefined {
  const texts = parts.slice();
  let length = 0;
  let filled = false;
  for (let at = 1; at < parts.length; at += 2) {
    const value = length > MAX_TEXT ? undefined : lookUp(parts[at]!, fields, error);
    length += (texts[at] = value === undefined ? `{${parts[at]}}` : textOf(value)).length;
    filled ||= value !== undefined;
  }
  return filled ? texts : undefined;
}
