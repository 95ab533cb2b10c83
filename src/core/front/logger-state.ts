import { isOff } from '../record/level.js';
import type { Fields } from '../record/record.js';
import type { Context } from '../shared/contract.js';
import { liveScope } from '../shared/scopes.js';
import { ambientContext, mergeContexts } from './context.js';
import type { LoggerState } from '../shared/front-contract.js';
import { getFront } from './front.js';

export function createLoggerState(name: string): LoggerState {
  const front = getFront();
  return { front, name, context: undefined, isAction: false, fields: undefined, route: front.engine.routeOf(name) };
}

export function withOwnContext(state: LoggerState, context: Context, isAction = state.isAction): LoggerState {
  const { front, name, fields, route } = state;
  return { front, name, context, isAction, fields, route };
}

export function withFields(state: LoggerState, fields: Fields): LoggerState {
  return { ...state, fields: state.front.engine.bind(state.fields, fields) };
}

export function routeFor(state: LoggerState): LoggerState['route'] {
  return state.route.stale ? (state.route = state.front.engine.routeOf(state.name)) : state.route;
}

export function contextFor(state: LoggerState): Context | undefined {
  const ambient = ambientContext(state.front);
  return state.context ? mergeContexts(state.context, ambient, state.isAction) : ambient;
}

/** True if a record of this rank would be shown or held, or would release what is. */
export function isWanted(
  state: LoggerState,
  context: Context | undefined,
  rank: number,
  findScope = liveScope,
): boolean {
  const route = routeFor(state);
  if (!context) return rank >= route.floor;
  const level = context.level ?? route.level;
  if (rank >= level || isOff(level)) return rank >= level;
  const rules = findScope(context.scope)?.rules;
  return rules ? rank >= Math.min(rules.level, rules.trigger) : !!state.front.engine.holds?.(context, rank);
}
