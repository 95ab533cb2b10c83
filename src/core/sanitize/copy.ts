// The walk that makes a bounded, redacted JSON copy of a caller's value.

import type { Json, JsonObject } from '../util/json.js';
import { setOwn } from '../util/language.js';
import { isPartOfError, jsonOf, listOf, textAt, unreadableText } from './contents.js';
import type { Copier, Target } from './copier.js';
import { copyText, textOf } from './copy-text.js';
import { copyHead, restOf } from './error-parts.js';
import { isFailedResponse, summariseHttpError } from './http-error.js';
import { cutMark, MAX_DEPTH, MAX_ERROR_DEPTH, MAX_SIZE, MAX_WIDTH, widthFor } from './limits.js';
import type { KnownKey, Redactor } from './redact.js';
import { hideGroup, isSecretItem, learnKey, maybeSecret, namesSecret } from './secret-places.js';
import { isError, isPlain, summarise, tagOf } from './summary.js';
import { REDACTED } from './text.js';
import { unwrapVue } from './vue.js';

type Source = Record<string | number, unknown>;

export function createCopier(redactor: Redactor): Copier {
  return { redactor, size: 0, inside: undefined, key: redactor.start };
}

/** A JSON-safe, bounded, redacted copy of anything. */
export function copyValue(value: unknown, copier: Copier): Json {
  copier.size += 8;
  switch (typeof value) {
    case 'string': {
      const text = copyText(value, copier.redactor);
      copier.size += text.length;
      return text;
    }
    case 'number':
      // Adding 0 turns -0, which JSON lacks, into 0.
      return Number.isFinite(value) ? value + 0 : String(value);
    case 'boolean':
      return value;
    case 'object':
      return value && copyObject(value, copier);
    case 'undefined':
      return '[undefined]';
    case 'function':
      return copyValue(`[Function ${textAt(value, 'name') || 'anonymous'}]`, copier);
    default:
      return copyValue(String(value) + (typeof value === 'bigint' ? 'n' : ''), copier);
  }
}

function unreadable(thrown: unknown, copier: Copier): Json {
  return copyValue(unreadableText(thrown), copier);
}

function copyProperty(source: object, key: string | number, copier: Copier): Json {
  try {
    return copyValue((source as Source)[key], copier);
  } catch (thrown) {
    return unreadable(thrown, copier);
  }
}

function copySecret(source: object, key: string | number, copier: Copier): Json {
  try {
    const value = (source as Source)[key];
    if (!maybeSecret(value)) return copyValue(value, copier);
  } catch {
    // What a secret's getter threw is hidden with it.
  }
  return REDACTED;
}

function copyObject(given: object, copier: Copier): Json {
  const value = unwrapVue(given) as object;
  const outer = copier.inside;
  for (let each = outer; each !== undefined; each = each.outer) if (each.object === value) return '[circular]';
  const depth = outer === undefined ? 1 : outer.depth + 1;
  copier.inside = { object: value, outer, depth };
  let copy: Json;
  try {
    const isOrdinary = depth <= MAX_DEPTH && isPlain(value) && !('statusText' in value);
    copy = isOrdinary ? copyProperties(value, {}, copier) : copyContents(value, copier, depth);
  } catch (thrown) {
    copy = unreadable(thrown, copier);
  }
  copier.inside = outer;
  return copy;
}

function copyContents(value: object, copier: Copier, depth: number): Json {
  let tag = '';
  if (value.constructor !== Object && !Array.isArray(value)) {
    if (isError(value) && depth <= MAX_ERROR_DEPTH) return copyErrorContents(value, copier);
    tag = tagOf(value);
    const summary = summarise(value, tag);
    if (summary !== undefined) return copyValue(summary, copier);
  }
  const response = isFailedResponse(value) && summariseHttpError(value, copier.redactor);
  if (response) return copyErrorParts(response, copier);
  if (depth > MAX_ERROR_DEPTH || (depth > MAX_DEPTH && !isPartOfError(value, copier.inside!.outer!.object)))
    return '[cut: too deep]';
  const json = jsonOf(value, tag);
  if (json !== value) return copyValue(json, copier);
  if (Array.isArray(value)) return copyItems(value, value.length, copier);
  const list = listOf(value, tag);
  return list ? copyItems(list.items, list.count, copier) : copyProperties(value, {}, copier);
}

