// A field's value that filters the log when it is clicked.

import type { Json, JsonObject } from '../../core/index.js';
import { escapeControls } from '../../core/internal.js';
import { hasField } from '../../read/filter/fields.js';
import { type Child, h } from '../ui/dom.js';

/** `path` is a field's name, with dots for what is inside it. */
export type OnPick = (path: string, value: string) => void;

/** Wraps what is shown of a value, if it can be filtered by. */
export type Picker = (path: string, value: Json, shown: Child) => Child;

/** The value goes into the page's address. */
const MAX_VALUE = 200;

/** No `button`, whose text could not be selected and copied. */
export function pickable(path: string, value: string, onPick: OnPick, ...shown: Child[]): HTMLElement {
  const title = escapeControls(`Filter by ${path} = ${value}`);
  const element = h('span', { class: 'pick', role: 'button', tabindex: '0', title }, ...shown);
  let pressedAt: number | undefined;
  element.onpointerdown = ({ clientX }) => void (pressedAt = clientX);
  element.onclick = ({ clientX }) => {
    const isDrag = Math.abs(clientX - (pressedAt ?? clientX)) > 4;
    pressedAt = undefined;
    if (!isDrag) onPick(path, value);
  };
  element.onkeydown = (event) => {
    if (event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    onPick(path, value);
  };
  return element;
}

/** Offers only what these fields have, so that no click hides the record that was clicked. */
export function pickerOf(fields: JsonObject, onPick: OnPick): Picker {
  return (path, value, shown) => {
    const text = typeof value === 'object' ? '' : String(value);
    return text && text.length <= MAX_VALUE && hasField(fields, path, text)
      ? pickable(path, text, onPick, shown)
      : shown;
  };
}
