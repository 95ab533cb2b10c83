// Finds each secret key in a text, and hands what follows it to the reader for its syntax.
// The search goes on from where the reader stopped, so no part of the text is read twice.

import type { KeyRules } from './keys.js';
import { anyOf, matchAt, sequence } from './regexp.js';
import { opensGroup, type Pair, readGroup, type Reading, readValue } from './syntaxes.js';
import type { TextRange } from './text.js';

/** What stands before a key: nothing, a character that is no part of one, or such a character escaped. */
const LEAD = /(^|%(?:25)?[\dA-F]{2}|&amp;|\\u0026|[^\w-])/;
const NAME = /([\w-]+)/;
/** As in `user[password]` and `["password"]`. Here and below, '+' is a space in a form's body. */
const END_OF_NAME = /(?:]|%5D)?(\\*["'`])?]?[\s+]*/;
/** A colon before a position in a file, or before the rest of a URL, is none. */
const SEPARATOR = /(=>|:?=+|:(?!\d+:\d|\/\/))/;
/** As in `["password", …]` and `{ "name": "password", "value": … }`. */
const COMMA = /\\*["'][\s+]*,(?:[\s+\\"']*(value)[\\"']*[\s+]*:)?/;
const SPACE = /(?:[\s+]|\\[nrt])*/;
const KEY = sequence([LEAD, NAME, anyOf([sequence([END_OF_NAME, SEPARATOR]), COMMA]), SPACE], 'g');

const BEFORE_PARAMETER = /[?&#]|u0026/;
/** The first value of a form's body has no '?' or '&' before its key. */
const FIRST_PARAMETER = /[^\s&"=]*&\w/y;

function nextPair(text: string, from: number): Pair | undefined {
  // One character back, for the one in front of a key.
  const match = matchAt(KEY, text, Math.max(0, from - 1));
  if (!match) return undefined;
  const [, lead = '', key = '', quote, separator, valueKey] = match;
  return {
    text,
    before: text.slice(Math.max(0, match.index - 30), match.index) + lead,
    lead,
    key,
    isKeyQuoted: !!quote,
    separator: separator ?? (valueKey ? 'value:' : ','),
    start: KEY.lastIndex,
  };
}

function hasSecretKey({ text, before, lead, key, separator, start }: Pair, rules: KeyRules): boolean {
  const isInUrl = separator === '=' && (BEFORE_PARAMETER.test(lead) || matchAt(FIRST_PARAMETER, text, start));
  if (isInUrl) return rules.isSecretParameter(key);
  const wordsBefore = /[ .+]/.test(lead) ? before.split(/[^\w .+-]/).pop() : '';
  return rules.isSecret(key, wordsBefore);
}

function read(pair: Pair, rules: KeyRules): Reading | undefined {
  // This is a user's name. A URL's credentials are found by their shape, which spares the host.
  if (pair.separator !== '=' && pair.before.endsWith('://')) return undefined;
  if (hasSecretKey(pair, rules)) return readValue(pair);
  return opensGroup(pair) && rules.isSecretGroup(pair.key) ? readGroup(pair) : undefined;
}

/** Adds the span of each value whose key is secret. */
export function findValues(text: string, spans: TextRange[], rules: KeyRules): void {
  if (!rules.mayHaveKey(text)) return;
  for (let pair = nextPair(text, 0); pair;) {
    const value = read(pair, rules);
    if (value?.isSecret) spans.push([value.start, value.end]);
    pair = nextPair(text, value?.end ?? pair.start);
  }
}
