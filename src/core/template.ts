import type { ErrorInfo, Json, JsonObject } from './record.js';
import { MAX_TEXT, textOf } from './snapshot.js';

const PLACEHOLDER = /\{([^\s{}]{1,200})\}/g;

function own(value: Json | undefined, key: string): Json | undefined {
  return typeof value === 'object' && value && Object.hasOwn(value, key) ? (value as JsonObject)[key] : undefined;
}

export function lookUp(name: string, fields: JsonObject, error?: ErrorInfo): Json | undefined {
  if (Object.hasOwn(fields, name)) return fields[name];
  if (error && name === 'error') return `${error.name}: ${error.message}`;
  return name.split('.').reduce<Json | undefined>(own, error ? { ...fields, error: error as Json } : fields);
}

/** Fills `{name}` and `{name.path}` from copied fields. Returns undefined when there was nothing to fill. */
export function fillTemplate(template: string, fields: JsonObject, error?: ErrorInfo): string | undefined {
  let text = '';
  let copied = 0;
  PLACEHOLDER.lastIndex = 0;
  for (let match; text.length <= MAX_TEXT && (match = PLACEHOLDER.exec(template));) {
    const value = lookUp(match[1]!, fields, error);
    if (value === undefined) continue;
    text += template.slice(copied, match.index) + textOf(value);
    copied = PLACEHOLDER.lastIndex;
  }
  return copied ? text + template.slice(copied) : undefined;
}
