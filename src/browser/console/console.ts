import { getLogger, type Json, type Level } from '../../core/index.js';
import { CAPTURED, copyValue, createCopier, hideLabelled, isError, isPlain, textOf } from '../../core/for/capture.js';
import { type AfterCall, getShared, intercept, logOn, RANK, together } from '../../core/internal.js';
import { guardLoops } from '../util/loop-guard.js';
import { single } from '../util/single.js';
import { withoutGetters } from './without-getters.js';

const LEVELS: Record<string, Level> = {
  trace: 'trace',
  debug: 'debug',
  log: 'info',
  info: 'info',
  warn: 'warn',
  error: 'error',
  assert: 'error',
};
const MAX_ARGUMENTS = 50;

/** The Console Standard's formatter. It works on copies, so what it writes has been redacted by key. */
function format([first, ...rest]: Json[]): string {
  const text =
    typeof first === 'string' && rest.length
      ? first.replace(/%[sdifoOc%]/g, (specifier) => {
          if (specifier === '%%') return '%';
          if (!rest.length) return specifier;
          const value = textOf(rest.shift()!);
          if (specifier === '%c') return '';
          return specifier === '%f'
            ? String(parseFloat(value))
            : /[di]/.test(specifier)
              ? String(parseInt(value, 10))
              : value;
        })
      : textOf(first ?? (first === null ? null : ''));
  return [text, ...rest.map(textOf)].join(' ');
}

/** An Error among an object's properties, or what pino's serialiser has made of one. */
function errorIn(value: unknown): unknown {
  if (!isPlain(value)) return undefined;
  const { err } = value as { err?: { stack?: unknown } };
  return typeof err?.stack === 'string' ? err : Object.values(value).find(isError);
}

/** Which arguments make the message. pino prints its bindings and fields before the text, or all as one object. */
function wordsOf(given: unknown[], holder: unknown): unknown[] {
  const textAt = given.findIndex((value) => !isPlain(value));
  if (textAt >= 0)
    return given.indexOf(holder) < textAt ? given.slice(textAt) : given.filter((each) => each !== holder);
  const { msg } = holder as { msg?: unknown };
  return typeof msg === 'string' ? [msg] : [errorIn(holder)];
}

function record(level: Level, args: unknown[]): void {
  if (!getLogger(CAPTURED).isEnabled(level)) return;
  const copier = createCopier(getShared().config.settings.redactor);
  const given = withoutGetters(args.slice(0, MAX_ARGUMENTS), copier.redactor);
  const holder = RANK[level] < RANK.warn || given.some(isError) ? undefined : given.find(errorIn);
  const error = holder ? errorIn(holder) : given.find(isError);
  const words = holder ? wordsOf(given, holder) : given;
  // The message is redacted once it is whole: 'token=%s' alone would lose its specifier.
  const message = format(
    words.map((value, index) =>
      index || typeof value !== 'string'
        ? copyValue(hideLabelled(copier.redactor, words[index - 1], value), copier)
        : value,
    ),
  );
  const objects = given
    .filter((value, index) => typeof args[index] === 'object' && value !== null && value !== error)
    .map((value) => (value === holder ? without(value as object, error) : value))
    .filter((value) => value !== undefined);
  const cut = args.length - given.length;
  logOn(CAPTURED, { level, literal: true }, cut ? `${message} [cut: ${cut} more arguments]` : message, {
    ...(error !== undefined && { error }),
    ...(objects.length && { args: objects }),
  });
}

/** The rest of an object whose error has become the record's, if there is any. */
function without(holder: object, error: unknown): object | undefined {
  const entries = Object.entries(holder).filter(([, value]) => value !== error);
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/** What `console.assert` prints, if anything. */
function assertion([holds, ...rest]: unknown[]): unknown[] | undefined {
  if (holds) return undefined;
  return [typeof rest[0] === 'string' ? `Assertion failed: ${rest.shift() as string}` : 'Assertion failed', ...rest];
}

/**
 * Makes records, on 'hindlog.console', of the app's calls of `trace`, `debug`, `log`, `info`, `warn`, `error` and a
 * failed `assert`, with format specifiers filled in. They still print, once. Returns its undo.
 *
 * From `warn` up, an Error inside an object is the record's error too. No getter or `toJSON` is run: a getter's value
 * is written as `[getter]`, and a Vue effect is not subscribed to what it prints. The traps of any other Proxy do run,
 * because a script cannot tell one from an object.
 *
 * @example
 * ```ts
 * import { captureConsole, start } from 'hindlog/browser';
 *
 * start();
 * captureConsole();
 * ```
 */
export function captureConsole(): () => void {
  const shared = getShared();
  let inside = false;

  function before(method: string, args: unknown[]): AfterCall | undefined {
    // What a sink prints is a record already, and one console method may be built on another.
    if (inside || shared.pipeline.delivery.running) return undefined;
    inside = true;
    try {
      const { untracked = (work) => work() } = shared.config.settings;
      const printed = method === 'assert' ? assertion(args) : args;
      if (printed) untracked(() => record(LEVELS[method]!, printed));
    } catch {
      // The call must print all the same.
    }
    return (outcome) => {
      inside = false;
      return outcome();
    };
  }
  return single('console', () =>
    together(
      guardLoops(),
      ...Object.keys(LEVELS).map((method) => intercept(console, method, (args) => before(method, args))),
    ),
  );
}
