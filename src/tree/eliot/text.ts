// Eliot's tasks as eliot-tree prints them.

import { escapeControls } from '../../core/internal.js';
import { EliotAction, type EliotNode, type EliotTask } from './task.js';
import { type EliotMessage, TEXT, type WithText } from '../../read/entry.js';
import type { Indent, Style } from '../print/drawing.js';
import {
  floatText,
  hasInexactNumber,
  isAfter,
  parseSpelled,
  Spelled,
  threeDecimals,
  truncate,
} from '../../read/python.js';

type Values = Readonly<Record<string, unknown>>;

// eslint-disable-next-line no-control-regex -- finding control characters is the point
const CONTROL = /[\0-\x1f\x7f-\x9f]/;
const CONTROLS = new RegExp(CONTROL, 'g');
const MAX_LABELS = 10_000;

/** eliot-tree lets U+0080 to U+009F through, but some terminals obey them. */
function picture(char: string): string {
  const code = char.charCodeAt(0);
  return code > 0x7f ? escapeControls(char) : String.fromCharCode(code < 0x20 ? 0x2400 + code : 0x2421);
}

const escape = (text: string): string => (CONTROL.test(text) ? text.replace(CONTROLS, picture) : text);

function pythonText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? String(value) : floatText(value);
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return value instanceof Spelled ? value.text : value === null ? 'None' : JSON.stringify(value);
}

function sorted(keys: string[]): string[] {
  if (keys.length < 2) return keys;
  if (keys.length === 2) return isAfter(keys[0]!, keys[1]!) ? keys.reverse() : keys;
  return keys.sort((a, b) => (isAfter(a, b) ? 1 : -1));
}

/** The message with its numbers as they were written. */
function exact(message: EliotMessage): Values {
  const text = (message as WithText)[TEXT];
  return text && hasInexactNumber(text) ? (parseSpelled(text.trim()) as Values) : message;
}

export function createEliotText(style: Style): (task: EliotTask) => string {
  const { theme, fieldLimit, raw } = style;
  // As in eliot-tree, fields that the user names take the place of the usual three.
  const hidden = new Set(style.ignored.size ? style.ignored : ['action_type', 'action_status', 'message_type']);
  for (const key of ['task_uuid', 'task_level', 'timestamp']) hidden.add(key);
  const labels = new Map<string, string>();
  const statusText = (status: string, paint = (text: string): string => text): string =>
    [' ', style.arrow, ' ', paint(status), ' '].join('');
  const started = statusText('started');
  const succeeded = statusText('succeeded', theme.status_success);
  const failed = statusText('failed', theme.status_failure);
  const hourglass = ` ${style.hourglass} `;
  let [second, secondText] = [NaN, ''];
  let out = '';

  function timeText(message: EliotMessage): string {
    const { timestamp } = message;
    if (raw) return theme.timestamp(truncate(pythonText(exact(message).timestamp), fieldLimit));
    // Python rounds to microseconds before the fraction is dropped.
    const whole = Math.floor(timestamp) + +((timestamp - Math.floor(timestamp)) * 1e6 >= 999_999.5);
    if (whole !== second) secondText = theme.timestamp(truncate(style.clock(whole * 1000) + style.zone, fieldLimit));
    second = whole;
    return secondText;
  }

  function durationText(start: EliotMessage, end: EliotMessage): string {
    const seconds = end.timestamp - start.timestamp;
    if (!raw) return `${threeDecimals(seconds)}s`;
    const areInts = [start, end].every((message) => /^-?\d+$/.test(pythonText(exact(message).timestamp)));
    return areInts ? String(seconds) : floatText(seconds);
  }

  function title(message: EliotMessage, path: string, end?: EliotMessage): string {
    const { action_type, action_status: status, message_type, task_level } = message;
    const type = action_type === undefined ? message_type : action_type;
    if (type === undefined) return '<unnamed>';
    const name = theme.parent(escape(pythonText(type))) + theme.task_level(path + task_level[task_level.length - 1]);
    if (action_type === undefined) return `${name} ${timeText(message)}`;
    const known = status === 'started' ? started : status === 'succeeded' ? succeeded : status === 'failed' && failed;
    const line = name + (known || statusText(escape(pythonText(status ?? null)))) + timeText(message);
    return end ? line + hourglass + theme.duration(truncate(durationText(message, end), fieldLimit)) : line;
  }

  function field(key: string, value: unknown, indent: Indent, isLast: boolean): void {
    let label = labels.get(key);
    if (!label) {
      label = [theme.prop_key(escape(key)), ': '].join('');
      if (labels.size < MAX_LABELS) labels.set(key, label);
    }
    out += isLast ? indent.last : indent.fork;
    out += label;
    if (typeof value === 'object' && value !== null && !(value instanceof Spelled)) {
      out += '\n';
      const keys = Array.isArray(value) ? Object.keys(value) : sorted(Object.keys(value));
      return fields(value as Values, keys, indent.under(isLast), true);
    }
    let text = truncate(pythonText(value), fieldLimit);
    if (typeof value === 'string' && CONTROL.test(text))
      text = text
        .split('\n')
        .map(escape)
        .join(`${style.newline}\n${indent.under(isLast).margin}`);
    out += theme.prop_value(text) + '\n';
  }

  function fields(values: Values, keys: string[], indent: Indent, endsList: boolean): void {
    for (let index = 0; index < keys.length; index++)
      field(keys[index]!, values[keys[index]!], indent, endsList && index === keys.length - 1);
  }

  function ownFields(message: EliotMessage, indent: Indent, endsList: boolean): void {
    const keys: string[] = [];
    for (const key in message) if (!hidden.has(key)) keys.push(key);
    if (keys.length) fields(exact(message), sorted(keys), indent, endsList);
  }

  /** `path` is the level of the action that holds the node, as `/2/`. */
  function draw(node: EliotNode, path: string, indent: Indent, isLast: boolean): void {
    out += isLast ? indent.last : indent.fork;
    if (!(node instanceof EliotAction)) {
      out += title(node, path) + '\n';
      return ownFields(node, indent.under(isLast), true);
    }
    const { start, end, children, places } = node;
    const inner = indent.under(isLast, end?.action_status === 'failed');
    out += (start ? title(start, path, end) : '<unnamed>') + '\n';
    if (start) ownFields(start, inner, !end && !children.length);
    for (let index = 0; index < children.length; index++) {
      const child = children[index]!;
      draw(
        child,
        child instanceof EliotAction ? `${path}${places[index]}/` : path,
        inner,
        !end && index === children.length - 1,
      );
    }
    if (end) draw(end, path, inner, true);
  }

  return ({ id, root }) => {
    out = theme.root(escape(id)) + '\n';
    draw(root, '/', style.top, true);
    return out + '\n';
  };
}
