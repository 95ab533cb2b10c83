// One row for each fault. Selecting it opens the story of its latest occurrence.

import type { LogRecord } from '../../core/index.js';
import { isSameRecord } from '../../core/internal.js';
import type { Problem } from '../../problems/problem.js';
import { type JudgedProblem, labelsOf } from '../../problems/status/status.js';
import { type Order, ORDERS, type Triage } from '../data/triage.js';
import { cell, clockText, counted, dayText, momentText, numberText, short } from '../ui/cells.js';
import { button } from '../ui/dom.js';
import { Grid, header } from '../ui/grid.js';
import { type Part, type VNode, vnode } from '../ui/vdom.js';
import type { View, ViewEvents } from './view.js';

export const PROBLEM_ROW_HEIGHT = 48;

/** One of a problem's occurrences, which are newest first. */
export interface ProblemPlace {
  readonly problem: JudgedProblem;
  readonly index: number;
}

export interface ProblemsView extends View {
  placeOf(record: LogRecord): ProblemPlace | undefined;
  sortBy(this: void, order: Order): void;
}

export const highlightMarks = (problem: JudgedProblem): Part[] =>
  labelsOf(problem).map((text) =>
    vnode('span', text === problem.status ? `highlight ${text}` : 'highlight', short(text)),
  );

export function trendOf({ histogram: { start, end, counts }, count }: Problem): VNode {
  const tallest = Math.max(1, ...counts);
  const label = `${counted(count, 'failure')} between ${momentText(start)} and ${momentText(end)}`;
  const bars = counts.map((each) =>
    vnode('span', { class: each ? 'some' : '', style: `height: ${Math.round((100 * each) / tallest)}%` }),
  );
  return vnode('span', { class: 'spark', role: 'img', 'aria-label': label, title: label }, ...bars);
}

function rangeText(names: string[]): string {
  return names.length > 3 ? `${names[0]} … ${names.at(-1)}` : names.join(', ');
}

function seenCell(name: string, time: number): VNode {
  return cell(name, vnode('div', '', clockText(time).slice(0, 8)), vnode('div', 'soft', dayText(time)));
}

function draw(problem: JudgedProblem): VNode {
  const { title, location, clues, count, sessions, users, releases, browsers, firstSeen, lastSeen } = problem;
  const facts = [location, rangeText(Object.keys(releases)), Object.keys(browsers).join(', ')].filter(Boolean);
  return vnode(
    'div',
    '',
    cell(
      'message',
      vnode('div', { class: 'name', title: short(title) }, short(title)),
      vnode(
        'div',
        'soft',
        ...highlightMarks(problem),
        clues.length > 0 && vnode('span', 'highlight', counted(clues.length, 'clue')),
        short(facts.join(' · ')),
      ),
    ),
    cell('trend', trendOf(problem)),
    cell('amount failures', numberText(count)),
    cell('amount sessions', numberText(sessions)),
    cell('amount users', users ? numberText(users) : '–'),
    seenCell('seen first', firstSeen),
    seenCell('seen last', lastSeen),
  );
}

export function createProblemsView({ onSelect, onChange }: ViewEvents, triage: Triage): ProblemsView {
  let wanted: LogRecord | undefined;
  let shownOrder = triage.order;

  /** One record stands for a failure, and the others are mostly in its task. */
  function placeOf(record: LogRecord): ProblemPlace | undefined {
    const isIt = (other: LogRecord): boolean => isSameRecord(other, record);
    const isBeside = ({ task }: LogRecord): boolean => task !== undefined && task === record.task;
    for (const fits of [isIt, isBeside]) {
      for (const problem of triage.problems) {
        const at = problem.occurrences.findIndex((occurrence) => fits(occurrence.record));
        if (at >= 0) return { problem, index: at };
      }
    }
    return undefined;
  }

  function sortBy(order: Order): void {
    triage.order = order;
    onChange();
  }

  const sortHeader = (name: string, order: Order): HTMLElement =>
    header(
      name,
      button(ORDERS[order], () => sortBy(order)),
    );
  const sortable = {
    count: sortHeader('amount failures', 'count'),
    users: sortHeader('amount users', 'users'),
    lastSeen: sortHeader('seen last', 'lastSeen'),
  };

  const grid = new Grid<JudgedProblem>({
    name: 'problems',
    label: 'Problems',
    role: 'grid',
    rowHeight: PROBLEM_ROW_HEIGHT,
    headers: [
      header('message', 'Problem'),
      header('trend', 'Over time'),
      sortable.count,
      header('amount sessions', 'Sessions'),
      sortable.users,
      header('seen first', 'First seen'),
      sortable.lastSeen,
    ],
    draw,
    keyOf: ({ id }) => id,
    onSelect({ occurrences }) {
      wanted = undefined;
      onSelect(occurrences[0]!.record);
    },
  });

  return {
    title: 'Problems',
    empty: 'healthy',
    element: grid.element,
    grid,
    placeOf,
    sortBy,
    reveal(record) {
      wanted = record;
      grid.deselect();
    },
    *show() {
      yield;
      const { rows, order } = triage;
      for (const [key, heading] of Object.entries(sortable)) heading.ariaSort = key === order ? 'descending' : 'none';
      grid.show(rows, false);
      // The grid holds on to the selected row, and a new order is read from its top.
      if (order !== shownOrder) grid.toTop();
      shownOrder = order;
      // A new failure is counted a moment after its record has come.
      const place = wanted && placeOf(wanted);
      if (!place) return;
      wanted = undefined;
      grid.jumpTo(rows.indexOf(place.problem));
    },
  };
}
