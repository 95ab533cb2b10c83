// What loggers call once there is a configuration.

import type { Engine, LoggerState } from '../shared/front-contract.js';
import { contextFor, routeFor } from '../front/logger-state.js';
import { holdLevel, reroute } from '../pipeline/route.js';
import { RANK } from '../record/level.js';
import type { Scope, Shared } from '../shared/contract.js';
import { submitWarning } from '../shared/diagnostics.js';
import { failureRules, isConfigured } from '../shared/features.js';
import { rulesFor, skipEndedParents } from '../shared/scopes.js';
import { addNote, addResult, endAction, overdue, startAction } from './action-records.js';
import { bindFields } from './fields.js';
import { failWork, logRecord } from './log.js';

/** The logger's level here and now, or nothing before the first configuration. */
export function levelNow(shared: Shared, state: LoggerState): number | undefined {
  return isConfigured(shared) ? (contextFor(state)?.level ?? routeFor(state).level) : undefined;
}

export function createEngine(shared: Shared): Required<Engine> {
  const { config, identity, ambient, hooks } = shared;
  // A task that a worker may still continue can open again.
  const isOver = (scope: Scope): boolean => scope.closed && ambient.tasks.get(scope.task!) !== scope;

  return {
    isJournal: false,
    routeOf: (name) => shared.pipeline.routeOf(name),
    setLevel(name, rank) {
      if (rank === undefined) config.levels.delete(name);
      else config.levels.set(name, rank);
      reroute(shared);
    },
    bind: (outer, fields) => bindFields(shared, outer, fields),
    log: (logger, context, call, first, second, more) => logRecord(shared, logger, context, call, first, second, more),

    openScope(scope, rules) {
      scope.id = ++identity.tick;
      scope.rules = rulesFor(scope, rules, config.settings.tracking);
      skipEndedParents(scope, isOver);
    },
    changeScope: (op, scope) => shared.pipeline.submit({ op, scope }),
    failWork: (logger, context) => failWork(shared, logger, context),

    startAction: (action, fields) => startAction(shared, action, fields),
    addResult: (action, fields) => addResult(shared, action, fields),
    addNote: (action, message, fields, elapsed) => addNote(shared, action, message, fields, elapsed),
    overdue: (action) => overdue(shared, action),
    endAction: (action, ending) => endAction(shared, action, ending),
    reportBadToken: (type, received) =>
      submitWarning(shared, 'action', '{type} starts a new task: its token is no W3C traceparent', { type, received }),

    // A worker cannot know whether the page has a `track` around this task.
    holds: (context, rank) => rank >= holdLevel(config) || (rank >= RANK.debug && !!context.span && !!config.upstream),
    isCancellation(thrown) {
      const { isAbortReason, isCutShort } = failureRules(shared);
      // A client may wrap the reason in an error of its own.
      return !!(isAbortReason?.(thrown) || isAbortReason?.((thrown as Error).cause) || isCutShort?.(thrown));
    },
    loggerCreated(logger, state) {
      for (const each of hooks) each.loggerCreated?.(logger, () => levelNow(shared, state));
    },
  };
}
