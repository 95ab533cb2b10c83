import type { ErrorInfo, Json, JsonObject } from './record.js';
import { MAX_TEXT, textOf } from './snapshot.js';

const PLACEHOLDER = /\{([^\s{}]{1,200})\}/;
const parsed = /* @__PURE__ */ new Map<string, string[]>();

function own(value: Json | undefined, key: string): Json | undefined {
  return typeof value === 'object' && value && Object.hasOwn(value, key) ? (value as JsonObject)[key] : undefined;
}

export function lookUp(name: string, fields: JsonObject, error?: ErrorInfo): Json | undefined {
  if (Object.hasOwn(fields, name)) return fields[name];
  if (error && name === 'error') return `${error.name}: ${error.message}`;
  return name.split('.').reduce<Json | undefined>(own, error ? { ...fields, error: error as Json } : fields);
}

/** A template's text at even places, and the names between at odd ones. */
function partsOf(template: string): string[] {
  let parts = parsed.get(template);
  if (!parts) {
    parts = template.split(PLACEHOLDER);
    // Messages built from data would fill it.
    if (parsed.size >= 500) parsed.clear();
    if (template.length < 500) parsed.set(template, parts);
  }
  return parts;
}

/** Fills `{name}` and `{name.path}` from copied fields. Returns undefined when there was nothing to fill. */
export function fillTemplate(template: string, fields: JsonObject, error?: ErrorInfo): string | undefined {
  const parts = partsOf(template);
  let text = parts[0]!;
  let filled = false;
  for (let at = 1; at < parts.length; at += 2) {
    const value = text.length > MAX_TEXT ? undefined : lookUp(parts[at]!, fields, error);
    text += (value === undefined ? `{${parts[at]}}` : textOf(value)) + parts[at + 1]!;
    filled ||= value !== undefined;
  }
  return filled ? text : undefined;
}
