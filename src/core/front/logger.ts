import { type LevelInput, RANK, rankOf } from '../record/level.js';
import type { Fields } from '../record/record.js';
import type { SpanContext } from '../shared/contract.js';
import { DEFAULT_RULES, parseRules, type TrackingOptions } from '../shared/scopes.js';
import { check, checkFunction } from '../util/check.js';
import { wrapFunction } from '../util/wrap-function.js';
import { runInContext } from './context.js';
import type { LoggerState } from '../shared/front-contract.js';
import { getFront, loadEngine } from './front.js';
import { createLogMethod, type LogMethod } from './log-method.js';
import { contextFor, createLoggerState, isWanted, withFields, withOwnContext } from './logger-state.js';
import { openScope } from './scope.js';
import { settle } from './settle.js';
import { type ActionOptions, Span } from './span.js';
import { parseTraceHeaders, traceHeader, type TraceHeaders, type TraceInput } from './traceparent.js';
import { track } from './track.js';

/** Set by the class, which alone can read it. A `static` block would be a syntax error before Safari 16.4. */
let readState: (logger: Logger) => LoggerState;

/** @internal */
export function stateOf(logger: Logger): LoggerState {
  return readState(logger);
}

/** What `getLogger` gives. Its log methods never throw, and copy their values at the call. */
export class Logger {
  /** The dotted name. The root's is ''. */
  readonly name: string;
  /** For the finest detail. By default it is neither shown nor held. */
  readonly trace: LogMethod;
  /** For the steps of a story. By default it is not shown, but tracking holds it. */
  readonly debug: LogMethod;
  /** For what is worth seeing when all goes well. By default this is the lowest level shown. */
  readonly info: LogMethod;
  /** For what went wrong but was handled. */
  readonly warn: LogMethod;
  /** For a failure. By default it releases what tracking holds. */
  readonly error: LogMethod;
  /** For a failure that the app cannot go on from. */
  readonly fatal: LogMethod;
  readonly #state: LoggerState;

  /** @internal */
  constructor(state: LoggerState) {
    this.#state = state;
    this.name = state.name;
    this.trace = createLogMethod(state, 'trace', RANK.trace);
    this.debug = createLogMethod(state, 'debug', RANK.debug);
    this.info = createLogMethod(state, 'info', RANK.info);
    this.warn = createLogMethod(state, 'warn', RANK.warn);
    this.error = createLogMethod(state, 'error', RANK.error);
    this.fatal = createLogMethod(state, 'fatal', RANK.fatal);
    readState ??= (logger) => logger.#state;
    getFront().engine.loggerCreated?.(this, state);
  }

