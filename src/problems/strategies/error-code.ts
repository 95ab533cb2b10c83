// A code that names the error parts problems, where an id in a sentence parts nothing.

import { marked, type Strategy } from '../fingerprint.js';
import { statusOf } from '../http-error.js';
import { firstLineOf } from '../message.js';

/** Such as NG0100, ORA-00942, E42, ERR_BAD_STATE and ENOENT. A longer number is an id. */
const CODE =
  /[A-Z]{1,8}(?:[_-][A-Z]{1,12})*[_-]?\d{3,5}|E(?:RR)?[_-]?\d{1,2}|[A-Z][A-Z\d]*(?:_[A-Z\d]+)+|E(?!RROR)[A-Z]{4,}/
    .source;

const FORMS = {
  'Minified React error #418': /\berror (?:#|nr:? |no\. ?|number |code:? #?)([A-Z]*\d{1,6})\b/i,
  'Error 1042: …': /^(?:Error|Code) ([A-Z]*\d{1,5})(?::|$| - )/,
  // "SKU123 is sold out" begins a sentence, so a code must be set off from what follows.
  'NG0100: …': new RegExp(`^(?:\\w*Error:? )?(${CODE})(?:$|:| [-–—] | (?=[A-Z][a-z]))`),
  '[E1042] …': new RegExp(`^(?:\\[[\\w ]+\\]:? ?)?[[(](${CODE})[\\])]`),
  'Firebase: … (auth/user-not-found).': /^Firebase: .*\(([a-z-]+\/[a-z-]+)\)\.?$/,
  'the address of a page about the error, alone': /^https:\/\/[^/\s]+\/(?:e|errors?|error-reference)\/#?([\w-]+)\S*$/,
};
const PATTERNS = Object.values(FORMS);

export const byErrorCode: Strategy = (evidence, rest) => {
  const { error } = evidence;
  const text = firstLineOf(error?.message ?? '', 300);
  for (const form of PATTERNS) {
    const code = form.exec(text)?.[1];
    // Of a status only the class counts.
    if (code && Number(code) !== statusOf(error!)) return marked(`code ${code}`, rest(evidence));
  }
  return undefined;
};
