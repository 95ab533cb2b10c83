// The life of one action: its ids, its scope and its records.

import { resolveFields } from '../engine/arguments.js';
import { baseFields, guarded, submitRecord } from '../engine/log.js';
import { report } from '../engine/services.js';
import { clock } from '../host/globals.js';
import { randomHex } from '../host/random.js';
import { later } from '../host/timers.js';
import { createRecord, fillMessage, type Identity } from '../record/create.js';
import { type Level, type LevelInput, levelOf, OFF, RANK } from '../record/level.js';
import type { Draft, Fields, Note } from '../record/record.js';
import { parseMessage } from '../record/template.js';
import { type Copier, copyError, copyFields, copyValue, MAX_SIZE, textOf } from '../sanitize/copy.js';
import { adopt } from '../shared/adopt.js';
import type { Context, Place, Scope, Shared, SpanContext } from '../shared/contract.js';
import { check, checkDuration, checkFlag, checkKeys } from '../util/check.js';
import type { JsonObject } from '../util/json.js';
import { addFields, contextFor, isWanted, type LoggerState, withOwnContext } from './logger-state.js';
import { joinTask, leaveScope, liveScope, openTask, shareTask } from './scope.js';
import { formatTraceHeaders, type TraceHeaders } from './traceparent.js';
import { failWork, isCancellation } from './track.js';

export interface ActionOptions {
  /** The level of the `started` and `succeeded` records. Default: 'info'. */
  level?: LevelInput;
  /** Milliseconds after which the action releases its task's held records, as a failure would. */
  slow?: number;
  /** Begin a task of its own, even inside another. */
  newTask?: boolean;
  /** Write one record, at the end, with the inputs, results and notes. */
  wide?: boolean;
}

type Status = NonNullable<Draft['status']>;

const MAX_NOTES = 100;

export function checkActionOptions({ level, slow, newTask = false, wide = false }: ActionOptions, path: string): void {
  if (level !== undefined) levelOf(level, `${path}.level`);
  if (slow !== undefined) checkDuration(slow, `${path}.slow`);
  checkFlag(newTask, `${path}.newTask`);
  checkFlag(wide, `${path}.wide`);
}

export const ACTION_OPTIONS = ['level', 'slow', 'newTask', 'wide'];

export class Span {
  readonly state: LoggerState;
  readonly context: Context & { span: SpanContext };
  readonly #type: unknown;
  readonly #parent: string | undefined;
  readonly #level: Level = 'info';
  readonly #slow: number = Infinity;
  /** A browser is slow to hand this over, so it is asked once. */
  readonly #clock = clock();
  readonly #began = this.#clock.now();
  readonly #task: Scope;
  /** It began its task, or continued it from elsewhere. */
  readonly #isEntry: boolean;
  readonly #cancelSlow: (() => void) | undefined;
  #results: JsonObject | undefined;
  #notes: Note[] | undefined;
  #notesSize = 0;
  #notesCut = 0;
  #ended = false;
  #lastClear: object | undefined;

