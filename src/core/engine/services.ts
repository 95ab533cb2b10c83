// What the rest of the package asks of the pipeline.

import type { Call } from '../shared/front-contract.js';
import { getFront } from '../front/front.js';
import { contextFor, createLoggerState, isWanted } from '../front/logger-state.js';
import { runFilters } from '../pipeline/filter.js';
import { type Level, RANK } from '../record/level.js';
import type { Draft, LogRecord } from '../record/record.js';
import type { DropReason, Hooks, Observer } from '../shared/contract.js';
import {
  createDiagnostic,
  type DiagnosticFields,
  isNewFault,
  submitFault,
  submitWarning,
} from '../shared/diagnostics.js';
import { stateIn } from '../shared/features.js';
import { type Steps, stepsOf } from '../shared/steps.js';
import type { Filter } from '../sinks/sink.js';
import { addItem } from '../util/language.js';
import { getShared } from './get-shared.js';

/** A record of the toolkit's own, on the logger `hindlog.<topic>`. */
export function diagnostic(topic: string, message: string, fields: DiagnosticFields, level?: Level): Draft {
  return createDiagnostic(getShared(), topic, message, fields, level);
}

/** Hands a record to the sinks, but for `skip`, whatever the loggers' levels. It releases nothing. */
export function publish(record: LogRecord, skip?: object): void {
  getShared().pipeline.submit({ op: 'tell', record, ...(skip && { skip }) });
}

/** Tells every sink something about the toolkit itself. */
export function report(topic: string, message: string, fields: DiagnosticFields = {}): void {
  submitWarning(getShared(), topic, message, fields);
}

/** Tells the other sinks of a fault of a sink or filter, the first time only. */
export function reportFault(culprit: object, message: string, fields?: { error?: unknown }): void {
  submitFault(getShared(), culprit, message, fields);
}

/** True the first time that `subject` is met with this `fault`. */
export function isFirstOccurrence(subject: object, fault: string): boolean {
  return isNewFault(getShared(), subject, fault);
}

/** Adds to `stats().dropped`. */
export function countDropped(reason: DropReason, count = 1): void {
  getShared().dropped[reason] += count;
}

/** Returns the undo. */
export function addHooks(added: Hooks): () => void {
  const { hooks } = getShared();
  hooks.add(added);
  return () => void hooks.delete(added);
}

/** Returns the undo. */
export function addObserver(observer: Observer): () => void {
  return addItem(getShared().pipeline.observers, observer);
}

/** Takes part in one stage of the way of each record. Returns the undo. */
export function addStep<Stage extends keyof Steps>(stage: Stage, step: Steps[Stage][number]): () => void {
  return addItem<unknown>(stepsOf(getShared())[stage], step);
}

/** Makes a record on a logger of this name, in the current context, if it would be shown or held. */
export function logOn(name: string, call: Call, message: string, fields: object): void {
  getShared();
  const logger = createLoggerState(name);
  const context = contextFor(logger);
  if (isWanted(logger, context, RANK[call.level])) getFront().engine.log(logger, context, call, message, fields, []);
}

/** The state of one feature, the same for every copy of the package. `name` ends in the version of its shape. */
export function featureState<State>(name: string, create: () => State): State {
  return stateIn(getShared(), name, create);
}

/** The record as the filters leave it, or nothing. A filter that fails is reported, and lets the record through. */
export function applyFilters(filters: readonly Filter[], record: LogRecord): LogRecord | undefined {
  return runFilters(getShared(), filters, record);
}

/** For a ring that is cleared: nothing that was logged until now comes out later, wherever it is waiting. */
export function forgetPast(): void {
  const { config, pipeline, hooks } = getShared();
  config.lastClear = { time: Date.now() };
  pipeline.clear();
  for (const each of [...hooks]) each.cleared?.();
}
