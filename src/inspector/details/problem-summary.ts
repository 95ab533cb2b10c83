// What stands above a story in the Problems view: whom the problem hits, its status, and the way to its other occurrences.

import type { LogRecord } from '../../core/index.js';
import { clueText } from '../../problems/clues/clues.js';
import type { Clue } from '../../problems/problem.js';
import type { Action, JudgedProblem } from '../../problems/status/status.js';
import { counted, momentText, numberText, short } from '../ui/cells.js';
import { button, type Child, fill, h, setText } from '../ui/dom.js';
import { highlightMarks, type ProblemPlace, trendOf } from '../views/problems-view.js';
import { type OnPick, pickable, pickerOf } from './pick.js';
import { createStatusButtons } from './status-buttons.js';

export interface SummaryEvents {
  readonly onSelect: (record: LogRecord) => void;
  readonly onPick: OnPick;
  readonly onAction: (action: Action, problem: JudgedProblem) => void;
  /** Undefined where problems have no status, and false while it cannot be changed. */
  readonly canAct: () => boolean | undefined;
}

export interface ProblemSummary {
  readonly element: HTMLElement;
  show(place: ProblemPlace | undefined): void;
}

const MAX_SHARES = 8;

/** The other fields are further down, with the record's. */
const ENVIRONMENTS = ['environment', 'env'];

function shares(
  title: string,
  counts: [name: string, count: number][],
  nameOf: (name: string) => Child = short,
): Child[] {
  const items = counts
    .slice(0, MAX_SHARES)
    .map(([name, count]) => h('span', 'tally', nameOf(name), h('span', 'soft', ` ×${numberText(count)}`), ' '));
  const left = counts.length - items.length;
  return items.length ? [h('dt', '', title), h('dd', '', ...items, left > 0 && `and ${numberText(left)} more`)] : [];
}

function clueList(clues: readonly Clue[]): Child[] {
  const items = clues.map((clue) => h('li', '', short(clueText(clue))));
  return items.length ? [h('dt', '', 'Clues'), h('dd', '', h('ol', 'clues', ...items))] : [];
}

function environmentOf({ fields }: LogRecord, onPick: OnPick): Child[] {
  const key = ENVIRONMENTS.find((each) => typeof fields[each] === 'string');
  if (!key) return [];
  const value = fields[key] as string;
  return [' · ', pickerOf(fields, onPick)(key, value, short(value))];
}

export function createProblemSummary({ onSelect, onPick, onAction, canAct }: SummaryEvents): ProblemSummary {
  let shown: ProblemPlace | undefined;
  function step(by: number): void {
    const next = shown?.problem.occurrences[shown.index + by];
    if (next) onSelect(next.record);
  }
  const [newer, older] = [button('Newer', () => step(-1)), button('Older', () => step(1))];
  const facts = h('div');
  const buttons = createStatusButtons((action) => onAction(action, shown!.problem));
  const releaseName = (name: string): Child => pickable('release', name, onPick, short(name));
  const [position, environment] = [h('span', { role: 'status' }), h('span')];
  const stepper = h('div', 'stepper', h('p', '', position, environment), newer, older);
  const element = h('section', 'problem', buttons.element, facts, stepper);

  return {
    element,
    show(place) {
      element.hidden = !place;
      const isSame = place?.problem === shown?.problem && place?.index === shown?.index;
      shown = place;
      if (!place) return;
      const { problem, index } = place;
      const { count, sessions, users, firstSeen, lastSeen, releases, browsers, occurrences } = problem;
      const { record, user, release, browser } = occurrences[index]!;
      buttons.show(problem, canAct());
      if (!isSame) {
        const hit = [counted(count, 'failure'), counted(sessions, 'session'), users > 0 && counted(users, 'user')];
        const seen = new Set([momentText(firstSeen), momentText(lastSeen)]);
        fill(environment, ...environmentOf(record, onPick));
        fill(
          facts,
          h('div', 'reach', h('p', '', ...highlightMarks(problem), hit.filter(Boolean).join(', ')), trendOf(problem)),
          h(
            'dl',
            '',
            h('dt', '', 'Seen'),
            h('dd', '', [...seen].join(' to ')),
            ...shares('Releases', Object.entries(releases).reverse(), releaseName),
            ...shares('Browsers', Object.entries(browsers)),
            ...clueList(problem.clues),
          ),
        );
      }
      const among = occurrences.at(-1)!.time > firstSeen ? 'of the latest' : 'of';
      const number = `Occurrence ${numberText(occurrences.length - index)} ${among} ${numberText(occurrences.length)}`;
      setText(position, short([number, user && `user ${user}`, release, browser].filter(Boolean).join(' · ')));
      // A button that is disabled outright would lose the focus.
      newer.ariaDisabled = String(index === 0);
      older.ariaDisabled = String(index === occurrences.length - 1);
    },
  };
}
