// Which keys name a secret, and which values cannot be one. The tables are for keys that have been normalised.

import { anyOf, sequence } from './regexp.js';

/** Lower case, with no separators. */
export const normalise = (key: string): string => key.toLowerCase().replace(/[^\p{L}\d]/gu, '');

/** A key is secret if it ends with one of these. Those with `^` must be the whole of it. */
const SECRET_WORDS = {
  password: /pass(word|wd|phrase|code)s?|pwd/,
  pass: /(^|db|new|old|confirm|current|user|admin|smtp|mail)pass/,
  token: /token|jwt|(access|refresh|auth|api)tokens/,
  key: /(api|access|account|secret|private|signing|encryption)keys?|secretkeybase/,
  secret: /(secret|credential)s?/,
  header: /cookies?|authorization|^auth/,
  session: /^jsessionid|phpsessid/,
  oneTimeCode: /(oob|otp)code|^otp/,
  singleSignOn: /(code|oauth)verifier|clientassertion|idtokenhint|samlresponse/,
};
/** Up to two of these may follow, as in `passwordConfirmation2`. */
const SUFFIX = /value|input|header|hash|new|old|current|confirm(ation)?|repeat|again|raw|plain|text|string|\d/;
const SECRET_KEY = sequence([anyOf(Object.values(SECRET_WORDS)), `${anyOf([SUFFIX])}{0,2}$`]);

/** These say nothing as the name of a field, but are signatures or one-time codes in a URL. */
const SECRET_PARAMETER = /^(key|(auth|confirmation|verification|reset|device)?code|sig|ticket|clerkticket)$|signature$/;

/** These may name a count, as `max_tokens` does, or a list or object of secrets. The value tells which. */
const SECRET_GROUP = /(tokens|jwts|token(set|pair|list|map|cache|store|data))$/;

/** Each of the keys above has one of these. Most text has none, and is spared the search for keys. */
const HINT = /pass|pwd|token|jwt|secret|cookie|credential|key|auth|otp|code|sig|ticket|saml|assertion|jsess|phpsess/i;

/** What a missing secret turns into as text, and the `credentials` option of `fetch`. */
export const NO_SECRET = /^(bearer ?)?(null|\[?undefined]?|true|false|include|omit|same-origin|\[]|{})?\+?$/i;

export interface KeyRules {
  /** `before` is the words in front of a key in text, since a key can be several, as in 'API key'. */
  readonly isSecret: (key: string, before?: string) => boolean;
  readonly isSecretParameter: (key: string) => boolean;
  /** A list or object under such a key is secret, unless it `hasOnlyCounts`. */
  readonly isSecretGroup: (key: string) => boolean;
  readonly mayHaveKey: (text: string) => boolean;
  /** Normalised. */
  readonly allow: readonly string[];
}

/** The built-in rules, with an app's own `keys` and `allow`. Both lists must be normalised. */
export function createKeyRules(keys: readonly string[], allow: readonly string[]): KeyRules {
  const mayHaveKey = (text: string): boolean => keys.length > 0 || HINT.test(text);
  const isListed = (name: string): boolean => SECRET_KEY.test(name) || keys.some((ending) => name.endsWith(ending));

  /** A key's name has to pass `test`, and must not be one that the app allows. */
  function matches(key: string, test: (name: string) => boolean): boolean {
    const name = normalise(key);
    return !allow.includes(name) && test(name);
  }

  return {
    allow,
    mayHaveKey,
    isSecret: (key, before = '') =>
      mayHaveKey(before + key) &&
      matches(key, (name) => isListed(name) || (!!before && isListed(normalise(before) + name))),
    isSecretParameter: (key) =>
      mayHaveKey(key) && matches(key, (name) => isListed(name) || SECRET_PARAMETER.test(name)),
    isSecretGroup: (key) => mayHaveKey(key) && matches(key, (name) => SECRET_GROUP.test(name)),
  };
}

const QUOTED_KEY = /(["'])[\w-]+\\*\1\s*(?::|=>)/g;
const MAX_COUNTS_LENGTH = 1000;

/** True for a list or object, as JSON or `util.inspect` writes it, with no string in it but its keys. */
export function hasOnlyCounts(text: string): boolean {
  return text.length <= MAX_COUNTS_LENGTH && !/["'`]/.test(text.replace(QUOTED_KEY, ''));
}

/** True if two neighbours in a list read as names, as in `['password', 'email']`, and not as a key and its value. */
export function areNames(first: string, second: string): boolean {
  const isHeader = /cookie|authorization|^x-/i.test(first);
  return !isHeader && /^[a-z][a-zA-Z_]{0,19}$/.test(second);
}
