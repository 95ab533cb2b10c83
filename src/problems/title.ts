// A problem's title. Its first line is all that a list shows, so that line must say what went wrong.

import type { ErrorInfo, LogRecord } from '../core/index.js';
import { isObject } from '../core/internal.js';
import { causeOf } from './strategies/cause.js';

const MAX_TITLE = 500;
/** Where JSON that runs over several lines begins, or a list of objects. */
const JSON_START = /[[{]\s*\n|\[\{"/;
/** A first line that only leads up to the next. */
const LEAD_IN = /^[^\p{L}\n]*\n|^[^\n]*[:[{(]\s*\n/u;
const SAYS_NOTHING = /^(?:|\[object Object\]|undefined|null|\{\}|\d+ errors occurred)$/;

const isText = (value: unknown): value is string => typeof value === 'string' && !!value && value !== '[undefined]';

/** A validator's complaints, wherever they lie in the value, each as `field: message`. */
function complaintsIn(value: unknown, depth = 0): string[] {
  if (depth > 4 || typeof value !== 'object' || !value) return [];
  if (isObject(value)) {
    const message = [value.message, value.msg].find(isText);
    const place = value.path ?? value.instancePath ?? value.loc ?? value.field ?? value.property ?? value.param;
    const steps = [place].flat().map((step) => (isObject(step) ? step.key : step));
    const field = steps.filter((step) => isText(step) || typeof step === 'number').join('.');
    if (message) return [field ? `${field}: ${message}` : message];
  }
  return Object.values(value).flatMap((each) => complaintsIn(each, depth + 1));
}

function summary([first, ...others]: readonly string[]): string | undefined {
  return others.length ? `${first} (and ${others.length} more)` : first;
}

/** A long message is stored cut short, and then only its first objects are whole. */
function parseLeniently(json: string): unknown {
  const lastWhole = json.lastIndexOf('\n  }');
  for (const text of [json, `${json.slice(0, lastWhole)}}]`]) {
    try {
      return JSON.parse(text);
    } catch {
      // The next may do.
    }
  }
  return undefined;
}

/** A validator's JSON as its first complaint. */
export function readable(message: string): string {
  const start = message.search(JSON_START);
  const isInFirstLine = start >= 0 && !message.slice(0, start).trim().includes('\n');
  const complaint = isInFirstLine && summary(complaintsIn(parseLeniently(message.slice(start))));
  if (complaint) return `${message.slice(0, start).trim()} ${complaint}`.trim();
  const head = message.slice(0, 4 * MAX_TITLE);
  return LEAD_IN.test(head) ? head.replace(/\s+/g, ' ').trim() : message;
}

function errorTitle(error: ErrorInfo, depth = 0): string {
  let message = readable(error.message);
  if (SAYS_NOTHING.test(message)) {
    const listed = [error.errors].flat().filter(isText);
    const told = listed.length ? listed : complaintsIn([error.issues, error.errors, error.value]);
    message = summary(told) ?? (isText(error.code) ? error.code : message);
  }
  const own = [error.name, message].filter(Boolean).join(': ');
  const cause = causeOf(error, depth);
  if (!cause || (cause.message && message.includes(cause.message))) return own;
  return `${own.split('\n', 1)[0]}, caused by ${errorTitle(cause, depth + 1)}`;
}

/** The id of one page load says nothing of a problem that many had. */
export function withoutSession(text: string, session: string | undefined): string {
  if (!session || session.length < 8) return text;
  return text.replace(`Session ${session}`, 'A page').replaceAll(session, '…');
}

/** `subject` is what the failure was grouped by, where its own words may not say so. */
export function titleOf({ error, message, session }: LogRecord, subject?: string): string {
  let title = error ? errorTitle(error) : readable(message);
  // A bare name such as "Error" says less than the log call does.
  if (error && title === error.name && !message.includes(title)) title += `: ${message}`;
  if (subject) title = title.replace(/$/m, () => ` (${subject})`);
  return withoutSession(title, session).slice(0, MAX_TITLE);
}
