// A framework that reports an error often prints it too, as text. Such a `console.error` is part of that error's failure.

import type { LogRecord } from '../core/index.js';
import { byTime } from '../read/records.js';
import { parseStack } from '../stacks/frames.js';

/** Milliseconds between an error and its echo. */
const WITHIN = 1000;
/** A rate limit writes its count when its interval ends. */
const REPEATS_WITHIN = 60_000;
/** How many error records on each side are looked at, which keeps a flood linear. */
const NEAREST = 10;
/** React prints this just after an error, and its older versions add no place that a stack has. */
const REFERS_BACK = /^The above error occurred in /;

export const mayBeEcho = ({ logger, error }: LogRecord): boolean => logger === 'hindlog.console' && !error;

/** Whether the text has the error's message, or begins a stack at a line that the error's or its components' stack has. */
function quotes(echo: LogRecord, { error, fields, time }: LogRecord): boolean {
  const { name, message, stack } = error!;
  // A word such as "failed" is in many messages.
  const isTelling = message.length >= 10 && message.includes(' ');
  if (message && (echo.message.includes(isTelling ? message : `${name}: ${message}`) || echo.message === message))
    return true;
  if (REFERS_BACK.test(echo.message) && time <= echo.time) return true;
  const [top] = echo.message.includes('\n') ? parseStack(echo.message) : [];
  const stacks = [stack, fields.componentStack].filter((each) => typeof each === 'string');
  return !!top?.line && stacks.some((each) => each.includes(`${top.file}:${top.line}:${top.column}`));
}

/**
 * Returns what finds the record that an echo quotes: the nearest in time. `errors` are the session's records with an error,
 * and both they and the echoes come in the order of time.
 */
export function createEchoFinder(errors: readonly LogRecord[]): (echo: LogRecord) => LogRecord | undefined {
  let next = 0;
  return (echo) => {
    while (next < errors.length && byTime(errors[next]!, echo) < 0) next++;
    const apart = ({ time }: LogRecord): number => Math.abs(time - echo.time);
    return errors
      .slice(Math.max(0, next - NEAREST), next + NEAREST)
      .filter((each) => apart(each) <= (each.repeats && each.time >= echo.time ? REPEATS_WITHIN : WITHIN))
      .sort((a, b) => apart(a) - apart(b) || Math.abs(a.seq - echo.seq) - Math.abs(b.seq - echo.seq))
      .find((each) => quotes(echo, each));
  };
}
