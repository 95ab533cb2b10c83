// What the inspector says about itself: notices, the status line, and why there are no rows.

import { escapeControls } from '../../core/internal.js';
import { counted, numberText } from '../ui/cells.js';
import { button, disclosure, fill, h, setText } from '../ui/dom.js';
import type { Source } from '../data/source.js';
import type { Follower, Notice } from '../data/follower.js';

export interface Status {
  readonly notices: HTMLElement;
  readonly line: HTMLElement;
  readonly empty: HTMLElement;
  notify(notice: Notice): void;
  /** Removes the notice with this key, if there is one. */
  withdraw(key: string): void;
  /** `empty` is set if the view has no rows, and says why, should there be records that pass the filters. */
  show(source: Source, shown: number, empty: EmptyReason | undefined): void;
}

export interface StatusEvents {
  readonly onImport: () => void;
  readonly onResetFilters: () => void;
  readonly onCloseFiles: () => void;
}

const EMPTY = {
  loading: ['Reading the log…', ''],
  live: ['No records yet', 'What this app logs, in any tab or worker, appears here. You can also drop a log file.'],
  waiting: ['No records yet', 'What is written to these files appears here.'],
  counting: ['Looking for problems…', ''],
  healthy: ['No problems', 'There is no error or crash among these records.'],
  settled: ['No open problems', 'Every problem here is resolved or muted.'],
  nothing: ['No log is open', 'Drop a hindlog or Eliot log here, with its source maps if you have them.'],
  filtered: ['No record matches', 'The filters or the time range hide every record.'],
  actionless: [
    'No actions here',
    'Wrap work in log.action(name, inputs, work) to see its steps and how long each took.',
  ],
} as const;

export type EmptyReason = keyof typeof EMPTY;

const PARTIAL =
  'Problems and their stories cover the whole log. The other views and the export have its newest records.';

/** A followed log can go on giving notices for days. */
const MAX_NOTICES = 100;

function whyHalted({ paused, disconnected, unreadable }: Follower): string | undefined {
  if (paused) return 'Paused';
  if (disconnected) return 'hindlog view does not answer';
  return unreadable && `${unreadable} cannot be read`;
}

export function createStatus({ onImport, onResetFilters, onCloseFiles }: StatusEvents): Status {
  const notices = h('div', { class: 'notices', role: 'log', 'aria-label': 'Notices' });
  const state = h('span', { class: 'state', role: 'status' });
  const count = h('span', 'count');
  const progress = h('progress', { 'aria-label': 'Reading the log' });
  const close = button('Close', onCloseFiles);
  const empty = h('div', { class: 'empty', role: 'status' });
  let reason: EmptyReason | undefined;
  let hasToldOfPart = false;

  const noticeOf = (key: string): HTMLElement | undefined =>
    ([...notices.children] as HTMLElement[]).find(({ dataset }) => dataset.key === key);

  function showEmpty(next: typeof reason): void {
    empty.hidden = !next;
    if (next && next !== reason) {
      fill(
        empty,
        h('h2', '', EMPTY[next][0]),
        h('p', '', EMPTY[next][1]),
        next === 'filtered' && button('Reset filters', onResetFilters),
        (next === 'live' || next === 'nothing') && button('Import a file', onImport),
      );
    }
    reason = next;
  }

  const status: Status = {
    notices,
    empty,
    line: h('div', 'statusline', state, close, progress, count),
    notify({ message, lines, key = message }) {
      const text = escapeControls(message);
      // A ring that cannot be read says so at every poll.
      const earlier = noticeOf(key);
      if (earlier?.dataset.text === text) return;
      const listed = (): Node => h('pre', '', lines!.map(escapeControls).join('\n'));
      const notice: HTMLElement = h(
        'div',
        { class: 'notice', 'data-key': key, 'data-text': text },
        lines ? disclosure(h('summary', '', text), listed) : h('p', '', text),
        button('Dismiss', () => notice.remove(), 'close'),
      );
      if (earlier) earlier.replaceWith(notice);
      else notices.append(notice);
      if (notices.children.length > MAX_NOTICES) notices.firstChild!.remove();
    },
    withdraw: (key) => noticeOf(key)?.remove(),
    show({ log, live, loading, fileNames, showsRing, isPartial }, shown, empty) {
      const total = log.records.length;
      const halted = live && whyHalted(live);
      state.className = `state ${live ? (halted ? 'paused' : 'live') : ''}`;
      setText(state, escapeControls(halted ?? (live ? (live.name ?? 'Live') : (fileNames ?? ''))));
      close.hidden = fileNames === undefined;
      progress.hidden = !loading;
      if (loading?.fraction === undefined) progress.removeAttribute('value');
      else progress.value = loading.fraction;
      const part = shown < total ? `${numberText(shown)} of ` : '';
      const held = `${isPartial ? (part ? 'the newest ' : 'The newest ') : ''}${counted(total, 'record')}`;
      setText(count, loading ? `Reading… ${counted(loading.count, 'record')}` : part + held);
      if (isPartial && !hasToldOfPart) status.notify({ message: PARTIAL });
      hasToldOfPart ||= isPartial;
      const noRecords = showsRing ? 'live' : live ? 'waiting' : 'nothing';
      showEmpty(
        empty &&
          (loading ? 'loading' : shown || (isPartial && empty === 'counting') ? empty : total ? 'filtered' : noRecords),
      );
    },
  };
  return status;
}
