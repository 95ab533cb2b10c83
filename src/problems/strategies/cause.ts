// An error that wraps another: one problem for each cause, which is grouped as any error is.

import type { ErrorInfo } from '../../core/index.js';
import { isObject } from '../../core/internal.js';
import { culpritOf } from '../culprit.js';
import { marked, type Strategy } from '../fingerprint.js';
import { saysNoAnswer, statusOf } from '../http-error.js';

const MAX_DEPTH = 5;

/** A cause that is neither an error, a text nor a response is data, and no part of what went wrong. */
export function causeOf({ cause }: ErrorInfo, depth: number): ErrorInfo | undefined {
  if (depth >= MAX_DEPTH) return undefined;
  if (typeof cause === 'string') {
    if (cause.startsWith('[Response ')) return { name: '', message: cause, response: cause };
    return cause && !cause.startsWith('[') ? { name: '', message: cause } : undefined;
  }
  if (!isObject(cause)) return undefined;
  const { name, message } = cause;
  if (typeof name === 'string' && typeof message === 'string') return cause as ErrorInfo;
  const error = { ...cause, name: '', message: typeof message === 'string' ? message : '' } as ErrorInfo;
  const status = statusOf(error);
  return error.message ? error : status ? { ...error, message: `status ${status}` } : undefined;
}

export const byCause: Strategy = (evidence, rest, all) => {
  const { error, record, depth } = evidence;
  const cause = error && causeOf(error, depth);
  if (!cause) return undefined;
  // Only Chrome gives a failed fetch a stack.
  const frame = saysNoAnswer(cause) ? undefined : culpritOf(cause, record.page?.url);
  const inner = all({ ...evidence, error: cause, frame, depth: depth + 1 });
  // A wrapper often quotes its cause, which each engine words in its own way.
  const message = cause.message ? error.message.replace(cause.message, '') : error.message;
  const outer = rest({ ...evidence, error: { ...error, message } });
  return { ...outer, cause: marked('cause', inner), subject: inner.subject };
};
