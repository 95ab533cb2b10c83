// The records of an action. Its ids, scope and clock are the front's, in front/span.ts.

import { resolveFields } from '../front/callers-values.js';
import type { ActionEnding, ActionState } from '../shared/front-contract.js';
import { isWanted } from '../front/logger-state.js';
import { createRecord, type Identity } from '../record/create.js';
import { type Level, OFF, RANK } from '../record/level.js';
import { fillMessage } from '../record/message.js';
import type { Draft, Note } from '../record/record.js';
import { parseMessage } from '../record/template.js';
import type { Copier } from '../sanitize/copier.js';
import { copyError } from '../sanitize/copy-error.js';
import { textOf } from '../sanitize/copy-text.js';
import { copyFields, copyValue } from '../sanitize/copy.js';
import { MAX_SIZE } from '../sanitize/limits.js';
import { redactAgain } from '../shared/adopt.js';
import type { Shared } from '../shared/contract.js';
import { submitWarning } from '../shared/diagnostics.js';
import { unclosedScope } from '../shared/scopes.js';
import type { JsonObject } from '../util/json.js';
import { addFields, baseFields } from './fields.js';
import { commandFor, failWork, guarded } from './log.js';

type Status = NonNullable<Draft['status']>;

const MAX_NOTES = 100;

/** What an action has for its last record. */
interface Gathered {
  /** The clear of a ring after which these were gathered. */
  readonly lastClear: object | undefined;
  results: JsonObject | undefined;
  readonly notes: Note[];
  notesSize: number;
  notesCut: number;
}

/** What an action gathered before a ring was cleared must not reach the ring with its last record. */
function gatheredBy(action: ActionState, { config }: Shared): Gathered | undefined {
  const gathered = action.gathered as Gathered | undefined;
  return gathered?.lastClear === config.lastClear ? gathered : undefined;
}

function gather(action: ActionState, shared: Shared): Gathered {
  const { lastClear } = shared.config;
  return (action.gathered = gatheredBy(action, shared) ?? {
    lastClear,
    results: undefined,
    notes: [],
    notesSize: 0,
    notesCut: 0,
  });
}

function wants({ logger, context }: ActionState, level: Level): boolean {
  return isWanted(logger, context, RANK[level], unclosedScope);
}

/** Its logger is off, so it gathers nothing and releases nothing. */
const isOff = (action: ActionState): boolean => !wants(action, 'fatal');

function recordOf(
  action: ActionState,
  identity: Identity,
  status: Status,
  level: Level,
  fields: JsonObject,
  copier: Copier,
): Draft {
  const { type, parent, logger, context } = action;
  const message = typeof type === 'string' ? parseMessage(type, copier.redactor).text : textOf(copyValue(type, copier));
  const record = createRecord(identity, level, logger.name, message, fields);
  record.task = context.span.task;
  record.action = context.span.action;
  record.status = status;
  if (parent) record.parent = parent;
  return record;
}

export function startAction(shared: Shared, action: ActionState, fields: unknown): void {
  const { logger, context, level, slow } = action;
  if (action.wide) return startWide(shared, action, fields);
  if (!wants(action, level)) return;
  guarded(shared, (copier) => {
    const copied = copyFields(resolveFields(fields), baseFields(shared, logger, context), copier);
    const record = recordOf(action, shared.identity, 'started', level, copied, copier);
    shared.pipeline.submit(commandFor(shared, logger, context, record, copier.size, slow));
  });
}

/** It has no first record, but a crash report, or the page of this worker, must still know that it is open. */
function startWide(shared: Shared, action: ActionState, fields: unknown): void {
  const { pipeline, config, identity } = shared;
  const { logger, context, level, slow } = action;
  if (fields !== undefined) addResult(shared, action, fields);
  if ((!pipeline.observers.length && !config.upstream) || !wants(action, level)) return;
  guarded(shared, (copier) => {
    const inputs = gatheredBy(action, shared)?.results ?? {};
    const record = recordOf(action, { ...identity, seq: -1 }, 'started', level, inputs, copier);
    for (const observer of pipeline.observers) observer(record, false);
    if (config.upstream) pipeline.submit(commandFor(shared, logger, { ...context, level: OFF }, record, 0, slow));
  });
}