function copyItems(items: unknown[], count: number, copier: Copier): Json[] {
  const copy: Json[] = [];
  const width = widthFor(count);
  while (copy.length < width && copier.size < MAX_SIZE) {
    const at = copy.length;
    const hidden = at % 2 && !(count % 2) && isSecretItem(copy[at - 1], items, at, copier);
    const item = (hidden ? copySecret : copyProperty)(items, at, copier);
    copy.push(count === 2 ? hideGroup(copy[0], item, copier) : item);
  }
  if (copy.length < count) copy.push(cutMark(count - copy.length, 'items'));
  return copy;
}

function copyOddProperty(source: object, target: Target, { key, name, secret }: KnownKey, copier: Copier): void {
  const hidden = secret || ((key === 'value' || key === 'Value') && namesSecret(source, target, copier));
  const value = hidden ? copySecret(source, key, copier) : hideGroup(key, copyProperty(source, key, copier), copier);
  if (name !== '__proto__') target[name] = value;
  else setOwn(target, name, value);
}

function copyProperties(source: object, target: Target, copier: Copier, except?: string): Target {
  let count = 0;
  let cut = 0;
  let name = '';
  // Engines make `for…in`, with this test and this read inside it, much faster than a list of keys.
  // A flat list is no quicker. Nor is a spread, once it is checked for symbol keys, which would escape redaction.
  for (const key in source) {
    if (!Object.prototype.hasOwnProperty.call(source, key)) continue;
    if (count === MAX_WIDTH || copier.size >= MAX_SIZE) {
      if (key !== except) cut++;
      continue;
    }
    let known = copier.key.next;
    if (known === undefined || known.key !== key) known = learnKey(key, copier);
    copier.key = known;
    if (known.ordinary) {
      try {
        target[key] = copyValue((source as Source)[key], copier);
      } catch (thrown) {
        target[key] = unreadable(thrown, copier);
      }
    } else {
      if (key === except) continue;
      copyOddProperty(source, target, known, copier);
    }
    count++;
    name = known.name;
    copier.size += name.length + 4;
  }
  if (cut && count === MAX_WIDTH && delete target[name]) cut++;
  if (cut) target['…'] = cutMark(cut, 'keys');
  return target;
}

function copyErrorContents(error: object, copier: Copier): Target {
  return copyErrorParts(summariseHttpError(error, copier.redactor) ?? error, copier);
}

export function copyErrorParts(error: object, copier: Copier): Target {
  const { redactor, size } = copier;
  const message = 'message' in error ? textOf(copyProperty(error, 'message', copier)) : '';
  const head = copyHead(error, message, redactor, size);
  copier.size = Object.values(head).reduce((sum, text) => sum + text.length + 8, size);
  return copyProperties(restOf(error, head), head, copier);
}

/** Copies a caller's fields onto `target`, but for `except`. Whatever is no plain set of fields goes under `value`. */
export function copyFields(fields: unknown, target: Target, copier: Copier, except?: string): JsonObject {
  if (fields === undefined || fields === null) return target;
  fields = unwrapVue(fields);
  if (isPlain(fields)) return copyPlainFields(fields, target, copier, except);
  const copy = copyValue(fields, copier);
  if (typeof copy !== 'object' || !copy || Array.isArray(copy)) return Object.assign(target, { value: copy });
  const merged: Target = { ...target, ...(copy as JsonObject) };
  if (except) delete merged[except];
  return merged;
}

/** The same, for an object that is known to be plain. */
export function copyPlainFields(fields: object, target: Target, copier: Copier, except?: string): JsonObject {
  copier.inside = { object: fields, outer: undefined, depth: 1 };
  try {
    copyProperties(fields, target, copier, except);
  } catch (thrown) {
    target.value = unreadable(thrown, copier);
  }
  copier.inside = undefined;
  return target;
}
