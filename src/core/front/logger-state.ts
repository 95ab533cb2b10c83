import { holdLevel } from '../pipeline/route.js';
import { isOff, RANK } from '../record/level.js';
import type { Fields } from '../record/record.js';
import { copyFields, createCopier } from '../sanitize/copy.js';
import type { Redactor } from '../sanitize/redact.js';
import type { Context, Route, Shared } from '../shared/contract.js';
import type { JsonObject } from '../util/json.js';
import { ambientContext, mergeContexts } from './context.js';
import { liveScope } from './scope.js';

/** All that a logger is: a name, bound fields and, for some, a context. */
export interface LoggerState {
  readonly shared: Shared;
  readonly name: string;
  readonly context: Context | undefined;
  /** The context is that of an action, and this is its logger. */
  readonly isAction: boolean;
  fields: JsonObject | undefined;
  /** The redactor that `fields` last went through. */
  redactor: Redactor | undefined;
  route: Route;
}

export function createLoggerState(shared: Shared, name: string): LoggerState {
  return {
    shared,
    name,
    context: undefined,
    isAction: false,
    fields: undefined,
    redactor: undefined,
    route: shared.pipeline.routeOf(name),
  };
}

export function withOwnContext(state: LoggerState, context: Context, isAction = state.isAction): LoggerState {
  const { shared, name, fields, redactor, route } = state;
  return { shared, name, context, isAction, fields, redactor, route };
}

/** Copies `more` over `fields`. The second copy bounds the sum, which a chain of calls would let grow. */
export function addFields({ config }: Shared, fields: JsonObject | undefined, more: Fields | undefined): JsonObject {
  const { redactor, untracked } = config.settings;
  const copy = (): JsonObject => copyFields(more, {}, createCopier(redactor));
  const added = untracked ? untracked(copy) : copy();
  return fields ? copyFields({ ...fields, ...added }, {}, createCopier(redactor)) : added;
}

export function withFields(state: LoggerState, fields: Fields): LoggerState {
  const { shared } = state;
  return { ...state, fields: addFields(shared, state.fields, fields), redactor: shared.config.settings.redactor };
}

/** Fields are often bound at module level, before the app has named its secrets. */
export function boundFields(state: LoggerState): JsonObject | undefined {
  const { shared } = state;
  if (state.fields && state.redactor !== shared.config.settings.redactor) {
    state.fields = addFields(shared, undefined, state.fields);
    state.redactor = shared.config.settings.redactor;
  }
  return state.fields;
}

export function routeFor(state: LoggerState): Route {
  return state.route.stale ? (state.route = state.shared.pipeline.routeOf(state.name)) : state.route;
}

/** The level that takes the place of the logger's where a command is applied, which may be in the page. */
export function levelInPlace(state: LoggerState, context: Context | undefined): number | undefined {
  return context?.level ?? (state.shared.config.upstream && routeFor(state).ownLevel);
}

export function contextFor(state: LoggerState): Context | undefined {
  const ambient = ambientContext(state.shared);
  return state.context ? mergeContexts(state.context, ambient, state.isAction) : ambient;
}

/** True if a record of this rank would be shown or held, or would release what is. */
export function isWanted(state: LoggerState, context: Context | undefined, rank: number): boolean {
  const route = routeFor(state);
  if (!context) return rank >= route.floor;
  const level = context.level ?? route.level;
  if (rank >= level || isOff(level)) return rank >= level;
  const rules = liveScope(context.scope)?.rules;
  if (rules) return rank >= Math.min(rules.level, rules.trigger);
  const { config } = state.shared;
  // A worker cannot know whether the page has a `track` around this task.
  return rank >= holdLevel(config) || (rank >= RANK.debug && !!context.span && !!config.upstream);
}

/** The logger's level here and now, or nothing before the first configuration. */
export function levelNow(state: LoggerState): number | undefined {
  return state.shared.pipeline.earlyRoom === undefined
    ? (contextFor(state)?.level ?? routeFor(state).level)
    : undefined;
}
