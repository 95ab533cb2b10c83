import { check, checkFlag, checkFunction, checkKeys, checkList, checkSwitch } from '../util/check.js';
import { createKeyRules, normalise } from './keys.js';
import { findShapes } from './shapes.js';
import { stripUrl } from './strip-url.js';
import { findEncoded, hide, REDACTED, type TextRange } from './text.js';
import { cleanFrames, cleanUrlByDefault, findSegments } from './url.js';
import { findValues } from './values.js';

/**
 * What to hide besides the built-in secrets, and what to keep.
 *
 * @example
 * ```ts
 * import { configure, redactEmails } from 'hindlog';
 *
 * configure({ redact: { keys: ['iban'], allow: ['nextPageToken'], patterns: [/\bCUS-\d+/, redactEmails] } });
 * ```
 */
export interface RedactOptions {
  /**
   * More secret keys. A key is secret if it ends with one of these, whatever the letter case and separators. Default:
   * none.
   */
  keys?: readonly string[];
  /**
   * Keys that are no secret in this app, by their whole name. It covers URL parameters and path segments too. It wins
   * over `keys`, but the value is still searched as text. Default: none.
   */
  allow?: readonly string[];
  /**
   * More secrets to find in text. Each match is replaced; a function returns the cleaned text. Each sees at most 10,500
   * characters, and if one throws, the whole text is hidden. Default: none.
   */
  patterns?: readonly (RegExp | ((text: string) => string))[];
  /**
   * Has the last word on each URL that hindlog records by itself. It gets the cleaned URL, and the original. It can be
   * called again with its own result, and should then change nothing. If it throws or returns no string, the URL is
   * hidden. Leave the paths of scripts alone, since source maps are found by them. Default: none.
   */
  url?: (url: string, original: string) => string;
  /**
   * Keep only the method, URL, status and code of an HTTP client's error. With `false` it keeps all its properties,
   * the bodies and headers among them, and only the secrets in those are hidden. Default: true.
   */
  httpErrors?: boolean;
}

/** Other copies of the package in the same page use this object, so its members keep their meaning. */
export interface Redactor {
  readonly isSecret: (key: string) => boolean;
  /** A list or object under such a key is secret, unless it has only counts. Absent if an older copy made this. */
  readonly isSecretGroup?: (key: string) => boolean;
  readonly clean: (text: string) => string;
  /** Absent if an older copy made the redactor, so call `cleanUrl`. */
  readonly url?: (url: string) => string;
  readonly keepsHttpErrors?: boolean;
  /** What these rules made of the keys met so far. */
  readonly keys: Map<string, KnownKey>;
  /** And of the messages. */
  readonly messages: Map<string, ParsedMessage>;
  /** Stands before the first key of a copy. */
  readonly start: { next: KnownKey | undefined };
}

export interface ParsedMessage {
  readonly text: string;
  readonly parts: readonly string[] | undefined;
  /** It has no `%`. Absent if an older copy parsed it. */
  readonly hasNoSpecifier?: boolean;
}

export interface KnownKey {
  readonly key: string;
  /** The key as it is written in a copy. */
  readonly name: string;
  readonly secret: boolean;
  /** It is written as it is, and needs no special care. */
  readonly ordinary: boolean;
  /** The key that followed it last time. The same call has the same keys, so this spares most look-ups. */
  next: KnownKey | undefined;
}

/** Whatever the rules can find has one of these. A UUID has none, and few letters begin one, which keeps it fast. */
const SUSPECT = /[=:%]|["'][\s+]*,|\dm,|[_/.-](?![\da-f]{4}-)[\w-]{16}|earer|A[IKSR]|J[\w-]{4}|----/;

/** False for most text, which then needs no more work. For short text a loop is cheaper than entering the RegExp. */
function isSuspect(text: string): boolean {
  // UUIDs are common, and their dashes slow the RegExp.
  if (text.length > 16) return !(text.length === 36 && /^[\da-f-]+$/.test(text)) && SUSPECT.test(text);
  for (let index = 1; index < text.length; index++) {
    const code = text.charCodeAt(index);
    // ':', '=', '%', ',', '.', and 'r' or 'R'.
    if (code === 58 || code === 61 || code === 37 || code === 44 || code === 46 || (code | 32) === 114)
      return SUSPECT.test(text);
  }
  return false;
}

function parseNames(names: readonly string[] | undefined, option: string): string[] {
  return checkList(names, option, (name, path) => {
    const isName = typeof name === 'string' && normalise(name) && !/[.*[]/.test(name);
    check(isName, path, name, 'the name of a field, with no path: it applies at any depth');
  }).map(normalise);
}

export function createRedactor(options: boolean | RedactOptions = true): Redactor {
  const known = {
    keys: new Map<string, KnownKey>(),
    messages: new Map<string, ParsedMessage>(),
    start: { next: undefined },
  };
  if (options === false)
    return { isSecret: () => false, clean: (text) => text, url: stripUrl, keepsHttpErrors: true, ...known };
  if (options === true) options = {};
  checkSwitch(options, 'redact');
  checkKeys(options, 'redact', ['keys', 'allow', 'patterns', 'url', 'httpErrors']);
  const keepsHttpErrors = !checkFlag(options.httpErrors ?? true, 'redact.httpErrors');
  const rules = createKeyRules(parseNames(options.keys, 'redact.keys'), parseNames(options.allow, 'redact.allow'));
  const patterns = checkList(options.patterns, 'redact.patterns', (pattern, path) => {
    check(typeof pattern === 'function' || pattern instanceof RegExp, path, pattern, 'a RegExp or a function');
  }).map((pattern) => {
    if (typeof pattern === 'function') return pattern;
    const everywhere = new RegExp(pattern, pattern.flags.replace(/[gy]/g, '') + 'g');
    return (text: string) => text.replace(everywhere, (match) => match && REDACTED);
  });
  const { url: own = (cleaned) => cleaned } = options;
  checkFunction(own, 'redact.url');

  function url(original: string): string {
    try {
      // Calling a string's method makes any other result fail here, and not in the caller.
      return own(cleanUrlByDefault(original, rules.allow), original).trim();
    } catch {
      return '[redacted: redact.url failed]';
    }
  }

  function find(text: string): TextRange[] {
    const spans: TextRange[] = [];
    findShapes(text, spans);
    findValues(text, spans, rules);
    return findSegments(text, spans, rules.allow);
  }

  function clean(text: string): string {
    if (isSuspect(text)) {
      if (text.includes('://')) text = cleanFrames(text, redactor);
      text = hide(text, findEncoded(text, find));
    }
    if (!patterns.length) return text;
    try {
      for (const pattern of patterns) text = String(pattern(text));
    } catch {
      return '[redacted: a pattern threw]';
    }
    return text;
  }

  const { isSecret, isSecretGroup } = rules;
  const redactor: Redactor = { isSecret, isSecretGroup, clean, url, keepsHttpErrors, ...known };
  return redactor;
}
