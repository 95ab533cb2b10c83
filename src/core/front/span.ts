// The life of one action: its ids, its scope and its clock. Its records are the engine's work.

import { clock } from '../host/globals.js';
import { randomHex } from '../host/random.js';
import { later } from '../host/timers.js';
import { type LevelInput, levelOf } from '../record/level.js';
import type { Fields } from '../record/record.js';
import type { Context, Place, Scope, SpanContext } from '../shared/contract.js';
import { liveScope } from '../shared/scopes.js';
import { check, checkDuration, checkFlag, checkKeys } from '../util/check.js';
import type { ActionEnding, ActionState, LoggerState } from '../shared/front-contract.js';
import { getFront } from './front.js';
import { contextFor, withOwnContext } from './logger-state.js';
import { joinTask, leaveScope, openTask, shareTask } from './scope.js';
import { formatTraceHeaders, type TraceHeaders } from './traceparent.js';
import { isCancellation } from './track.js';

/** How an action is recorded. */
export interface ActionOptions {
  /** The level of the `started` and `succeeded` records. Default: 'info'. */
  level?: LevelInput;
  /**
   * Milliseconds after which the action releases its task's held records, and warns that it is still running. It
   * releases them again at its end, whose record is then a `warn`. Default: never.
   */
  slow?: number;
  /** Begin a task of its own, even inside another. Default: false. */
  newTask?: boolean;
  /** Write one record, at the end, with the inputs, results and notes. Default: false. */
  wide?: boolean;
}

export function checkActionOptions({ level, slow, newTask = false, wide = false }: ActionOptions, path: string): void {
  if (level !== undefined) levelOf(level, `${path}.level`);
  if (slow !== undefined) checkDuration(slow, `${path}.slow`);
  checkFlag(newTask, `${path}.newTask`);
  checkFlag(wide, `${path}.wide`);
}

export const ACTION_OPTIONS = ['level', 'slow', 'newTask', 'wide'];

export class Span {
  readonly action: ActionState;
  /** A browser is slow to hand this over, so it is asked once. */
  readonly #clock = clock();
  readonly #task: Scope;
  /** It began its task, or continued it from elsewhere. */
  readonly #isEntry: boolean;
  readonly #cancelSlow: (() => void) | undefined;
  #ended = false;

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
      if (options.newTask) from = null;
    }
    const around = contextFor(state);
    const parent = from === undefined ? around?.span : from;
    const task = parent?.task ?? randomHex(32);
    const span = { task, action: randomHex(16), flags: parent?.flags, state: parent?.state };
    let scope = liveScope(around?.scope);
    const inTask = parent && taskScope({ scope, within: around?.within }, task);
    // Every action keeps its task open, so one that outlives its parent still has the task's story.
    if (inTask) inTask.open++;
    this.#task = inTask ?? (scope = (parent ? joinTask : openTask)(task, scope));
    this.#isEntry = !inTask;

    // A new task is not inside the one that began it.
    const within = parent || !around?.span ? around?.within : undefined;
    const context = { scope, within, span, fields: around?.fields, level: around?.level };
    const action = (this.action = {
      logger: withOwnContext(state, context, true),
      context,
      type,
      parent: parent?.action,
      level: options?.level === undefined ? 'info' : levelOf(options.level, 'level'),
      wide: !!options?.wide,
      slow: options?.slow ?? Infinity,
      began: this.#clock.now(),
      gathered: undefined,
    });
    const front = getFront();
    front.engine.startAction(action, fields);
    if (action.slow < 2 ** 31) this.#cancelSlow = later(() => front.engine.overdue(action), action.slow);
  }

  headers(): TraceHeaders {
    const { context } = this.action;
    return headersOf(context, context.span);
  }

  addResult(fields: Fields | undefined): void {
    if (fields !== undefined && !this.#ended) getFront().engine.addResult(this.action, fields);
  }

  note(message: string, fields: Fields | undefined): void {
    if (!this.#ended) getFront().engine.addNote(this.action, message, fields, this.#elapsed());
  }

  succeed(): void {
    this.#end('succeeded', undefined);
  }

  fail(error: unknown): void {
    this.#end(isCancellation(error) ? 'cancelled' : 'failed', error);
  }

  #elapsed(): number {
    return Math.round((this.#clock.now() - this.action.began) * 1000) / 1000;
  }

  #end(outcome: ActionEnding['outcome'], error: unknown): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#cancelSlow?.();
    const isWholeTask = this.#isEntry || this.#task.open === 1;
    getFront().engine.endAction(this.action, { outcome, error, duration: this.#elapsed(), isWholeTask });
    leaveScope(this.#task);
  }
}

/** The open scope of this task, at or around a place. */
function taskScope({ scope, within }: Place, task: string): Scope | undefined {
  for (let each = scope; each; each = each.parent) if (each.task === task && each.open) return each;
  return within && taskScope({ scope: within }, task);
}

/** What lets others continue an action in this context. From now on its task's scope can be found by the task's id. */
export function headersOf(context: Context, span: SpanContext): TraceHeaders {
  const task = taskScope(context, span.task);
  if (task) shareTask(task);
  return formatTraceHeaders(span);
}