  /** `from` is the action to continue, or null to begin a new task. */
  constructor(
    state: LoggerState,
    type: string,
    fields: Fields | undefined,
    options?: ActionOptions,
    from?: SpanContext | null,
  ) {
    if (options !== undefined) {
      check(typeof options !== 'function', 'the options of an action', options, 'action(type, work) to run it');
      checkKeys(options, 'action', ACTION_OPTIONS);
      checkActionOptions(options, 'action');
      this.#level = levelOf(options.level ?? 'info', 'level');
      this.#slow = options.slow ?? Infinity;
      if (options.newTask) from = null;
    }
    const { shared } = state;
    const around = contextFor(state);
    const parent = from === undefined ? around?.span : from;
    const task = parent?.task ?? randomHex(32);
    const span = { task, action: randomHex(16), flags: parent?.flags, state: parent?.state };
    let scope = liveScope(around?.scope);
    const inTask = parent && taskScope({ scope, within: around?.within }, task);
    // Every action keeps its task open, so one that outlives its parent still has the task's story.
    if (inTask) inTask.open++;
    this.#task = inTask ?? (scope = (parent ? joinTask : openTask)(shared, task, scope));
    this.#isEntry = !inTask;
    this.#lastClear = shared.config.lastClear;

    // A new task is not inside the one that began it.
    const within = parent || !around?.span ? around?.within : undefined;
    this.context = { scope, within, span, fields: around?.fields, level: around?.level };
    this.state = withOwnContext(state, this.context, true);
    this.#type = type;
    this.#parent = parent?.action;
    if (options?.wide) this.#beginWide(fields);
    else this.#write('started', this.#level, fields);
    if (this.#slow < 2 ** 31) this.#cancelSlow = later(() => this.#overdue(), this.#slow);
  }

  headers(): TraceHeaders {
    return headersOf(this.state.shared, this.context, this.context.span);
  }

  addResult(fields: Fields | undefined): void {
    if (fields === undefined || this.#ended) return;
    this.#forgetIfCleared();
    guarded(this.state.shared, () => {
      this.#results = addFields(this.state.shared, this.#results, resolveFields(fields) as Fields);
    });
  }

  note(message: string, fields: Fields | undefined): void {
    if (this.#ended) return;
    this.#forgetIfCleared();
    const notes = (this.#notes ??= []);
    if (notes.length >= MAX_NOTES || this.#notesSize >= MAX_SIZE) {
      this.#notesCut++;
      return;
    }
    guarded(this.state.shared, (copier) => {
      const copied = copyFields(resolveFields(fields), {}, copier);
      const note = { elapsed: this.#elapsed(), message: textOf(copyValue(message, copier)), fields: copied };
      fillMessage(note, copier.redactor);
      notes.push(note);
      this.#notesSize += copier.size;
    });
  }

  succeed(): void {
    this.#end(false, undefined);
  }

  fail(error: unknown): void {
    this.#end(true, error);
  }

  /** It has no first record, but a crash report, or the page of this worker, must still know that it is open. */
  #beginWide(fields: Fields | undefined): void {
    this.addResult(fields);
    const { pipeline, config } = this.state.shared;
    if ((!pipeline.observers.length && !config.upstream) || !isWanted(this.state, this.context, RANK[this.#level]))
      return;
    guarded(this.state.shared, (copier) => {
      const identity = { ...this.state.shared.identity, seq: -1 };
      const record = this.#createRecord(identity, 'started', this.#level, this.#results ?? {}, copier);
      for (const observer of pipeline.observers) observer(record, false);
      if (config.upstream) submitRecord(this.state, { ...this.context, level: OFF }, record, 0, this.#slow);
    });
  }

  /** What it gathered before a ring was cleared must not reach the ring with its last record. */
  #forgetIfCleared(): void {
    const { lastClear } = this.state.shared.config;
    if (lastClear === this.#lastClear) return;
    this.#lastClear = lastClear;
    this.#results = this.#notes = undefined;
    this.#notesSize = this.#notesCut = 0;
  }

  #elapsed(): number {
    return Math.round((this.#clock.now() - this.#began) * 1000) / 1000;
  }

  #overdue(): void {
    const { task, action } = this.context.span;
    if (!isWanted(this.state, this.context, RANK.fatal)) return;
    failWork(this.state, this.context, task);
    this.state.shared.config.onSlow?.(this.context.span, this.#type, this.#began);
    report('action', '{type} is still running after {slow} ms', { type: this.#type, slow: this.#slow, task, action });
  }

  #end(threw: boolean, error: unknown): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#cancelSlow?.();
    this.#forgetIfCleared();
    const { shared } = this.state;
    const duration = this.#elapsed();
    const cancelled = threw && isCancellation(shared, error);
    const failed = threw && !cancelled;
    const slow = duration > this.#slow && !cancelled;
    if (duration > this.#slow) shared.config.onSlow?.(this.context.span, this.#type, this.#began, true);
    if (failed || slow) {
      const isWholeTask = slow || this.#isEntry || this.#task.open === 1;
      failWork(this.state, this.context, isWholeTask ? this.context.span.task : undefined);
    }
    if (this.#notesCut)
      this.#notes!.push({ elapsed: duration, message: `[cut: ${this.#notesCut} more notes]`, fields: {} });
    const rank = RANK[this.#level];
    const level = failed
      ? 'error'
      : slow && rank < RANK.warn
        ? 'warn'
        : cancelled && rank > RANK.info
          ? 'info'
          : this.#level;
    this.#write(threw ? 'failed' : 'succeeded', level, this.#results, { duration, error, cancelled });
    leaveScope(shared, this.#task);
  }

  #createRecord(identity: Identity, status: Status, level: Level, fields: JsonObject, copier: Copier): Draft {
    const type = this.#type;
    const message =
      typeof type === 'string' ? parseMessage(type, copier.redactor).text : textOf(copyValue(type, copier));
    const record = createRecord(identity, level, this.state.name, message, fields);
    record.task = this.context.span.task;
    record.action = this.context.span.action;
    record.status = status;
    if (this.#parent) record.parent = this.#parent;
    return record;
  }

  #write(
    status: Status,
    level: Level,
    fields: unknown,
    end?: { duration: number; error: unknown; cancelled: boolean },
  ): void {
    const { state, context } = this;
    if (!isWanted(state, context, RANK[level])) return;
    const work = (copier: Copier): void => {
      const copied = copyFields(resolveFields(fields), baseFields(state, context), copier);
      const { size } = copier;
      // The error has an allowance of its own.
      copier.size = 0;
      const error = status === 'failed' && copyError(end!.error, copier);
      const record = this.#createRecord(state.shared.identity, status, level, copied, copier);
      if (end) record.duration = end.duration;
      if (end?.cancelled) record.cancelled = true;
      if (end && this.#notes) record.notes = this.#notes;
      if (error) record.error = error;
      // Notes may be older than the configuration.
      const adopted = record.notes ? adopt(state.shared, record) : record;
      submitRecord(state, context, adopted, size + copier.size + this.#notesSize, end ? undefined : this.#slow);
    };
    guarded(state.shared, work, level);
  }
}

/** The open scope of this task, at or around a place. */
function taskScope({ scope, within }: Place, task: string): Scope | undefined {
  for (let each = scope; each; each = each.parent) if (each.task === task && each.open) return each;
  return within && taskScope({ scope: within }, task);
}

/** What lets others continue an action in this context. From now on its task's scope can be found by the task's id. */
export function headersOf(shared: Shared, context: Context, span: SpanContext): TraceHeaders {
  const task = taskScope(context, span.task);
  if (task) shareTask(shared, task);
  return formatTraceHeaders(span);
}