export function addResult(shared: Shared, action: ActionState, fields: unknown): void {
  if (isOff(action)) return;
  const gathered = gather(action, shared);
  guarded(shared, () => {
    gathered.results = addFields(shared, gathered.results, resolveFields(fields));
  });
}

export function addNote(shared: Shared, action: ActionState, message: unknown, fields: unknown, elapsed: number): void {
  if (isOff(action)) return;
  const gathered = gather(action, shared);
  if (gathered.notes.length >= MAX_NOTES || gathered.notesSize >= MAX_SIZE) {
    gathered.notesCut++;
    return;
  }
  guarded(shared, (copier) => {
    const copied = copyFields(resolveFields(fields), {}, copier);
    const text = typeof message === 'string' ? message : textOf(copyValue(message, copier));
    const note = { elapsed, message: text, fields: copied };
    fillMessage(note, copier.redactor);
    gathered.notes.push(note);
    gathered.notesSize += copier.size + note.message.length;
  });
}

function announceSlow({ hooks }: Shared, { context, type, began }: ActionState, hasEnded?: boolean): void {
  for (const each of hooks) each.slow?.(context.span, type, began, hasEnded);
}

export function overdue(shared: Shared, action: ActionState): void {
  const { logger, context, type, slow } = action;
  const { task, action: id } = context.span;
  if (isOff(action)) return;
  failWork(shared, logger, context, task);
  announceSlow(shared, action);
  submitWarning(shared, 'action', '{type} is still running after {slow} ms', { type, slow, task, action: id });
}

function levelAtEnd(level: Level, outcome: ActionEnding['outcome'], isSlow: boolean): Level {
  if (outcome === 'failed') return 'error';
  if (outcome === 'cancelled') return RANK[level] > RANK.info ? 'info' : level;
  return isSlow && RANK[level] < RANK.warn ? 'warn' : level;
}

export function endAction(shared: Shared, action: ActionState, ending: ActionEnding): void {
  const { logger, context } = action;
  const { outcome, duration, isWholeTask } = ending;
  if (duration > action.slow) announceSlow(shared, action, true);
  const isSlow = duration > action.slow && outcome !== 'cancelled';
  if (isSlow || outcome === 'failed')
    failWork(shared, logger, context, isSlow || isWholeTask ? context.span.task : undefined);
  const level = levelAtEnd(action.level, outcome, isSlow);
  if (wants(action, level)) guarded(shared, (copier) => writeEnd(shared, action, ending, level, copier));
}

function writeEnd(shared: Shared, action: ActionState, ending: ActionEnding, level: Level, copier: Copier): void {
  const { logger, context } = action;
  const { outcome, duration } = ending;
  const gathered = gatheredBy(action, shared);
  const fields = copyFields(gathered?.results, baseFields(shared, logger, context), copier);
  const size = copier.size + (gathered?.notesSize ?? 0);
  // The error has an allowance of its own.
  copier.size = 0;
  const error = outcome !== 'succeeded' && copyError(ending.error, copier);
  const record = recordOf(action, shared.identity, error ? 'failed' : 'succeeded', level, fields, copier);
  record.duration = duration;
  if (outcome === 'cancelled') record.cancelled = true;
  if (gathered?.notes.length) record.notes = notesOf(gathered, duration, shared);
  if (error) record.error = error;
  shared.pipeline.submit(commandFor(shared, logger, context, record, size + copier.size));
}

function notesOf({ notes, notesCut }: Gathered, duration: number, { config }: Shared): Note[] {
  // The configuration may have changed since they were made.
  const kept = notes.map((note) => redactAgain(note, config.settings));
  return notesCut ? [...kept, { elapsed: duration, message: `[cut: ${notesCut} more notes]`, fields: {} }] : kept;
}
