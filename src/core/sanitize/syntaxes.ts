// Where the value after a secret key ends. There is one reader for each syntax.
// For time to stay linear, each scan must be bounded, consume what it read, or stop where the next could start.

import { areNames, hasOnlyCounts, NO_SECRET } from './keys.js';
import { anyOf, endOf, matchAt, sequence } from './regexp.js';

/** A key in a text, and the place where its value begins. */
export interface Pair {
  readonly text: string;
  /** Some of the text in front of the key. It ends with `lead`, the last character, which may be an escape. */
  readonly before: string;
  readonly lead: string;
  readonly key: string;
  readonly isKeyQuoted: boolean;
  /** Such as '=', ':' or '=>'. It is ',' between the items of a list, and 'value:' after the `name` of an object. */
  readonly separator: string;
  readonly start: number;
}

/** A value that was read. A reader that finds none returns nothing. */
export interface Reading {
  readonly start: number;
  readonly end: number;
  readonly isSecret: boolean;
}

export function readValue(pair: Pair): Reading | undefined {
  const quoted = readQuoted(pair);
  if (quoted) return quoted;
  if (pair.separator === '=') return readAssignment(pair);
  if (matchAt(STILL_ENCODED, pair.text, pair.start)) return undefined;
  return pair.separator === ':' && !pair.isKeyQuoted ? readHeaderOrProse(pair) : readLiteral(pair);
}

