// Resolve, Mute and Reopen.

import type { Action, JudgedProblem, Status } from '../../problems/status/status.js';
import { button, h, setText } from '../ui/dom.js';

export interface StatusButtons {
  readonly element: HTMLElement;
  /** They are hidden if `canAct` is undefined. */
  show(problem: JudgedProblem, canAct: boolean | undefined): void;
}

const LABELS: Record<Action, [label: string, hint: string]> = {
  resolve: ['Resolve', 'Hide it until a later release has it'],
  mute: ['Mute', 'Hide it, and send no alert for it'],
  reopen: ['Reopen', 'List it as open again'],
};

/** A button that was pressed turns into its undo, and so keeps the focus. */
const OFFERS: Record<Status, Action[]> = {
  open: ['resolve', 'mute'],
  regressed: ['resolve', 'mute', 'reopen'],
  resolved: ['reopen', 'mute'],
  muted: ['resolve', 'reopen'],
};

export function createStatusButtons(onAction: (action: Action) => void): StatusButtons {
  let offered: Action[] = [];
  const buttons = OFFERS.regressed.map((_, at) => button('', () => onAction(offered[at]!)));
  const said = h('p', { class: 'soft', role: 'status' });
  const element = h('div', 'actions', said, ...buttons);
  return {
    element,
    show({ id, status }, canAct) {
      element.hidden = canAct === undefined;
      offered = OFFERS[status];
      setText(said, `Problem ${id} is ${status}`);
      for (const [at, each] of buttons.entries()) {
        const [label, hint] = offered[at] ? LABELS[offered[at]] : ['', ''];
        setText(each, label);
        Object.assign(each, { title: hint, hidden: !label, disabled: !canAct });
      }
    },
  };
}
