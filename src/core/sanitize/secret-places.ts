// Which places in a list or an object hold a secret.

import type { Json } from '../util/json.js';
import { textAt } from './contents.js';
import type { Copier, Target } from './copier.js';
import { copyText } from './copy-text.js';
import { areNames, hasOnlyCounts, NO_SECRET } from './keys.js';
import type { KnownKey } from './redact.js';
import { REDACTED } from './text.js';

const MAX_KEY = 200;
const MAX_KNOWN_KEYS = 2000;

/** False for a value that stays even under a secret key: a missing token is often the bug. */
export function maybeSecret(value: unknown): boolean {
  return typeof value === 'string' ? !NO_SECRET.test(value) : typeof value !== 'boolean' && (value ?? null) !== null;
}

/** The copy of the value under a key such as `tokens`, which may hold counts or secrets. */
export function hideGroup(key: Json | undefined, copy: Json, { redactor }: Copier): Json {
  const isGroup = typeof copy === 'object' && typeof key === 'string' && redactor.isSecretGroup?.(key);
  return isGroup && !hasOnlyCounts(JSON.stringify(copy)) ? REDACTED : copy;
}

/** True for the value in an entry of a Map or a list of pairs, or in a flat list of headers such as Node's. */
export function isSecretItem(
  key: Json | undefined,
  items: unknown[],
  at: number,
  { inside, redactor }: Copier,
): boolean {
  if (typeof key !== 'string' || !redactor.isSecret(key)) return false;
  if (items.length === 2 && Symbol.iterator in (inside!.outer?.object ?? {})) return true;
  const value = textAt(items, at);
  return !!value && /^[\w-]+$/.test(key) && !areNames(key, value);
}

/** What the rules make of a key. They are asked once for each. */
export function learnKey(key: string, copier: Copier): KnownKey {
  const { redactor } = copier;
  let known = redactor.keys.get(key);
  if (!known) {
    const name = copyText(key, redactor, MAX_KEY);
    const secret = redactor.isSecret(key);
    // `err`, `error` and `value` depend on where they stand, and `__proto__` cannot be assigned.
    const isOdd = secret || redactor.isSecretGroup?.(key) || /^(err|error|[Vv]alue|__proto__)$/.test(key);
    const ordinary = !isOdd && name === key;
    known = { key, name, secret, ordinary, next: undefined };
    if (key.length > MAX_KEY) return known;
    if (redactor.keys.size >= MAX_KNOWN_KEYS) redactor.keys.clear();
    redactor.keys.set(key, known);
  }
  return (copier.key.next = known);
}

/** True for a pair such as `{ name: 'Authorization', value }`. A name after the value is read without running a getter. */
export function namesSecret(source: object, target: Target, { redactor }: Copier): boolean {
  return ['key', 'name', 'Key', 'Name', 'field', 'path'].some((key) => {
    const name: unknown = key in source && (target[key] ?? Object.getOwnPropertyDescriptor(source, key)?.value);
    return typeof name === 'string' && redactor.isSecret(name);
  });
}
