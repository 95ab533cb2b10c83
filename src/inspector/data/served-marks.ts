// What the team has resolved and muted, as `hindlog view` serves it.

import { later, OWN_REQUEST } from '../../core/internal.js';
import type { Changes, Marks } from '../../problems/status/state.js';
import type { SourceEvents } from './source.js';

export interface TeamMarks {
  /** The same object until they change. */
  readonly marks: Marks;
  /** A failure becomes a notice. */
  change(changes: Changes): Promise<void>;
}

/** Others change them too, in their own pages and on the command line. */
const INTERVAL = 2000;

export function followMarks({ onChange, onNotice, onRecovery }: SourceEvents): TeamMarks {
  let marks: Marks = {};
  let lastText = '{}';
  let queue = Promise.resolve();

  async function exchange(init: RequestInit): Promise<void> {
    const response = await fetch('marks', { ...init, [OWN_REQUEST]: true } as RequestInit);
    const text = await response.text();
    if (!response.ok) throw new Error(text.trim());
    onRecovery('marks');
    if (text === lastText) return;
    [marks, lastText] = [JSON.parse(text) as Marks, text];
    onChange();
  }

  /** One request at a time, so that a late answer cannot undo a change. */
  const enqueue = (init: RequestInit, onError: (error: Error) => void): Promise<void> =>
    (queue = queue.then(() => exchange(init)).catch(onError));

  async function poll(): Promise<void> {
    await enqueue({}, (error) => {
      // The status line tells of a server that does not answer.
      if (!(error instanceof TypeError))
        onNotice({ key: 'marks', message: `The statuses may be out of date: ${error.message}` });
    });
    later(() => void poll(), INTERVAL);
  }

  void poll();
  return {
    get marks() {
      return marks;
    },
    change: (changes) =>
      enqueue(
        { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(changes) },
        ({ message }) => onNotice({ message: `The status was not changed: ${message}` }),
      ),
  };
}