  /**
   * True if a record at this level would be shown or held. Before the first configuration, true unless the logger is
   * off.
   */
  isEnabled(level: LevelInput): boolean {
    return isWanted(this.#state, contextFor(this.#state), rankOf(level, 'the level of isEnabled'));
  }

  /** Sets the level of this name and those under it, until the next `configure`. With `undefined` it inherits again. */
  setLevel(level: LevelInput | undefined): void {
    getFront().engine.setLevel(this.name, level === undefined ? level : rankOf(level, 'the level of setLevel'));
  }

  /**
   * A logger that adds these fields, as they are now, to each record. This one is unchanged.
   *
   * @example
   * ```ts
   * import { getLogger } from 'hindlog';
   *
   * const log = getLogger('shop.cart').with({ cart: 'C-7' });
   * log.info('opened {cart}');
   * ```
   */
  with(fields: Fields): Logger {
    return new Logger(withFields(this.#state, fields));
  }

  /**
   * Runs one piece of work with a TrackingLogger of its own, and returns what it returns. Its records below the level
   * are held, and come out only if it fails. The options default to those of the scope around it, or else the
   * configuration's.
   *
   * When `work` returns a promise, this returns another with the same outcome and the same own members, so that an
   * unhandled rejection is still reported. Other thenables, such as query builders, are returned untouched and count as
   * synchronous results. The same holds for `action`. Once the work has ended, its logger's `release` and `discard` do
   * nothing.
   *
   * @example
   * ```ts
   * import { getLogger } from 'hindlog';
   *
   * await getLogger('sync').track(async (log) => {
   *   log.debug('fetching'); // comes out only if this throws
   *   await fetch('/api/cart');
   * });
   * ```
   */
  track<T>(work: (log: TrackingLogger) => T, options: TrackingOptions = {}): T {
    checkFunction(work, 'the work of track');
    return track(this.#state, options, (state) => work(new TrackingLogger(state)));
  }

  /**
   * Runs `work` as an action, with a record at each end. Returns or rethrows as `work` does.
   *
   * @example
   * ```ts
   * import { getLogger } from 'hindlog';
   *
   * await getLogger('shop').action('checkout', { items: 3 }, async (action) => {
   *   const response = await fetch('/api/pay', { method: 'POST' });
   *   action.result({ status: response.status });
   * });
   * ```
   */
  action<T>(type: string, work: (action: Action) => T, options?: ActionOptions): T;
  /** The same, with inputs for the action's first record. */
  action<T>(type: string, fields: Fields, work: (action: Action) => T, options?: ActionOptions): T;
  action(type: string, ...rest: unknown[]): unknown {
    return perform(this.#state, 'action', type, rest);
  }

  /**
   * Begins an action that `succeed` or `fail` will end.
   *
   * Its task stays open until then.
   *
   * @example
   * ```ts
   * import { getLogger } from 'hindlog';
   *
   * const upload = getLogger('files').startAction('upload', { name: 'a.png' });
   * fetch('/api/files', { method: 'POST' }).then(() => upload.succeed(), upload.fail);
   * ```
   */
  startAction(type: string, fields?: Fields, options?: ActionOptions): Action {
    return new Action(new Span(this.#state, type, fields, options));
  }

  /**
   * Runs `work` as a child of the action that gave out a token or headers, wherever that was. With none, it begins a task.
   *
   * A malformed token begins a task too, and a record on `hindlog.action` says so. The sampled and random flags of an
   * incoming `traceparent` are passed on, and so is a `tracestate` of up to 512 characters. A task that begins in
   * hindlog is marked as sampled.
   */
  continueTask<T>(
    from: TraceInput | null | undefined,
    type: string,
    work: (action: Action) => T,
    options?: ActionOptions,
  ): T;
  /** The same, with inputs for the action's first record. */
  continueTask<T>(
    from: TraceInput | null | undefined,
    type: string,
    fields: Fields,
    work: (action: Action) => T,
    options?: ActionOptions,
  ): T;
  continueTask(from: unknown, type: string, ...rest: unknown[]): unknown {
    const parent = parseTraceHeaders(from) ?? null;
    const received = traceHeader(from, 'traceparent') ?? undefined;
    if (!parent && received !== undefined) getFront().engine.reportBadToken(type, received);
    return perform(this.#state, 'continueTask', type, rest, parent);
  }
}

/** `rest` is the fields, which may be left out, the work and the options. */
function perform(
  state: LoggerState,
  method: string,
  type: string,
  rest: unknown[],
  from?: SpanContext | null,
): unknown {
  // Lazy fields are a function too.
  if (typeof rest[0] === 'function' && typeof rest[1] !== 'function') rest.unshift(undefined);
  const [fields, work, options] = rest as [Fields | undefined, (action: Action) => unknown, ActionOptions?];
  checkFunction(work, `the work of ${method}`);
  const span = new Span(state, type, fields, options, from);
  return settle(() => runInContext(span.action.context, () => work(new Action(span))), span);
}

/** A step of a task. It is a logger, and what it logs belongs to it. */
export class Action extends Logger {
  readonly #span: Span;

  /** @internal */
  constructor(span: Span) {
    super(span.action.logger);
    this.#span = span;
  }

  /** A W3C traceparent for `continueTask`. It can be used any number of times, even after the action ended. */
  token(): string {
    return this.#span.headers().traceparent;
  }

  /** The token as `traceparent`, with the `tracestate` that the task arrived with, for a request that continues it. */
  headers(): TraceHeaders {
    return this.#span.headers();
  }

  /** Adds fields to the action's last record. */
  result(fields: Fields): void {
    this.#span.addResult(fields);
  }

  /** Adds `{ elapsed, message, fields }` to the `notes` of the action's last record. Up to 100 are kept. */
  note(message: string, fields?: Fields): void {
    this.#span.note(message, fields);
  }

  /** Runs `work` with this as the current action, without ending it. */
  run<T>(work: () => T): T {
    return runInContext(this.#span.action.context, work);
  }

  /** Ends the action. Only the first ending counts. It works detached, as in `promise.then(succeed, fail)`. */
  get succeed(): (result?: Fields) => void {
    return (result) => {
      this.#span.addResult(result);
      this.#span.succeed();
    };
  }

  /** Ends the action as failed. An `AbortError` marks it `cancelled` instead, which releases nothing. */
  get fail(): (error?: unknown) => void {
    return (error) => this.#span.fail(error);
  }
}

/**
 * A logger that holds the records below its level, and lets them out when something fails.
 *
 * What it logs inside another's `track` or task is released when that work fails. An error on this logger releases that
 * too, unless the error is in other such work.
 *
 * @example
 * ```ts
 * import { TrackingLogger } from 'hindlog/api';
 *
 * const log = new TrackingLogger('sync', { capacity: 100 });
 * log.debug('page 3 of 9'); // held
 * log.error('sync failed'); // both come out
 * ```
 */
export class TrackingLogger extends Logger {
  /** `name` defaults to the root's, ''. It has a buffer of its own, whatever the configuration's `tracking`. */
  constructor(name?: string, options?: TrackingOptions);
  /** @internal */
  constructor(state: LoggerState);
  constructor(name: string | LoggerState = '', options: TrackingOptions = {}) {
    super(typeof name === 'object' && name?.context ? name : lastingState(name, options));
  }

  /** A logger that adds these fields to each record, and shares this one's buffer. */
  override with(fields: Fields): TrackingLogger {
    return new TrackingLogger(withFields(stateOf(this), fields));
  }

  /** Lets out what this logger holds, now. */
  release(): void {
    this.#submit('release');
  }

  /** Drops what this logger holds. */
  discard(): void {
    this.#submit('discard');
  }

  /**
   * Makes each call of a function one `track`. Also a method decorator: `@log.tracked`.
   *
   * One call's failure never releases another call's records.
   */
  readonly tracked = <This, Args extends unknown[], Result>(
    target: (this: This, ...args: Args) => Result,
    _context?: ClassMethodDecoratorContext<This>,
  ): ((this: This, ...args: Args) => Result) => {
    checkFunction(target, 'the target of tracked');
    const state = stateOf(this);
    return wrapFunction(target, (self, args) => track(state, {}, () => target.apply(self, args)));
  };

  #submit(op: 'release' | 'discard'): void {
    getFront().engine.changeScope(op, stateOf(this).context!.scope!);
  }
}

function namedState(name: unknown): LoggerState {
  check(typeof name === 'string', "a logger's name", name, "a dotted name such as 'shop.cart'");
  return createLoggerState(name);
}

function lastingState(name: unknown, options: TrackingOptions): LoggerState {
  loadEngine();
  const state = namedState(name);
  const rules = { ...DEFAULT_RULES, ...parseRules(options, 'TrackingLogger') };
  return withOwnContext(state, { scope: openScope(undefined, rules, undefined, true) });
}

// Names made from data would grow this without end. A logger works the same when it is not cached.
const MAX_CACHED = 2000;
/** @internal */
export const cachedLoggers = /* @__PURE__ */ new Map<string, Logger>();

/**
 * The logger of a dotted name, or by default the root. This one prints and stores nothing by itself: its calls wait in
 * a bounded journal until the app calls `start()` or `configure()`, and then follow the app's rules.
 *
 * @example
 * ```ts
 * import { getLogger } from 'hindlog/api';
 *
 * const log = getLogger('shop.cart');
 * log.info('added {sku}', { sku: 'A-1042' });
 * ```
 */
export function getLogger(name = ''): Logger {
  loadEngine();
  let logger = cachedLoggers.get(name);
  if (!logger) {
    logger = new Logger(namedState(name));
    if (cachedLoggers.size < MAX_CACHED) cachedLoggers.set(name, logger);
  }
  return logger;
}
