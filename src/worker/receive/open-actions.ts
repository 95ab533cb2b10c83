// Follows a worker's open actions in the page, which must speak for a worker that spins or has died.

import { type Command, failContext, type LogCommand } from '../../core/for/threads.js';
import { deadline, diagnostic, report, type Shared } from '../../core/internal.js';

/** Actions that never end must not pile up. */
const MAX_OPEN = 1000;
const MAX_NAMED = 50;

interface Open {
  readonly start: LogCommand;
  /** Its inputs may be told only if no ring has been cleared since. */
  readonly lastClear: object | undefined;
  cancelTimer?: () => void;
  /** The page has said that it is slow. */
  overdue?: boolean;
}

export interface OpenActions {
  /** Returns false for the worker's own word that an action is slow, if the page has said so already. */
  readonly see: (command: Command, slow: number | undefined) => boolean;
  /** The worker has left this task, so an end that never came was only dropped or not wanted. */
  readonly forgetTask: (task: string) => void;
  /** Releases their records, and writes one error that names them. With none open and no `error`, it does nothing. */
  readonly reportExit: (worker: string, error?: unknown) => void;
}

export function createOpenActions(shared: Shared): OpenActions {
  const open = new Map<unknown, Open>();
  const byTask = new Map<unknown, Set<unknown>>();

  function forget(action: unknown): void {
    const { start, cancelTimer } = open.get(action) ?? {};
    if (!start) return;
    cancelTimer?.();
    open.delete(action);
    const ofTask = byTask.get(start.record.task)!;
    if (ofTask.delete(action) && !ofTask.size) byTask.delete(start.record.task);
  }

  const release = ({ start }: Open): void => failContext(shared, start, { task: start.record.task });

  function begin(start: LogCommand, slow: number | undefined): void {
    const { action, task, message: type } = start.record;
    forget(open.size < MAX_OPEN ? action : open.keys().next().value);
    const entry: Open = { start, lastClear: shared.config.lastClear };
    open.set(action, entry);
    byTask.set(task, (byTask.get(task) ?? new Set()).add(action));
    if (typeof slow !== 'number' || !(slow > 0 && slow < 2 ** 31)) return;
    entry.cancelTimer = deadline(() => {
      entry.overdue = true;
      release(entry);
      report('action', '{type} is still running after {slow} ms', { type, slow, task, action });
    }, slow);
  }

  return {
    see(command, slow) {
      if (!('record' in command)) return true;
      const { status, action, level, logger, fields } = command.record;
      if (command.op === 'tell') {
        const entry = logger === 'hindlog.action' && open.get(fields.action);
        if (entry) entry.cancelTimer?.();
        return !(entry && entry.overdue);
      }
      // The end of an action at 'trace' may never be sent.
      if (status === 'started' && level !== 'trace') begin(command, slow);
      else if (status) forget(action);
      return true;
    },
    forgetTask: (task) => byTask.get(task)?.forEach(forget),
    reportExit(worker, error) {
      const entries = [...open.values()];
      if (!entries.length && !error) return;
      [...open.keys()].forEach(forget);
      entries.forEach(release);
      const actions = entries.slice(-MAX_NAMED).map(({ start: { record }, lastClear }) => {
        const { message: type, logger, source, time, task, action, fields } = record;
        return {
          type,
          logger,
          source,
          time,
          task,
          action,
          fields: lastClear === shared.config.lastClear ? fields : {},
        };
      });
      const during = [...new Set(actions.map(({ type }) => type))].slice(-5).join(', ');
      const message = during ? '{worker} ended during {during}' : '{worker} ended: {error}';
      const fields = { worker, during, open: entries.length, actions, ...(!!error && { error }) };
      const record = diagnostic('worker', message, fields, 'error');
      Object.assign(record, actions[0] && { task: actions[0].task, action: actions[0].action });
      shared.pipeline.submit({ op: 'log', record, size: 0, level: 0 });
    },
  };
}
