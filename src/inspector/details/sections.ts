// The sections of the details of one record.

import type { JsonObject, LogRecord } from '../../core/index.js';
import { escapeControls, isEmpty, isObject } from '../../core/internal.js';
import { durationText } from '../../tree/print/duration.js';
import { pageText } from '../../problems/clues/traits.js';
import { isSite } from '../../read/entry.js';
import { fieldsOf } from '../../tree/tasks/fields.js';
import { isCrash, isCrashOrFreeze } from '../../read/records.js';
import { type ActionNode, isAction, recordsOf, type Task, walk } from '../../tree/tasks/task.js';
import {
  actionData,
  actionName,
  clockText,
  counted,
  dayText,
  inlineFields,
  actionDuration,
  recordSummary,
  short,
} from '../ui/cells.js';
import { button, type Child, disclosure, h } from '../ui/dom.js';
import { lanesOf } from '../views/lanes.js';
import { clueMark, cluesIn } from './clue-mark.js';
import { type OnPick, pickerOf } from './pick.js';
import { sampleList, samplesOf } from './stacks.js';
import { causeChain, fieldList } from './values.js';

const MAX_ROWS = 200;

export function section(name: string, title: string, ...content: Child[]): HTMLElement {
  return h('section', name, h('h3', '', title), ...content);
}

export function causeSection({ error, cancelled }: LogRecord): Child {
  const chain = error && h('ol', cancelled ? 'chain cancelled' : 'chain', ...causeChain(error));
  return chain && section('cause', cancelled ? 'Cancelled by' : 'Cause', chain);
}

export function profileSection(profile: LogRecord | undefined): Child {
  const samples = profile ? samplesOf(profile) : [];
  return samples.length > 0 && section('profile', 'Where the time went', sampleList(samples));
}

const PAGE_LABELS = new Map([
  ['url', 'URL'],
  ['userAgent', 'Browser'],
]);

function factList(facts: [name: string, value: string | undefined][]): HTMLElement {
  const rows = facts.flatMap(([name, value]) =>
    value ? [h('dt', '', short(name)), h('dd', '', escapeControls(value))] : [],
  );
  return h('dl', '', ...rows);
}

/** The URL is text and no link, since a log from a file can name any. */
export function pageSection({ page }: LogRecord, clues: readonly string[]): Child {
  if (!isObject(page)) return undefined;
  const facts = Object.entries(page)
    .slice(0, MAX_ROWS)
    .map(([key, value]): [string, string] => [
      PAGE_LABELS.get(key) ?? key.replace(/^./, (first) => first.toUpperCase()),
      typeof value === 'string' ? value : JSON.stringify(value),
    ]);
  const list = factList(facts);
  const mark = clueMark(clues.filter((clue) => clue === pageText(page.url)));
  if (mark) list.querySelector('dd')?.prepend(mark);
  return section('page', 'Page', list);
}

export function crashSection(record: LogRecord): Child {
  const { actions } = record.fields;
  if (!isCrashOrFreeze(record) || !Array.isArray(actions) || !actions.length) return undefined;
  const rows = actions
    .filter(isObject)
    .map(({ type, fields }) =>
      h(
        'li',
        '',
        h('span', 'name', typeof type === 'string' && short(type)),
        isObject(fields) && inlineFields(fields as JsonObject),
      ),
    );
  return section('open', `Open when it ${isCrash(record) ? 'died' : 'froze'}`, h('ol', 'steps', ...rows));
}

export function taskSection(
  task: Task,
  selected: LogRecord,
  clues: readonly string[],
  onReveal: () => void,
): HTMLElement {
  const rows: HTMLElement[] = [];
  let count = 0;
  walk(task.children, (node, depth) => {
    // Released records have a section of their own.
    if ((!isAction(node) && node.released && node !== selected) || ++count > MAX_ROWS) return;
    const summary = isAction(node) ? [...actionName(node), ...actionData(node, false)] : recordSummary(node);
    const mark = isAction(node) && clueMark(cluesIn(recordsOf(node), clues));
    const row = h('li', '', h('span', '', mark, ...summary), isAction(node) && h('span', 'soft', actionDuration(node)));
    if (recordsOf(node).includes(selected)) row.setAttribute('aria-current', 'true');
    row.style.paddingLeft = `${4 + Math.min(depth, 12) * 14}px`;
    rows.push(row);
  });
  const left = count - rows.length;
  const reveal = button(left ? `Show in Tasks, with ${counted(left, 'more row')}` : 'Show in Tasks', onReveal);
  return section('task', 'Its task', h('ol', 'outline', ...rows), lanesOf(task), reveal);
}

/** Fields or, for an action's own record, the action's inputs, results and notes. */
export function dataSections(record: LogRecord, task: Task | undefined, onPick: OnPick): Child[] {
  let action: ActionNode | undefined;
  walk(task?.children ?? [], (node) => {
    if (isAction(node) && recordsOf(node).includes(record)) action = node;
  });
  const fields = (title: string, values: JsonObject): Child =>
    !isEmpty(values) && section('data', title, fieldList(values, pickerOf(record.fields, onPick)));
  const notes = ((action?.end ?? record).notes ?? []).map((note) =>
    h(
      'li',
      '',
      h('span', 'when', `+${durationText(note.elapsed)}`),
      h('span', '', short(note.message), inlineFields(note.fields)),
    ),
  );
  const { stacks: _, ...besideStacks } = record.fields;
  const parts = action?.start && fieldsOf(action);
  return [
    ...(parts
      ? [fields('Inputs', parts.inputs), fields('Results', parts.results), fields('Bound fields', parts.bound)]
      : [fields('Fields', samplesOf(record).length ? besideStacks : record.fields)]),
    notes.length > 0 && section('notes', 'Notes', h('ol', 'steps timed', ...notes)),
  ];
}

export function recordSection(record: LogRecord, asLogged: LogRecord): HTMLElement {
  const { time, logger, source, session, task, site } = record;
  const called = isSite(site) ? `${site.file}:${site.line}:${site.column}` : '';
  const facts = {
    Time: `${dayText(time)} ${clockText(time)}`,
    Logger: logger,
    Source: source,
    Session: session,
    Task: task,
    'Called at': called,
  };
  const json = disclosure(h('summary', '', 'JSON'), () => h('pre', '', JSON.stringify(asLogged, null, 2)));
  return section('facts', 'Record', factList(Object.entries(facts)), json);
}
