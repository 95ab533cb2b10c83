// All that two copies of the package in one page, worker or process know of each other. The first copy makes the
// `Shared` object and runs the pipeline, and the others hand it commands.
//
// A later release may add optional members. One that changes what a member means needs a new SHARED_KEY, and a bridge
// in the folder compat.

import type { Identity } from '../record/create.js';
import type { LogRecord } from '../record/record.js';
import type { RedactOptions, Redactor } from '../sanitize/redact.js';
import type { Filter, Sink } from '../sinks/sink.js';
import type { JsonObject } from '../util/json.js';

export const SHARED_KEY = 'hindlog.shared.2';

export interface Shared {
  readonly identity: Identity;
  readonly config: ActiveConfig;
  readonly ambient: Ambient;
  pipeline: Pipeline;
  readonly hooks: Set<Hooks>;
  readonly dropped: Record<DropReason, number>;
  /** The state of each feature that must be one across copies, under a name that ends in its own version. */
  readonly features: Map<string, unknown>;
}

export type DropReason = 'early' | 'held' | 'sink' | 'loop' | 'transport' | 'malformed';

/** How a feature hears what happens. To take part in the way of a record, it adds a `Step`. */
export interface Hooks {
  /** Levels, sinks or tracking changed. */
  configured?(): void;
  /** `setFields` was called. */
  fieldsChanged?(): void;
  /** Runs before the sinks are flushed. */
  flush?(): Promise<void> | undefined;
  /** The worker or frame with this source has ended. */
  gone?(source: string): void;
  /** A ring was cleared, so nothing from before may come out any more. */
  cleared?(): void;
  shutdown?(): void;
  /** An action has passed its `slow`, or such an action has ended. `began` is on the monotonic clock. */
  slow?(span: SpanContext, type: unknown, began: number, hasEnded?: boolean): void;
  /** `levelNow` gives the logger's level, or nothing before the first configuration. */
  loggerCreated?(logger: object, levelNow: () => number | undefined): void;
  /** A task has ended, but a worker may have more of it. The first such hook calls `drop` when the wait is over. */
  awaitWorkerRecords?(drop: () => void): void;
}

// Configuration

export interface ActiveConfig {
  settings: Settings;
  /** The levels and fields of the settings, with changes made since. */
  levels: Map<string, number>;
  fields: JsonObject | undefined;
  /** Levels that outrank all others and outlast `configure`. */
  overrides: ReadonlyMap<string, number>;
  /** Used in place of `overrides` while a server's rule applies. They are never saved. */
  remoteLevels?: ReadonlyMap<string, number> | undefined;
  upstream: Upstream | undefined;
  /** When a ring was last cleared. Each clear makes a new object. */
  lastClear?: { readonly time: number };
}

/** A configuration, checked. */
export interface Settings {
  readonly levels: ReadonlyMap<string, number>;
  readonly loggers: ReadonlyMap<string, LoggerSettings>;
  readonly tracking: Rules | undefined;
  readonly redactor: Redactor;
  /** The option that the redactor was made from. */
  readonly redact?: boolean | RedactOptions | undefined;
  /** The redactor has keys or patterns beyond the default ones. */
  readonly redactsMore?: boolean;
  readonly fields: JsonObject | undefined;
  readonly untracked?: (<T>(work: () => T) => T) | undefined;
  /** A test has put these in place of the app's for a while. */
  readonly temporary?: boolean;
}

export interface LoggerSettings {
  readonly sinks: readonly SinkState[];
  readonly filters: readonly Filter[];
  readonly propagate: boolean;
}

/** A sink, with the state of its asynchronous writes. */
export interface SinkState {
  readonly sink: Sink;
  readonly pending: Set<Promise<void>>;
  /** Its `write` has returned a promise. */
  isAsync: boolean;
}

/** Tracking options, checked and as numbers. */
export interface Rules {
  readonly level: number;
  readonly capacity: number;
  readonly trigger: number;
}

/** The page, as seen from a worker or frame that forwards to it. */
export interface Upstream {
  /** In place of applying it here. `from` is the sink or filter that gave the command, if one did. */
  take(command: Command, from?: object): void;
  flush(): Promise<void>;
  levels: ReadonlyMap<string, number>;
  /** The page's tracking level, or Infinity. */
  holdLevel: number;
}

// Context

export interface Ambient {
  /** The current context. Code built with the bundler plugin reaches the same cell. */
  readonly cell: { current: Context | undefined };
  /** Takes the cell's place where the runtime can follow `await` itself. */
  storage: { getStore(): Context | undefined; run<T>(context: Context | undefined, work: () => T): T } | undefined;
  /** Tasks that can be continued, by id. */
  readonly tasks: Map<string, Scope>;
}

/** What a piece of work hands down to the calls inside it. */
export interface Context extends Place {
  readonly span?: SpanContext | undefined;
  readonly fields?: JsonObject | undefined;
  readonly level?: number | undefined;
}

export interface Place {
  readonly scope?: Scope | undefined;
  /** The scope around a call, where its logger is a TrackingLogger and so has a scope of its own. */
  readonly within?: Scope | undefined;
}

