// What loggers ask of an engine. A library's loggers and the app's engine may be of different releases, so the rule
// of contract.ts holds here too: a later release may add optional members, and change none.

import type { Level } from '../record/level.js';
import type { Moment } from '../record/moment.js';
import type { CallSite } from '../record/record.js';
import type { Ambient, Context, Route, Rules, Scope, ScopeCommand, Shared, SpanContext } from './contract.js';

/** There is one in a page, worker or process. It is on the global object until `Shared.features` takes it. */
export const FRONT_KEY = 'hindlog.front.1';

export interface Front {
  ambient: Ambient;
  /** The journal's stand-in until the first configuration, and then the real one. */
  engine: Engine;
  readonly journal: Journal;
  /** An engine is loaded, and will replay the journal. */
  hasEngine: boolean;
}

/** No method throws. Those that take a caller's values are done with them when they return. */
export interface Engine {
  /** True for the journal's stand-in. */
  readonly isJournal: boolean;
  routeOf(name: string): Pick<Route, 'level' | 'floor' | 'stale'>;
  setLevel(name: string, rank: number | undefined): void;
  /** `outer` with a copy of `fields` over it. */
  bind(outer: Bound | undefined, fields: unknown): Bound;
  log(
    logger: LoggerState,
    context: Context | undefined,
    call: Call,
    first: unknown,
    second: unknown,
    more: unknown[],
  ): void;

  /** Gives a new scope its id and its rules. `rules` are those that its `track` named. */
  openScope(scope: Scope, rules?: Partial<Rules>): void;
  changeScope(op: ScopeCommand['op'], scope: Scope): void;
  /** The work of a `track` has thrown. */
  failWork(logger: LoggerState, context: Context): void;

  startAction(action: ActionState, fields: unknown): void;
  addResult(action: ActionState, fields: unknown): void;
  addNote(action: ActionState, message: unknown, fields: unknown, elapsed: number): void;
  /** It is still running after its `slow`. */
  overdue(action: ActionState): void;
  endAction(action: ActionState, ending: ActionEnding): void;
  /** An action of this type was to continue a task, but its token could not be read. */
  reportBadToken(type: unknown, received: unknown): void;

  /** True if a record below its logger's level would be held, in a context with no rules of its own. */
  holds?(context: Context, rank: number): boolean;
  /** True if this is known to be no failure, though it is no AbortError. */
  isCancellation?(thrown: unknown): boolean;
  loggerCreated?(logger: object, state: LoggerState): void;
}

/** Fields kept for later records: the engine's copy, or the journal's list of snapshots. Only the engine reads them. */
export type Bound = Readonly<Record<string, unknown>> | readonly unknown[];

/** All that a logger is: a name, bound fields and, for some, a context. */
export interface LoggerState {
  /** A log call reaches it sooner here than through `getFront`. */
  readonly front: Front;
  readonly name: string;
  readonly context: Context | undefined;
  /** The context is that of an action, and this is its logger. */
  readonly isAction: boolean;
  readonly fields: Bound | undefined;
  route: ReturnType<Engine['routeOf']>;
}

export interface Call {
  readonly level: Level;
  /** The function that the app called. */
  readonly entry?: object | undefined;
  /** Where it was called, if that had to be found before the call was kept. */
  readonly site?: CallSite | undefined;
  /** The message is no template. */
  readonly literal?: boolean;
  /** The caller folds repeats itself, and this is its count, if any. */
  readonly folded?: boolean;
  readonly repeats?: number | undefined;
}

export interface ActionState {
  readonly logger: LoggerState;
  readonly context: Context & { readonly span: SpanContext };
  readonly type: unknown;
  readonly parent: string | undefined;
  readonly level: Level;
  readonly wide: boolean;
  /** In milliseconds, or Infinity. */
  readonly slow: number;
  /** On the monotonic clock. */
  readonly began: number;
  /** Where the engine keeps its results and notes. */
  gathered: unknown;
}

export interface ActionEnding {
  readonly outcome: 'succeeded' | 'failed' | 'cancelled';
  readonly error: unknown;
  readonly duration: number;
  /** It began its task, continued it from elsewhere, or is the last of it. Its failure is then the task's. */
  readonly isWholeTask: boolean;
}

/** The calls from before the first configuration. */
export interface Journal {
  /** What loggers call meanwhile. */
  readonly standIn: Engine;
  entries: JournalEntry[];
  /** How many of the entries have a record. */
  records: number;
  /** What `setLevel` has set. */
  readonly levels: Map<string, number>;
  dropped: Pick<Shared['dropped'], 'early' | 'loop'>;
  /** Keeps what `make` returns, if there is room. `rank` is that of its record, and 0 if it has none. */
  keep(rank: number, make: () => Replay): boolean;
}

export type Replay = (engine: Engine) => void;

export interface JournalEntry extends Moment {
  readonly rank: number;
  readonly replay: Replay;
}
