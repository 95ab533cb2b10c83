// Stands above the Problems view: their order, and what is left out, with a switch to list it too.

import { type Order, ORDERS, type Triage } from '../data/triage.js';
import { h, setText } from '../ui/dom.js';

export interface TriageBar {
  readonly element: HTMLElement;
  show(isVisible: boolean): void;
}

export function createTriageBar(triage: Triage, onSort: (order: Order) => void, onChange: () => void): TriageBar {
  // The headings sort too, but a narrow list has no room for all of them.
  const order = h('select', '', ...Object.entries(ORDERS).map(([value, label]) => h('option', { value }, label)));
  order.name = 'sort';
  order.onchange = () => onSort(order.value as Order);
  const box = h('input', { type: 'checkbox' });
  box.onchange = () => {
    triage.showsAll = box.checked;
    onChange();
  };
  const said = h('p', { role: 'status' });
  const leftOut = h('div', 'left-out', said, h('label', '', box, 'Show all'));
  const element = h('div', 'triage', h('label', '', 'Sort by', order), leftOut);
  element.hidden = true;
  return {
    element,
    show(isVisible) {
      const { leftOut: text, showsAll } = triage;
      leftOut.hidden = !text && !showsAll;
      element.hidden = !isVisible || (leftOut.hidden && !triage.problems.length);
      if (order.value !== triage.order) order.value = triage.order;
      box.checked = showsAll;
      setText(said, text ? `Left out: ${text}.` : 'Nothing is left out.');
    },
  };
}
