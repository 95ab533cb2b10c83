// From a log call to a record in the pipeline.

import { boundFields, levelInPlace, type LoggerState } from '../front/logger-state.js';
import { liveScope } from '../front/scope.js';
import { host } from '../host/globals.js';
import { createRecord, fillMessage } from '../record/create.js';
import { type Level, RANK } from '../record/level.js';
import type { LogRecord } from '../record/record.js';
import { fillSpecifiers } from '../record/specifiers.js';
import {
  type Copier,
  copyError,
  copyFields,
  copyPlainFields,
  copyText,
  copyValue,
  createCopier,
  type Target,
  textOf,
} from '../sanitize/copy.js';
import type { Context, LogCommand, Shared } from '../shared/contract.js';
import { submitFault } from '../shared/diagnostics.js';
import { failureRules } from '../shared/features.js';
import { errorAmong, errorIn, type ErrorKey, isUsualCall, resolveFields, sortArguments } from './arguments.js';

/** Roughly what a record's own keys and ids add to its JSON. */
const OVERHEAD = 150;
const MAX_NESTING = 2;
const NONE: unknown[] = [];

/** How many log calls are copying their fields. A getter can log. */
let nesting = 0;

/** Runs the part of a log call that touches the caller's data. Nothing it throws reaches the caller. */
export function guarded(shared: Shared, work: (copier: Copier) => void, level: Level = 'info'): void {
  if (shared.pipeline.earlyRoom === 0 && RANK[level] < RANK.error) {
    shared.dropped.early++;
    return;
  }
  const outer = nesting++;
  try {
    const { redactor, untracked } = shared.config.settings;
    const copier = createCopier(redactor);
    if (outer < MAX_NESTING) return untracked ? untracked(() => work(copier)) : work(copier);
    shared.dropped.loop++;
    submitFault(shared, shared, 'Log calls are nested in getters, lazy fields or sinks; the innermost are dropped');
  } catch {
    // The stack was nearly full, as it is for a call that logs its overflow.
    shared.dropped.loop++;
  } finally {
    nesting = outer;
  }
}

/** App-wide, context and bound fields, in a new object. */
export function baseFields(state: LoggerState, context: Context | undefined): Target {
  const app = state.shared.config.fields;
  const bound = boundFields(state);
  return app || bound || context?.fields ? { ...app, ...context?.fields, ...bound } : {};
}

function commandFor(
  state: LoggerState,
  context: Context | undefined,
  record: LogRecord,
  size: number,
  slow?: number,
): LogCommand {
  return {
    op: 'log',
    record,
    size: size + record.message.length + OVERHEAD,
    route: state.route,
    scope: liveScope(context?.scope),
    within: context?.within,
    level: levelInPlace(state, context),
    slow,
    url: state.shared.pipeline.earlyRoom === undefined ? undefined : host.location?.href,
  };
}

export function submitRecord(
  state: LoggerState,
  context: Context | undefined,
  record: LogRecord,
  size: number,
  slow?: number,
): void {
  state.shared.pipeline.submit(commandFor(state, context, record, size, slow));
}

/** A warning or worse may be no news: a request that leaving the page cut short, or one more of the same error. */
function submitFailure(shared: Shared, command: LogCommand, call: Call): void {
  const { isCutShort, admit } = failureRules(shared);
  const { record } = command;
  if (isCutShort?.(record.error ?? record.message))
    shared.pipeline.submit({ ...command, record: { ...record, level: 'debug' } });
  else if (!record.error || call.folded || !admit || admit(command)) shared.pipeline.submit(command);
}

export interface Call {
  readonly level: Level;
  /** The function that the app called. */
  readonly entry?: object;
  /** The message is no template. */
  readonly literal?: boolean;
  /** The caller folds repeats itself, and this is its count, if any. */
  readonly folded?: boolean;
  readonly repeats?: number | undefined;
}

/** Makes the record of one call, whatever the logger's level, and submits it. */
export function logRecord(
  state: LoggerState,
  context: Context | undefined,
  call: Call,
  first: unknown,
  second: unknown,
  more = NONE,
): void {
  const work = (copier: Copier): void => {
    let message = first;
    let fields = resolveFields(second);
    let thrown: unknown;
    let errorKey: ErrorKey = 'error';
    let extras: unknown[] | undefined;
    let formats: boolean | undefined;
    const rank = RANK[call.level];
    const isUsual = !more.length && isUsualCall(rank, first, fields, call.literal);
    if (!isUsual && (fields !== undefined || typeof first !== 'string' || more.length))
      ({ message, fields, thrown, errorKey, extras, formats } = sortArguments(
        copier.redactor,
        rank,
        first,
        fields,
        more,
      ));
    const inFields = thrown === undefined && typeof fields === 'object' ? errorIn(fields, errorKey) : undefined;
    const except = inFields === undefined ? undefined : errorKey;
    if (except) thrown = inFields;

    // The error has an allowance of its own, so that large fields cannot crowd it out.
    let error = thrown === undefined ? undefined : copyError(thrown, copier);
    let errorSize = copier.size;
    copier.size = 0;
    const base = baseFields(state, context);
    const copied = isUsual
      ? copyPlainFields(fields as object, base, copier, except)
      : copyFields(fields, base, copier, except);
    if (extras) (copied as Record<string, unknown>)['args' in copied ? 'moreArgs' : 'args'] = copyValue(extras, copier);
    // An Error under another key, such as `err`, is the record's too. It stays a field, which a placeholder may name.
    if (!error && fields && rank >= RANK.warn && (error = errorAmong(copied, fields))) errorSize = copier.size;

    const isTemplate = typeof message === 'string';
    const text = isTemplate
      ? (message as string)
      : error && thrown === message
        ? error.message || error.name
        : textOf(copyValue(message, createCopier(copier.redactor)));
    const { identity, config } = state.shared;
    const record = createRecord(identity, call.level, state.name, text, copied);
    if (error) record.error = error;
    if (formats) fillSpecifiers(record, copier.redactor);
    else if (isTemplate && !call.literal) fillMessage(record, copier.redactor);
    else record.message = copyText(text, copier.redactor);
    if (call.repeats) record.repeats = call.repeats;
    if (call.entry) config.addCallSite?.(record, call.entry);
    if (context?.span) {
      record.task = context.span.task;
      record.action = context.span.action;
    }
    const command = commandFor(state, context, record, errorSize + copier.size);
    if (rank < RANK.warn) state.shared.pipeline.submit(command);
    else submitFailure(state.shared, command, call);
  };
  guarded(state.shared, work, call.level);
}
