// Applies the page's list of errors to ignore to a worker's, which has not heard of the list.

import { uncaughtState } from '../../core/for/capture.js';
import type { Command } from '../../core/for/threads.js';

/** A worker sends the release of an uncaught error first and the error next, so the release waits for the next command. */
export function heedIgnored(submit: (command: Command) => void): (command: Command) => void {
  let release: Command | undefined;
  return (command) => {
    const waiting = release;
    release = undefined;
    if (waiting && command.op === 'log' && command.record.logger === 'hindlog.uncaught') {
      const { error, message } = command.record;
      if (uncaughtState().isIgnored?.(error ? `${error.name}: ${error.message}` : message))
        return submit({ ...command, record: { ...command.record, level: 'debug' }, level: undefined });
    }
    if (waiting) submit(waiting);
    if (command.op === 'fail' && command.all && uncaughtState().isIgnored) release = command;
    else submit(command);
  };
}