/** Partly encoded JSON, and a value in a terminal's colours, are read once they are decoded. */
// eslint-disable-next-line no-control-regex
const STILL_ENCODED = /%(?:0[9AD]|2[02]|[157]B)|\x1b\[\d\d?m/y;

function valueUpTo(end: number, { text, start }: Pick<Pair, 'text' | 'start'>): Reading {
  return { start, end, isSecret: !NO_SECRET.test(text.slice(start, end)) };
}

// In quotes, in any syntax: password="a b", "password": "a b", \"password\":\"a b\"

/** The backslashes before the quote tell how many times the text was escaped. Below, they are \1 and it is \2. */
const OPENING_QUOTE = /(\\{0,7})(["'`])/;
const ESCAPED_CHARACTER = '\\1\\\\(?:\\1[\\\\"\'`])?';
/** A doubled quote as in SQL, or the joint of a long string that `util.inspect` has split. */
const TWO_QUOTES = '\\1\\2(?: \\+\\s+)?\\1\\2';
const NO_CLOSING_QUOTE = '(?!\\1\\2)[^]';
const QUOTED = sequence([OPENING_QUOTE, `${anyOf([ESCAPED_CHARACTER, TWO_QUOTES, NO_CLOSING_QUOTE])}*`], 'y');
/** As before the key in `[["password", …`. */
const START_OF_ENTRY = /[[,]\s*\[\s*\\*.$/;

function readQuoted({ text, before, key, separator, start }: Pair): Reading | undefined {
  const match = matchAt(QUOTED, text, start);
  if (!match) return undefined;
  const value = valueUpTo(start + match[0].length, { text, start: start + match[1]!.length + 1 });
  const isFlatList = separator === ',' && !START_OF_ENTRY.test(before);
  return isFlatList && areNames(key, text.slice(value.start, value.end)) ? { ...value, isSecret: false } : value;
}

// A list or an object: credentials: { user: 'ann' }

/** `util.inspect` puts the class before an object. */
const OPENING = /(?:[A-Z][\w()]{0,40} |\[Object: null prototype] )?[[{]/y;
const STRING_OR_BRACKET = /(["'])(?:\\.|(?!\1)[^\\])*\1?|\\.|[[\]{}]/g;

export function opensGroup({ text, start }: Pair): boolean {
  return !!matchAt(OPENING, text, start);
}

/** The end of the list or object at the start of the value, or of the text if it never closes. */
function endOfGroup({ text, start }: Pair): number {
  let depth = 1;
  let match = matchAt(STRING_OR_BRACKET, text, endOf(OPENING, text, start));
  for (; match; match = STRING_OR_BRACKET.exec(text)) {
    if ('[{'.includes(match[0])) depth++;
    else if (']}'.includes(match[0]) && --depth === 0) return STRING_OR_BRACKET.lastIndex;
  }
  return text.length;
}

/** For a key such as `tokens`, which may hold counts. */
export function readGroup(pair: Pair): Reading | undefined {
  const { text, start } = pair;
  const end = endOfGroup(pair);
  // A number may stand under a secret key of its own, so the search goes on inside counts. They are short.
  return hasOnlyCounts(text.slice(start, end)) ? undefined : { start, end, isSecret: true };
}

// One word, or a list or object. Each syntax below begins with this.

const PERCENT_ENCODED = /%[^\s&"]*/;
const BUFFER = /<Buffer[ \w]*>?/;
const SCHEME = /(?:(?:bearer|basic|token) )?/;
/** Punctuation that closes what the word stands in, or the next part of a connection string. */
const NO_END_OF_WORD = /(?![;,)}][;,)}\]]{0,9}(?:[\s+"\\]|$)|;\w[\w ]{0,30}=)/;
const CHARACTER = anyOf([sequence([NO_END_OF_WORD, /[^\s&"'\\]/]), /["'\\](?=\w)/]);
const WORD = new RegExp(anyOf([PERCENT_ENCODED, BUFFER, sequence([SCHEME, `${CHARACTER}*`])]), 'iy');

function readWord(pair: Pair): Reading {
  const { text, key, start } = pair;
  const groupEnd = opensGroup(pair) ? endOfGroup(pair) : start;
  // Only JSON says for sure that the value ends at its bracket: elsewhere a password may begin with one.
  const end = pair.isKeyQuoted && groupEnd > start ? groupEnd : Math.max(groupEnd, endOf(WORD, text, start));
  // A small number after 'pass' counts passes.
  const harmless = key === 'pass' ? /^\d\d?$/ : NO_SECRET;
  return { start, end, isSecret: !harmless.test(text.slice(start, end)) };
}

const PLACEHOLDER = /{([\w$.-]{1,200})}(?!;)/y;

/** The name of the message's placeholder that stands as the value. Filling it in hides what it stands for. */
function placeholderOf({ text, start }: Pair): string | undefined {
  return matchAt(PLACEHOLDER, text, start)?.[1];
}

const followsSemicolon = ({ before }: Pair): boolean => /;\s*$/.test(before);

/** As in `token={token}`. Any other name may be a password, since `Pwd={…}` is how ODBC quotes one. */
function isOwnPlaceholder(pair: Pair): boolean {
  return !!placeholderOf(pair)?.endsWith(pair.key) && !followsSemicolon(pair);
}

// JSON and code, with no quotes around the value: "token": 123, token => abc

function readLiteral(pair: Pair): Reading | undefined {
  if (isOwnPlaceholder(pair) || (pair.separator === ',' && !opensGroup(pair))) return undefined;
  const word = readWord(pair);
  return word.isSecret ? valueUpTo(word.end, pair) : word;
}

// A query or a connection string: ?token=abc&page=2, Server=db;Pwd=a b;Database=shop

const IN_BRACES = /{(?!")(?:[^}]|}})*}?/y;
const TO_SEMICOLON = /[^;\r\n"]*/y;
/** The first value of a connection string, which is known to be one by what follows. */
const TO_NEXT_PART = /[^;\r\n"=&]{0,99}(?=;(?:$| ?\w[\w ]{0,30}=))/y;

function readAssignment(pair: Pair): Reading | undefined {
  if (isOwnPlaceholder(pair)) return undefined;
  const word = readWord(pair);
  // In a connection string a value may begin with what would end a word, such as '&'.
  const isCutShort = word.end === pair.start && followsSemicolon(pair);
  return word.isSecret || isCutShort ? valueUpTo(Math.max(word.end, endInConnectionString(pair)), pair) : word;
}

/** There a value is in braces or runs to the semicolon. In a query, this is the value's start. */
function endInConnectionString(pair: Pair): number {
  if (opensGroup(pair)) return endOf(IN_BRACES, pair.text, pair.start);
  return endOf(followsSemicolon(pair) ? TO_SEMICOLON : TO_NEXT_PART, pair.text, pair.start);
}

// A header or a sentence: Cookie: a=1; b=2, Invalid token: expired

const REST_OF_LINE = /[^\r\n]*/y;

/** How a sentence goes on after 'token:' when it gives a reason. */
const REASON = reasonOf([
  /expired|valid|missing|required|changed|failed|empty|unknown|timeout|ready|none|network|request/,
  /invalid(?:_[a-z]{1,20})?|econn[a-z]{1,9}|etimedout|[a-z]{0,20}error/,
  /please|not?|is|was|has|the|too|must|cannot|could|unable|at/,
  // Punctuation, as in 'Unexpected token: }'.
  /[^\w\s"'`[{]/,
]);
/** These could be a password, so they count only after a key whose values no person chooses. */
const WEAK_REASON = reasonOf([/[a-z]{2,12}(?:ed|ing)|signature|audience|issuer|session|load|[45]\d\d/]);
const MACHINE_MADE = /(token|auth|jwt|cookie)$/i;

function reasonOf(words: readonly RegExp[]): RegExp {
  const subject = /(?:(?:jwt|token|signature|user)[ +])?/;
  const endOfWord = /(?=[.,:;)]?(?:[\s+]|$)|["'&])/;
  return sequence([subject, anyOf(words), endOfWord], 'iy');
}

function givesReason({ text, key, start }: Pair): boolean {
  return !!matchAt(REASON, text, start) || (MACHINE_MADE.test(key) && !!matchAt(WEAK_REASON, text, start));
}

function readHeaderOrProse(pair: Pair): Reading | undefined {
  if (placeholderOf(pair) || givesReason(pair)) return undefined;
  const word = readWord(pair);
  if (!word.isSecret) return word;
  const isHeader = /cookie|authorization/i.test(pair.key) && !opensGroup(pair);
  return valueUpTo(isHeader ? endOf(REST_OF_LINE, pair.text, pair.start) : word.end, pair);
}
