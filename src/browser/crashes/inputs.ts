// Knows which input the page is handling, since its handler may be the one that never returns.

import { getShared, later, RANK, together } from '../../core/internal.js';
import { targetOf } from '../breadcrumbs/clicks.js';
import { onEvent } from '../util/single.js';
import type { SessionEntry } from './session-entry.js';

/** Each event, with its name in a report. A menu may open on `pointerdown`, and a choice in a list makes no click. */
const INPUTS = { click: 'click', keydown: 'key press', pointerdown: 'pointer press', change: 'change', drop: 'drop' };

/** Calls `changed` before the app's handlers run, and with nothing once the page is free again. Returns the undo. */
export function followInputs(withTarget: boolean, changed: (input?: SessionEntry['input']) => void): () => void {
  let cancel: (() => void) | undefined;

  function begin(type: string, event: Event): void {
    // An app that has turned off the breadcrumbs of clicks does not want its elements named.
    const isNamed = withTarget && getShared().pipeline.routeOf('hindlog.breadcrumb.click').level <= RANK.fatal;
    const target = isNamed && targetOf(event);
    cancel ??= later(() => {
      cancel = undefined;
      changed();
    }, 0);
    changed({ type, ...(target && { target }), time: Date.now() });
  }

  return together(
    ...Object.entries(INPUTS).map(([name, type]) => onEvent(name, (event: Event) => begin(type, event))),
    () => cancel?.(),
  );
}
