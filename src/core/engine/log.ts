// From a log call to a record in the pipeline.

import { MAX_NESTING, resolveFields } from '../front/callers-values.js';
import type { Call, LoggerState } from '../shared/front-contract.js';
import { createRecord } from '../record/create.js';
import { RANK } from '../record/level.js';
import { fillMessage, fillSpecifiers, hideLabelledValues } from '../record/message.js';
import { callTime, replayedMoment } from '../record/moment.js';
import type { LogRecord } from '../record/record.js';
import type { Copier } from '../sanitize/copier.js';
import { copyError } from '../sanitize/copy-error.js';
import { copyText, textOf } from '../sanitize/copy-text.js';
import { copyFields, copyPlainFields, copyValue, createCopier } from '../sanitize/copy.js';
import type { Context, FailCommand, LogCommand, Route, Shared } from '../shared/contract.js';
import { submitFault } from '../shared/diagnostics.js';
import { failureRules } from '../shared/features.js';
import { unclosedScope } from '../shared/scopes.js';
import { runSteps, type Steps, stepsOf } from '../shared/steps.js';
import { errorAmong, errorIn, type ErrorKey, isUsualCall, sortArguments } from './arguments.js';
import { baseFields } from './fields.js';

/** Roughly what a record's own keys and ids add to its JSON. */
const OVERHEAD = 150;
const NONE: unknown[] = [];

/** How many log calls are copying their fields. A getter can log. */
let nesting = 0;
let callSteps: Steps['call'] | undefined;

/** Runs the part of a log call that touches the caller's data. Nothing it throws reaches the caller. */
export function guarded(shared: Shared, work: (copier: Copier) => void): void {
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

/** The level that takes the place of the logger's where a command is applied, which may be in the page. */
function levelInPlace(
  { config, pipeline }: Shared,
  { name }: LoggerState,
  context: Context | undefined,
): number | undefined {
  return context?.level ?? (config.upstream && pipeline.routeOf(name).ownLevel);
}

export function commandFor(
  shared: Shared,
  logger: LoggerState,
  context: Context | undefined,
  record: LogRecord,
  size: number,
  slow?: number,
): LogCommand {
  return {
    op: 'log',
    record,
    size: size + record.message.length + OVERHEAD,
    // The journal's routes are always stale, so the pipeline only ever uses its own.
    route: logger.route as Route,
    scope: unclosedScope(context?.scope),
    within: context?.within,
    level: levelInPlace(shared, logger, context),
    slow,
    url: replayedMoment()?.url,
  };
}

/** Releases what a failure in this context releases. */
export function failContext(
  { pipeline, identity }: Shared,
  { scope, within }: Context,
  reach: Pick<FailCommand, 'task' | 'all' | 'logger' | 'level'> = {},
): void {
  pipeline.submit({
    op: 'fail',
    scope: unclosedScope(scope),
    within,
    time: callTime(),
    source: identity.source,
    ...reach,
  });
}

/** The same for the work of a logger, which releases nothing if it is off. */
export function failWork(shared: Shared, logger: LoggerState, context: Context, task?: string): void {
  failContext(shared, context, { task, logger: logger.name, level: levelInPlace(shared, logger, context) });
}

/** A warning or worse may be no news: a request that leaving the page cut short, or one more of the same error. */
function submitFailure(shared: Shared, command: LogCommand, call: Call): void {
  const { isCutShort, admit } = failureRules(shared);
  const { record } = command;
  if (isCutShort?.(record.error ?? record.message))
    shared.pipeline.submit({ ...command, record: { ...record, level: 'debug' } });
  else if (!record.error || call.folded || !admit || admit(command)) shared.pipeline.submit(command);
}

/** Makes the record of one call, whatever the logger's level, and submits it. */
export function logRecord(
  shared: Shared,
  state: LoggerState,
  context: Context | undefined,
  call: Call,
  first: unknown,
  second: unknown,
  more = NONE,
): void {
  guarded(shared, (copier) => writeRecord(shared, state, context, call, first, second, more, copier));
}

/** As a closure in `logRecord`, this would make a call a tenth slower. */
function writeRecord(
  shared: Shared,
  state: LoggerState,
  context: Context | undefined,
  call: Call,
  first: unknown,
  second: unknown,
  more: unknown[],
  copier: Copier,
): void {
  let message = first;
  let fields = resolveFields(second);
  let thrown: unknown;
  let errorKey: ErrorKey = 'error';
  let extras: unknown[] | undefined;
  let formats: boolean | undefined;
  const rank = RANK[call.level];
  // Most messages are constants. One that is known has no secret, and need not be searched again.
  const known = copier.redactor.messages.get(first as string);
  const isUsual = !more.length && isUsualCall(rank, first, fields, call.literal || known?.hasNoSpecifier);
  const isSorted = !isUsual && (fields !== undefined || typeof first !== 'string' || more.length > 0);
  if (isSorted) ({ message, fields, thrown, errorKey, extras, formats } = sortArguments(rank, first, fields, more));
  const inFields = thrown === undefined && typeof fields === 'object' ? errorIn(fields, errorKey) : undefined;
  const except = inFields === undefined ? undefined : errorKey;
  if (except) thrown = inFields;

  // The error has an allowance of its own, so that large fields cannot crowd it out.
  let error = thrown === undefined ? undefined : copyError(thrown, copier);
  let errorSize = copier.size;
  copier.size = 0;
  const base = baseFields(shared, state, context);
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
  const record = createRecord(shared.identity, call.level, state.name, text, copied);
  if (error) record.error = error;
  if (isSorted) hideLabelledValues(record, copier.redactor, !!formats);
  if (formats) fillSpecifiers(record, copier.redactor);
  else if (!isTemplate || call.literal) record.message = copyText(text, copier.redactor);
  else if (!known || known.parts) fillMessage(record, copier.redactor, known);
  if (call.repeats) record.repeats = call.repeats;
  if (call.entry) runSteps((callSteps ??= stepsOf(shared).call), record, call.entry);
  else if (call.site) record.site = call.site;
  if (context?.span) {
    record.task = context.span.task;
    record.action = context.span.action;
  }
  const command = commandFor(shared, state, context, record, errorSize + copier.size);
  if (rank < RANK.warn) shared.pipeline.submit(command);
  else submitFailure(shared, command, call);
}
