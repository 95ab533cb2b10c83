// An error from the browser's own APIs, which each engine words in its own way: one problem for each name and place.

import type { ErrorInfo } from '../../core/index.js';
import { framesOf } from '../../stacks/frames.js';
import type { Strategy } from '../fingerprint.js';
import { engineWording } from '../message.js';

/** The names in WebIDL, less "Error". An app's own NotFoundError is told from the browser's by its `code`. */
const NAMES = new Set(
  `Abort Constraint Data DataClone Encoding HierarchyRequest IndexSize InUseAttribute InvalidAccess InvalidCharacter
  InvalidModification InvalidNodeType InvalidState Namespace Network NoModificationAllowed NotAllowed NotFound
  NotReadable NotSupported Operation OptOut Overconstrained QuotaExceeded ReadOnly Security Syntax Timeout
  TransactionInactive TypeMismatch Unknown URLMismatch Version WrongDocument`.split(/\s+/),
);
const MAX_CODE = 25;

/** How the engines name the call that failed. Safari mostly does so in the stack. */
const CALLEES = {
  Chrome: /^Failed to (?:execute|construct|(?:set|read) the) '(\w+)'/,
  Firefox: /^(?:[A-Z]\w*\.(\w+)(?: [gs]etter)?|(\w+) constructor): /,
  Safari: /^Argument \d+ \('\w+'\) to (?:\w+\.(\w+)|the (\w+) constructor) must/,
};
/** An argument of the wrong type gives a TypeError, not a DOMException. */
const WRONG_ARGUMENT = /: parameter \d+ is not of type|: Argument \d+ (?:is not|does not implement)|^Argument \d+ \('/;

function isFromDom({ name, message, code }: ErrorInfo): boolean {
  if (name === 'TypeError') return WRONG_ARGUMENT.test(message.slice(0, 300));
  return typeof code === 'number' && code >= 0 && code <= MAX_CODE && NAMES.has(name.replace(/Error$/, ''));
}

function calleeOf(error: ErrorInfo): string | undefined {
  for (const pattern of Object.values(CALLEES)) {
    const [, method, type] = pattern.exec(error.message) ?? [];
    if (method ?? type) return method ?? type;
  }
  const [top] = framesOf(error);
  return top?.text.endsWith('@[native code]') ? top.function : undefined;
}

export const byDomException: Strategy = (evidence, rest) => {
  const { error, frame, record } = evidence;
  if (!error || !isFromDom(error)) return undefined;
  const callee = calleeOf(error);
  const { key: byWords } = rest(evidence);
  // Some names say it all, and have one key in every engine already.
  const mayJoin = !(callee && frame) && !engineWording(error);
  const key = callee && !engineWording(error) ? `${error.name}\nfrom ${callee}` : byWords;
  return { key, spot: { family: error.name, mayJoin, frame, callee, record } };
};
