// The small pieces that rows and details are made of.

import { escapeControls, isEmpty } from '../core/line.js';
import type { ErrorInfo, Json, JsonObject, LogRecord } from '../core/record.js';
import { durationText } from '../tree/duration.js';
import { fieldsOf, unsaid } from '../tree/fields.js';
import { type ActionNode, nameOf, outcomeOf } from '../tree/task.js';
import { type Child, h } from './dom.js';

/** No row is wide enough for more. */
const MAX_TEXT = 300;
const MAX_FIELDS = 12;
const HUES = 6;

const pad = (value: number, length = 2): string => String(value).padStart(length, '0');

export const short = (text: string): string =>
  escapeControls(text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text);

export const numberText = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const counted = (count: number, noun: string): string => `${numberText(count)} ${noun}${count === 1 ? '' : 's'}`;

export function clockText(time: number): string {
  const date = new Date(time);
  return `${pad(date.getHours())}:${pad(date.getMinutes())}:${pad(date.getSeconds())}.${pad(date.getMilliseconds(), 3)}`;
}

export function dayText(time: number): string {
  const date = new Date(time);
  return `${pad(date.getFullYear(), 4)}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`;
}

export const cell = (name: string, ...children: Child[]): HTMLElement =>
  h('div', { role: 'gridcell', class: name }, ...children);

export function timeCell(time: number): HTMLElement {
  const element = cell('time', clockText(time));
  element.title = `${dayText(time)} ${clockText(time)}`;
  return element;
}

const hues = new Map<string, number>();

function partsOf(source: string): [name: string, id?: string] {
  const [, name, id] = /^(.*)-([\da-f]{6,})$/.exec(source) ?? [];
  return id ? [name!, id] : [source];
}

/** The class that colours a thread. Threads of one name keep their colour from load to load. */
export function hueOf(source: string): string {
  const [name] = partsOf(source);
  if (!hues.has(name)) hues.set(name, hues.size % HUES);
  return `hue${hues.get(name)}`;
}

/** A source by its name, with enough of its id to tell tabs apart. */
export function threadLabel(source: string): HTMLElement {
  const [name, id] = partsOf(source);
  return h(
    'span',
    { class: `thread ${hueOf(source)}`, title: source },
    short(name),
    id && h('small', '', ` ${id.slice(0, 4)}`),
  );
}

export function valueText(value: Json): HTMLElement {
  return h('span', typeof value === 'object' ? 'object' : typeof value, short(JSON.stringify(value)));
}

export function inlineFields(fields: JsonObject): Child {
  const keys = Object.keys(fields);
  if (!keys.length) return undefined;
  const pairs = keys.slice(0, MAX_FIELDS).flatMap((key) => [` ${short(key)}=`, valueText(fields[key]!)]);
  return h('span', 'fields', ...pairs, keys.length > MAX_FIELDS && ' …');
}

export const errorTitle = ({ name, message }: ErrorInfo): string => (message ? `${name}: ${message}` : name);

const errorSummary = (error: ErrorInfo | undefined): Child =>
  error && h('span', 'thrown', ` ${short(errorTitle(error))}`);

export const releasedMark = ({ released }: LogRecord): Child =>
  released && h('span', { class: 'mark', title: 'Held back, then let out by a failure' }, 'released');

export function recordSummary(record: LogRecord): Child[] {
  const { message, status, duration, error, repeats } = record;
  return [
    releasedMark(record),
    h('span', status ? 'name' : 'text', short(message)),
    status && h('span', `status ${status === 'failed' || status === 'succeeded' ? status : ''}`, ` ${short(status)}`),
    duration !== undefined && h('span', 'soft', ` in ${durationText(duration)}`),
    !!repeats && h('span', 'soft', ` ×${repeats}`),
    !!error && !message.includes(error.message) && errorSummary(error),
    inlineFields(unsaid(record)),
  ];
}

export function outcomeIcon(action: ActionNode): HTMLElement {
  const outcome = outcomeOf(action);
  return h('span', { class: `outcome ${outcome}`, role: 'img', 'aria-label': outcome, title: outcome });
}

/** Inputs, then results or the error. Bound fields come last, and only `withBound`. */
export function actionData(action: ActionNode, withBound = true): Child[] {
  const { bound, inputs, results } = fieldsOf(action);
  const hasResults = !isEmpty(results);
  const pairs = Object.entries(bound).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  return [
    inlineFields(inputs),
    hasResults && h('span', 'soft', ' →'),
    hasResults && inlineFields(results),
    errorSummary(action.end?.error),
    withBound && !isEmpty(bound) && h('span', 'soft', short(` · ${pairs.join(' ')}`)),
  ];
}

export function actionName(action: ActionNode): Child[] {
  return [outcomeIcon(action), action.start && releasedMark(action.start), h('span', 'name', short(nameOf(action)))];
}

export function lastedText(action: ActionNode): string {
  return action.duration === undefined ? (action.start ? 'unfinished' : '') : durationText(action.duration);
}