export interface SpanContext {
  readonly task: string;
  readonly action: string;
  /** The W3C trace flags and `tracestate` that the task arrived with. */
  readonly flags?: number | undefined;
  readonly state?: string | undefined;
}

/** A `track` call, a task or a TrackingLogger. */
export interface Scope {
  /** From `identity.tick`, so greater for a scope opened later. */
  id: number;
  parent: Scope | undefined;
  /** Undefined for a task that follows the configuration's. */
  rules: Rules | undefined;
  readonly task: string | undefined;
  /** True for a TrackingLogger, which never ends. */
  readonly lasting: boolean;
  /** How many pieces of work are inside it. For a task, those are its open actions. */
  open: number;
  /** Its end has been applied. That lags behind `open` while commands wait in a queue. */
  closed: boolean;
  /** It has been in `ambient.tasks`. */
  shared: boolean;
  /** Where the pipeline keeps what it holds for this scope. */
  buffer?: unknown;
}

// Commands

/** All that loggers ask of the pipeline. A command is applied, kept for the first configuration, or forwarded. */
export type Command = LogCommand | FailCommand | DiagnosticCommand | ScopeCommand;

export interface LogCommand extends Place {
  readonly op: 'log';
  readonly record: LogRecord;
  /** Roughly the length of the record as JSON. */
  readonly size: number;
  /** The logger's route at the call, to spare looking it up. */
  readonly route?: Route | undefined;
  /** Takes the place of the logger's level. */
  readonly level?: number | undefined;
  /** On the start of an action, its `slow`. The page times a worker's actions, since a worker that spins cannot. */
  readonly slow?: number | undefined;
  /** It was made in a worker or frame, so a failure here may have overtaken it. */
  readonly remote?: boolean;
  /** For an error from before the first configuration, the page's URL at the call. */
  readonly url?: string | undefined;
}

export interface FailCommand extends Place, Pick<LogRecord, 'time' | 'source'> {
  readonly op: 'fail';
  /** The whole of this task failed. */
  readonly task?: string | undefined;
  /** The error was uncaught, so its scope is unknown. */
  readonly all?: boolean | undefined;
  /** The logger of the work that failed, and what takes the place of its level. If that is off, nothing is released. */
  readonly logger?: string | undefined;
  readonly level?: number | undefined;
}

/** Delivers a record whatever the loggers' levels, and releases nothing. Its `op` is fixed by the worker protocol. */
export interface DiagnosticCommand {
  readonly op: 'tell';
  readonly record: LogRecord;
  /** A sink or filter that must not see it. */
  readonly skip?: object | undefined;
  /** Takes the place of delivery, for a record that a filter kept back. Such a command is never forwarded. */
  readonly resume?: () => void;
}

export interface ScopeCommand {
  readonly op: 'end' | 'release' | 'discard';
  readonly scope: Scope;
}

// The pipeline

export interface Pipeline {
  readonly submit: (command: Command) => void;
  readonly routeOf: (logger: string) => Route;
  /** Marks all routes as stale. */
  readonly forgetRoutes: () => void;
  /** Puts new settings or a new upstream to work. The first call also applies the commands kept for it. */
  readonly activate: () => void;
  /** Drops all that is held, or kept for the first configuration. */
  readonly clear: () => void;
  /** Undefined once the first configuration has come: see `isConfigured`. Release 0.2 counted down in it. */
  earlyRoom: number | undefined;
  readonly held: {
    readonly count: number;
    readonly newest: HeldRecord | undefined;
    remove(held: HeldRecord): void;
    /** Removes it, and counts it as dropped. */
    evict(held: HeldRecord): void;
  };
  readonly observers: Observer[];
  readonly delivery: Delivery;
}

/** What applies to one logger, its ancestors included. */
export interface Route {
  readonly level: number;
  /** The level, if it was set here and not by the page. */
  readonly ownLevel: number | undefined;
  /** The lowest level that is either shown or held, outside any scope. */
  readonly floor: number;
  readonly sinks: readonly SinkState[];
  readonly filters: readonly Filter[];
  stale: boolean;
}

export interface HeldRecord {
  readonly record: LogRecord;
  readonly scope: Scope;
  /** When it arrived, from `identity.tick`. */
  readonly order: number;
  /** Roughly its length as JSON. */
  readonly size: number;
  readonly older: HeldRecord | undefined;
}

/** Sees each record before any sink does, and is called without one when held records go or app-wide fields change. */
export type Observer = (record?: LogRecord, shown?: boolean) => void;

export interface Delivery {
  /** The sink or filter that is running now. */
  running: object | undefined;
  /** The sink whose filters are running now. */
  filtering: SinkState | undefined;
  /** Hands a record to its logger's filters and sinks, but for `skip`. Only while a command is being applied. */
  readonly deliver: (record: LogRecord, skip?: object, route?: Pick<Route, 'filters' | 'sinks'>) => void;
  /** Called from inside a filter. The function it returns takes a record on from just past that filter. */
  readonly continuation: () => (record: LogRecord) => void;
  /** Set while writes are kept back because a sink may be feeding itself. Resolves when that is decided. */
  readonly loopCheck: () => Promise<void> | undefined;
}
