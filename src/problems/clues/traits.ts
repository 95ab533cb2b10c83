// A trait is something that a story can have: a step, the value of a field, or a page. It is kept as a number, and its
// words are made only when they are needed.

import type { Json, JsonObject, LogRecord } from '../../core/index.js';
import { isObject } from '../../core/internal.js';
import { isCrashOrFreeze, isFailure } from '../../read/records.js';

/** A trait's number is its kind times this, plus a hash of its value. Steps are a kind, and so is each field. */
export const KIND = 2 ** 30;
const KINDS = 2 ** 20;
/** The kind of all steps. */
export const STEP = 0;
const PAGE = 1;

/** Longer text is prose or data, and no setting. */
const MAX_VALUE = 120;
const MAX_STEP = 200;
const MAX_DEPTH = 2;
const MAX_FIELDS = 40;

/** They name a person, or hardly ever repeat. */
const NEVER_A_CAUSE = new Set([
  ...['user', 'userId', 'user_id', 'user.id', 'user.email', 'user.username', 'user.name'],
  ...['duration', 'fingerprint'],
]);
const RANDOM_ID = /[\da-f]{8}-[\da-f]{4}-|[\da-f]{16}/i;

type Value = string | number | boolean | null;

/** These stand in for a field's name where the value is a step, and say how to word it. */
const AS_IT_IS = 0;
const WITHOUT_IDS = 1;
type Field = string | typeof AS_IT_IS | typeof WITHOUT_IDS;

export type TraitVisitor = (trait: number, field: Field, value: Value) => void;

const SEED = 0x811c9dc5 | 0;
const mix = (hash: number, unit: number): number => Math.imul(hash ^ unit, 0x01000193);

/** FNV-1a. */
function hashOf(text: string, hash: number): number {
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}

/** Each word, or part of a path, that has a digit becomes `*`. */
const withoutIds = (text: string): string => text.replace(/[^ /]+/g, (word) => (/\d/.test(word) ? '*' : word));

/** `hashOf(withoutIds(text))`, in a tenth of the time. */
function hashWithoutIds(text: string, hash: number): number {
  let beforeWord = hash;
  let hasDigit = false;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit === 0x20 || unit === 0x2f) {
      beforeWord = hash = mix(hasDigit ? mix(beforeWord, 0x2a) : hash, unit);
      hasDigit = false;
    } else if (unit >= 0x30 && unit <= 0x39) hasDigit = true;
    else hash = mix(hash, unit);
  }
  return hasDigit ? mix(beforeWord, 0x2a) : hash;
}

const traitOf = (kind: number, hash: number): number => kind * KIND + (hash >>> 2);

const isAddress = (text: string): boolean => text.startsWith('/') || text.startsWith('http');
const pathOf = (url: string): string => url.replace(/^\w+:\/\/[^/]*/, '') || '/';

const BREADCRUMB = 'hindlog.breadcrumb.';
/** What a breadcrumb's step has said already. */
const BREADCRUMB_FIELDS = new Set(['target', 'from', 'to', 'method', 'url', 'status']);

const addressText = (url: string): string => withoutIds(url).replace(/^https?:\/\/\*(?=\/)/, '');

/** A breadcrumb's template says only that there was a click or a request, and what matters is which. */
function breadcrumbStep({ message, fields: { to, method, url, status } }: LogRecord): string {
  if (typeof to === 'string') return `navigation to ${withoutIds(pathOf(to))}`;
  if (typeof url !== 'string' || typeof method !== 'string') return message;
  return `${method} ${addressText(url)} ${typeof status === 'number' && status ? status : 'failed'}`;
}

function visitStep(record: LogRecord, visit: TraitVisitor): void {
  const { template, message, logger } = record;
  if (logger.startsWith(BREADCRUMB)) {
    const step = breadcrumbStep(record).slice(0, MAX_STEP);
    return visit(traitOf(STEP, hashOf(step, SEED)), AS_IT_IS, step);
  }
  // An uncaught error's template does not say which error it was.
  const step = (logger === 'hindlog.uncaught' ? message : (template ?? message)).slice(0, MAX_STEP);
  visit(traitOf(STEP, hashWithoutIds(step, SEED)), WITHOUT_IDS, step);
}

export function stepTrait(record: LogRecord): number {
  let found = 0;
  visitStep(record, (trait) => (found = trait));
  return found;
}

export const pageTrait = (url: string): number => traitOf(PAGE, hashWithoutIds(pathOf(url), SEED));

function visitFields(
  fields: JsonObject,
  prefix: string,
  depth: number,
  isBreadcrumb: boolean,
  visit: TraitVisitor,
): void {
  let left = MAX_FIELDS;
  for (const key in fields) {
    if (!left--) return;
    const field = prefix + key;
    const value: Json = fields[key]!;
    if (typeof value === 'object' && value) {
      if (depth < MAX_DEPTH && isObject(value)) visitFields(value, `${field}.`, depth + 1, false, visit);
      continue;
    }
    if (NEVER_A_CAUSE.has(field) || (isBreadcrumb && BREADCRUMB_FIELDS.has(field))) continue;
    const ofField = hashOf(field, SEED);
    let hash: number;
    if (typeof value !== 'string') hash = hashOf(String(value), mix(ofField, 0));
    else if (value.length > MAX_VALUE) continue;
    else if (isAddress(value)) hash = hashWithoutIds(value, ofField);
    else if (value.length >= 16 && RANDOM_ID.test(value)) continue;
    else hash = hashOf(value, ofField);
    visit(traitOf(2 + ((ofField >>> 0) % KINDS), hash), field, value);
  }
}

/** Calls `visit` for each trait that a record gives to the stories that come after it. */
export function visitTraits(record: LogRecord, visit: TraitVisitor): void {
  const { logger, fields } = record;
  if (logger === 'hindlog.tracking' || isCrashOrFreeze(record)) return;
  visitStep(record, visit);
  // A failure's fields describe the failure.
  if (!isFailure(record)) visitFields(fields, '', 1, logger.startsWith(BREADCRUMB), visit);
}

/** The words for what `visitTraits` found, as they follow "94%". */
export function traitText(field: Field, value: Value): string {
  if (typeof field !== 'string') return `had "${field === WITHOUT_IDS ? withoutIds(String(value)) : value}" before`;
  const shown = typeof value === 'string' && isAddress(value) ? addressText(value) : value;
  return `had ${field.slice(0, MAX_VALUE)} = ${JSON.stringify(shown)}`;
}

export const pageText = (url: string): string => `were on ${withoutIds(pathOf(url)).slice(0, MAX_STEP)}`;

/** The words of all of a record's traits, to find the steps that a clue is about. */
export function traitTexts(record: LogRecord): string[] {
  const texts: string[] = [];
  visitTraits(record, (_, field, value) => texts.push(traitText(field, value)));
  return texts;
}
