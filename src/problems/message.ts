// What stays the same in a message from one occurrence, release and engine to the next.

import type { ErrorInfo, LogRecord } from '../core/index.js';
import { memoize } from '../read/memoize.js';

const MAX_LENGTH = 300;

export const NETWORK_ERROR = 'network error';

/** How V8, SpiderMonkey and JavaScriptCore word one error. Groups capture the property and the object it was sought in. */
const WORDINGS: readonly (readonly [kind: string, ...patterns: RegExp[]])[] = [
  [
    'missing object',
    /^Cannot (?:read|set) properties of \w+ \((?:reading|setting) '(?<property>.*)'\)/,
    /^Cannot (?:read|set|destructure) property '(?<property>.*?)' (?:of|from)/,
    /^can't access property (?:"(?<property>.*?)"|\S+)(?:, (?<object>.*) is (?:undefined|null)$)?/,
    /^(?:undefined|null) is not an object \(evaluating '(?:(?<object>.*?)\.(?<property>[\w$]+)(?: ?=[^=>].*)?'\)$)?/,
    /^(?<object>\S+(?: value\)\S*)?) is (?:undefined|null)$/,
    /^Right side of assignment cannot be destructured/,
  ],
  ['not iterable', / is not iterable/, /^Spread syntax requires/],
  ['not a function', /^(?<called>.*?) is not a function/],
  [
    'not a constructor',
    / is not a constructor \(evaluating 'new (?<called>[^(']*)/,
    /^(?<called>.*?) is not a constructor/,
  ],
  ['not defined', /^(?<property>\S+) is not defined$/, /^Can't find variable: (?<property>\S+)/],
  ['not initialized', /^(?:Cannot access|can't access lexical declaration) .* before init/, /^Cannot access uninit/],
  ['read-only', /^Cannot assign to read only/, /^".*" is read-only/, /^Attempted to assign to readonly/],
  ['stack overflow', /^Maximum call stack size exceeded/, /^too much recursion/],
  [NETWORK_ERROR, /^(?:Failed to fetch|Load failed)(?: \(.*\))?$/, /^NetworkError when attempting to fetch/],
  ['circular JSON', /^Converting circular structure/, /^cyclic object value/, /^JSON\.stringify cannot serialize cyc/],
  ['invalid JSON', /^JSON\.parse: /, /^JSON Parse error/, / JSON (?:at position|input)/, / is not valid JSON$/],
  ['invalid URL', /: Invalid URL$/, / is not a valid URL\.$/, / cannot be parsed as a URL/],
  ['invalid date', /^Invalid time value/, /^invalid date$/i],
  ['invalid length', /^invalid (?:typed )?array length/i, /^Array (?:size|length) (?:is not|must be) a/],
  ['invalid currency', /^invalid currency code/i, /^currency is not a well-formed/],
  ['malformed URI', /^URI (?:malformed|error)/, /^malformed URI sequence/],
];

const ENGINE_ERRORS = /^(?:Type|Range|Reference|Syntax|URI|Internal)Error$/;
/** DOMExceptions whose name says it all, and whose message each browser words in its own way. */
const NAMED_BY_STANDARD = /^(?:QuotaExceeded|Abort|DataClone)Error$/;

export interface Wording {
  readonly kind: string;
  /** What was read or called, and what it was read from. Each is empty where the engine does not say. */
  readonly property: string;
  readonly object: string;
}

/** The last name in `a.b.name`. A short variable was named by a minifier. */
function lastName(expression = ''): string {
  const [, dot, name = ''] = /(\.?)([\w$]*)$/.exec(expression.slice(-60))!;
  return dot || name.length > 3 ? name : '';
}

const wordingOf = /* @__PURE__ */ memoize((text): Wording | null => {
  for (const [kind, ...patterns] of WORDINGS) {
    for (const pattern of patterns) {
      const match = pattern.exec(text);
      if (!match) continue;
      const { called, property = lastName(called), object } = match.groups ?? {};
      // A key with digits or punctuation in it is data.
      return { kind, property: /^[a-z_$]+$/i.test(property) ? property : '', object: lastName(object) };
    }
  }
  return null;
});

/** An error that an engine threw, in the same words for every engine. */
export function engineWording({ name, message }: ErrorInfo): Wording | undefined {
  if (NAMED_BY_STANDARD.test(name)) return { kind: name, property: '', object: '' };
  return (ENGINE_ERRORS.test(name) && wordingOf(message.slice(0, MAX_LENGTH))) || undefined;
}

const QUOTED = /(^|[^\p{L}\d])("[^"]*"|'[^']*'|`[^`]*`|“[^”]*”|‘[^’]*’|«[^»]*»)(?=(:?))/gu;
const WORD = /[^\s,;=()[\]{}<>"]+/g;
/** Numbers and ids, addresses and paths, host and file names, and hexadecimal that happens to have no digit. */
const VARIABLE = /[\d@/\\*]|\w\.\w|^[a-f-]{8,}$/i;
const CAPITALIZED = /^\p{Lu}[\p{Ll}'’-]+(?:\p{Lu}\p{Ll}+)?$/u;

/** Each engine's words for a `fetch` that got no answer, at the end of other text. */
export const QUOTED_NETWORK_ERROR =
  /(^|[^\w-])(?:Failed to fetch|Load failed|NetworkError when attempting to fetch resource\.?)(?=(?: \([\w.:-]+\))?[)"'.]*$)/;

/** The start of a message's first line. */
export function firstLineOf(message: string, maxLength: number): string {
  const end = message.indexOf('\n');
  return message.slice(0, end < 0 ? maxLength : Math.min(end, maxLength));
}

/** The words of a message, with one `*` for each run of those that look like data. */
export function shapeOf(message: string): readonly string[] {
  // Which digits a word has makes no difference, so most messages have been seen before.
  const words = shapeOfLine(firstLineOf(message, MAX_LENGTH).replace(/\d+/g, '0'));
  // The cut may have fallen in the middle of a word.
  return message.length > MAX_LENGTH ? words.slice(0, 12) : words;
}

const shapeOfLine = /* @__PURE__ */ memoize((line): readonly string[] => {
  const text = line
    .replace(QUOTED_NETWORK_ERROR, '$1Failed to fetch')
    // The keys of JSON stay.
    .replace(QUOTED, (_, before: string, quoted: string, colon: string) =>
      colon && /[{,]/.test(before) ? ` ${quoted} ` : `${before} * `,
    );
  const words: string[] = [];
  let beginsSentence = true;
  for (const token of text.match(WORD) ?? []) {
    const word = token.replace(/[.:!?]{1,3}$/, '');
    const isData = VARIABLE.test(word) || (!beginsSentence && CAPITALIZED.test(word));
    beginsSentence = /[.!?]$/.test(token);
    if (word && !(isData && words[words.length - 1] === '*')) words.push(isData ? '*' : word);
  }
  return words;
});

/** The log call that made the record, for an error that says too little by itself. */
export function logCallOf({ status, logger, template, message }: LogRecord): string {
  return status || logger === 'hindlog.uncaught' ? '' : ` ${logger} ${template ?? shapeOf(message).join(' ')}`;
}

const COMPLAINTS = new Set(
  `aborted already bad blocked cannot closed conflict corrupt damaged declined denied disabled duplicate empty exceeded
  exists expected expired failed forbidden found full illegal invalid large locked long malformed many mismatch missing
  must negative no not offline refused rejected required short small timed timeout unable unauthorized unavailable
  undefined unexpected unknown unsupported wrong`.split(/\s+/),
);

/** The words that say what is wrong. They tell the errors of one function apart, and no id or name is among them. */
export function complaintOf(message: string): string[] {
  // After a colon there is often another error's message.
  const colon = message.indexOf(': ');
  const words = shapeOf(colon < 0 ? message : message.slice(0, colon)).map((word) => word.toLowerCase());
  return words.filter((word) => COMPLAINTS.has(word));
}
