import type { ErrorInfo, Json } from '../util/json.js';
import { markCut, MAX_TEXT } from './limits.js';
import type { Redactor } from './redact.js';

const CUT_BEFORE = /…\[cut: (\d+) more characters]$/;

/** The length of a text, or of the one that a snapshot cut it from. */
function fullLength(text: string): number {
  const match = CUT_BEFORE.exec(text.slice(-50));
  return match ? text.length - match[0].length + Number(match[1]) : text.length;
}

/** Redacts text and cuts it to `max`, mark included, so that copying a copy changes nothing. */
export function copyText(text: string, redactor: Pick<Redactor, 'clean'>, max = MAX_TEXT): string {
  // Looking a little past the cut finds a secret that straddles it.
  const seen = text.length > max ? text.slice(0, max + 500) : text;
  const clean = redactor.clean(seen);
  if (clean.length <= max && seen === text) return clean;
  const kept = clean.slice(0, max - 40).replace(/[\ud800-\udbff]$/, '');
  return markCut(kept, fullLength(text) - seen.length + clean.length - kept.length);
}

/** True for the copy of an Error. */
export function isCopiedError(value: unknown): value is ErrorInfo {
  const like = value as Partial<ErrorInfo> | null | undefined;
  return !!like?.stack && typeof like.name === 'string' && typeof like.message === 'string';
}

/** A copied value as it reads in a message. */
export function textOf(value: Json): string {
  if (typeof value !== 'object' || value === null) return String(value);
  return isCopiedError(value) ? `${value.name}: ${value.message}` : JSON.stringify(value);
}
