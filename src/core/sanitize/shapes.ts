// Finds secrets that need no key, because their shape gives them away.
// For time to stay linear, each scan must be bounded, consume what it read, or stop where the next could start.

import { anyOf, matchAt, sequence } from './regexp.js';
import type { TextRange } from './text.js';

/** How each provider's keys begin. Where ordinary names begin so too, a look ahead asks for a random run. */
export const KEY_PREFIXES = {
  openAiOrAnthropic: /sk-(?=[\w-]{0,60}[^\W_]{12})/,
  groqOrXai: /(?:gsk|xai)[_-](?=[^\W_]{30})/,
  npmOrHuggingFace: /(?:npm|hf)[_-](?=[^\W_]{30})/,
  stripe: /[sr]k_(?:live|test)_|whsec_/,
  gitHub: /gh[pousr]_|github_pat_/,
  gitLab: /glpat-/,
  slack: /xox[a-z]-|xapp-/,
  google: /AIza|GOCSPX-|ya29\./,
  sendGrid: /SG\.(?=[\w-]{22}\.)/,
  shopify: /shp(?:at|ss)_/,
  supabase: /sb_secret_/,
};

/** What follows 'Bearer' in a sentence or a challenge, as in 'Missing Bearer token.' */
const NO_TOKEN = /(?!(?:of|[Tt]okens?|[Aa]uth[a-z]*|null|undefined|missing|realm|error|expires_in)(?![\w-]|\.\w))/;
const USER_INFO = /[^\s/?#"]+/;
/** A password may have a '/', '?' or '#' that nobody encoded. Digits before one of those are a port. */
const USER_AND_RAW_PASSWORD = /[\w.-]{1,64}:(?!\d*\/|\d+[?#])[^\s"@]{1,100}/;

// In both tables, a shape's group is what stays in front of the secret.

/** These begin at the start of a word. */
export const WORD_SHAPES = {
  bearerToken: sequence([/((?:[Bb]earer|BEARER)[\s+]+["']?)/, NO_TOKEN, /[\w.~/=-][\w.~+/=-]*/]),
  slackWebhook: /(slack\.com\/services\/)[\w/]+/,
  jwt: /eyJ(?:(?!-eyJ)[\w-]){4,}\.[\w.-]+/,
  providerKey: sequence([anyOf(Object.values(KEY_PREFIXES)), /[\w-]{16,}(?:\.[\w-]+)*/]),
  awsKeyId: /A[KS]IA[A-Z\d]{16}\b/,
};

export const OTHER_SHAPES = {
  urlCredentials: sequence([/(:\/\/)/, anyOf([USER_INFO, USER_AND_RAW_PASSWORD]), /(?=@)/]),
  privateKey: /(BEGIN[ +A-Z]{1,12}PRIVATE[ +]KEY[ A-Z]{0,6}-----)(?:(?!-----)[^])+/,
};

const ANY_SHAPE = new RegExp(anyOf([...Object.values(OTHER_SHAPES), `\\b${anyOf(Object.values(WORD_SHAPES))}`]), 'g');

/** Adds the span of each secret that has one of the shapes. */
export function findShapes(text: string, spans: TextRange[]): void {
  for (let match = matchAt(ANY_SHAPE, text, 0); match; match = ANY_SHAPE.exec(text)) {
    const inFront = match.slice(1).join('');
    spans.push([match.index + inFront.length, ANY_SHAPE.lastIndex]);
  }
}
