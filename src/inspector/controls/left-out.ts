// Says what the Problems view leaves out, with a switch to list it too.

import { h, setText } from '../ui/dom.js';

export interface LeftOutBar {
  readonly element: HTMLElement;
  readonly showsAll: boolean;
  /** `text` is empty if nothing is left out, and undefined behind another view. */
  show(text: string | undefined): void;
}

export function createLeftOutBar(onChange: () => void): LeftOutBar {
  const said = h('p', { role: 'status' });
  const box = h('input', { type: 'checkbox' });
  box.onchange = onChange;
  const element = h('div', 'left-out', said, h('label', '', box, 'Show all'));
  element.hidden = true;
  return {
    element,
    get showsAll() {
      return box.checked;
    },
    show(text) {
      element.hidden = text === undefined || !(text || box.checked);
      setText(said, text ? `Left out: ${text}.` : 'Nothing is left out.');
    },
  };
}
