// Fields and errors in full, for the details.

import type { ErrorInfo, Json, JsonObject } from '../../core/index.js';
import { escapeControls, isObject } from '../../core/internal.js';
import { errorTitle, numberText, valueText } from '../ui/cells.js';
import { disclosure, h } from '../ui/dom.js';
import type { Picker } from './pick.js';
import { stackOf } from './stacks.js';

const MAX_ENTRIES = 500;

/** Keeps line breaks, and shows every other control character. */
export const wholeText = (text: string): string => text.split('\n').map(escapeControls).join('\n');

export function fieldList(fields: JsonObject, picker?: Picker, prefix = ''): HTMLElement {
  const entries = Object.entries(fields);
  const rows = entries.slice(0, MAX_ENTRIES).map(([key, value]) => {
    const name = h('span', 'key', `${escapeControls(key)}: `);
    if (typeof value === 'object' && value && Object.keys(value).length)
      return disclosure(h('summary', '', name, valueText(value)), () =>
        fieldList(value as JsonObject, picker, `${prefix}${key}.`),
      );
    const shown = typeof value === 'string' ? h('span', 'string', `"${wholeText(value)}"`) : valueText(value);
    return h('div', '', name, picker ? picker(prefix + key, value, shown) : shown);
  });
  const left = entries.length - rows.length;
  return h('div', 'values', ...rows, left > 0 && h('div', 'soft', `and ${numberText(left)} more, in the JSON below`));
}

function isErrorInfo(value: unknown): value is ErrorInfo {
  return isObject(value) && typeof value.name === 'string' && typeof value.message === 'string';
}

/** An error, then those it includes, then its causes. */
export function causeChain(value: unknown, relation = ''): HTMLElement[] {
  const lead = relation && h('span', 'soft', `${relation} `);
  if (!isErrorInfo(value)) return [h('li', '', lead, valueText(value as Json))];
  const { name, message, stack, cause, errors, ...own } = value;
  const title = h('p', 'thrown', lead, wholeText(errorTitle(value)));
  const included = Array.isArray(errors) ? (errors as Json[]).slice(0, MAX_ENTRIES) : [];
  return [
    h('li', '', title, stackOf(value, errorTitle(value)), Object.keys(own).length > 0 && fieldList(own as JsonObject)),
    ...included.flatMap((child) => causeChain(child, 'Includes')),
    ...(cause === undefined ? [] : causeChain(cause, 'Caused by')),
  ];
}
