// Our own records and tasks as text.

import type { ErrorInfo, Json, JsonObject, LogRecord } from '../../core/index.js';
import { errorLines, escapeControls, headline, isEmpty, isObject, RANK } from '../../core/internal.js';
import { durationText } from './duration.js';
import { readable } from '../../problems/title.js';
import { isSite } from '../../read/entry.js';
import { fieldsOf, unsaid, without } from '../tasks/fields.js';
import type { Indent, Style } from './drawing.js';
import { truncate } from '../../read/python.js';
import { type ActionNode, isAction, nameOf, outcomeOf, type TaskNode } from '../tasks/task.js';
import { sessionOf, sourceOf } from '../../read/records.js';
import { firstOf, type Item } from '../tasks/gather.js';
import type { SessionFields } from './session-fields.js';
import { stackLines, withShortStacks } from './stack-text.js';
import { plain } from './theme.js';

interface Branch {
  /** Later lines stand under the first. */
  readonly lines: readonly string[];
  readonly children?: readonly Branch[];
  readonly failed?: boolean;
}

/** What the action around a node has said already. */
interface Around {
  readonly source?: string;
  readonly bound: JsonObject;
  /** What the session's heading has said. */
  readonly appWide: JsonObject;
}

/** How many frames of each of a profile's stacks are printed. */
const PROFILE_FRAMES = 6;

const isSample = (sample: unknown): sample is { ms: number; stack: string } =>
  isObject(sample) && typeof sample.ms === 'number' && typeof sample.stack === 'string';

function samplesOf({ logger, fields: { stacks } }: LogRecord): { ms: number; stack: string }[] | undefined {
  return logger === 'hindlog.profile' && Array.isArray(stacks) && stacks.every(isSample) ? stacks : undefined;
}

function draw(branches: readonly Branch[], indent: Indent): string {
  let out = '';
  for (const [index, { lines, children = [], failed }] of branches.entries()) {
    const isLast = index === branches.length - 1;
    const inner = indent.under(isLast, failed);
    out += `${isLast ? indent.last : indent.fork}${lines.join(`\n${inner.margin}`)}\n${draw(children, inner)}`;
  }
  return out;
}

const hasPage = (nodes: readonly TaskNode[]): boolean => nodes.some((node) => isAction(node) && !!node.end?.page);

const words = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(' ');

export function createRecordText(style: Style, sessions: SessionFields): (item: Item) => string {
  const { theme, fieldLimit, raw } = style;
  const shown = (fields: JsonObject): [string, Json][] =>
    Object.entries(fields).filter(([key]) => !style.ignored.has(key));
  const lasted = (ms: number): string => theme.duration(raw ? String(ms) : durationText(ms));
  const released = (record: LogRecord | undefined): string | undefined =>
    record?.released && theme.warning('(released)');

  function timeText(time: number): string {
    const fraction = String(((Math.floor(time) % 1000) + 1000) % 1000).padStart(3, '0');
    return theme.timestamp(raw ? String(time) : `${style.clock(Math.floor(time))}.${fraction}${style.zone}`);
  }

  function pair([key, value]: [string, Json], between: string): string {
    const text =
      typeof value === 'string'
        ? JSON.stringify(truncate(value, fieldLimit))
        : truncate(JSON.stringify(value), fieldLimit);
    return theme.prop_key(escapeControls(key)) + between + theme.prop_value(escapeControls(text));
  }

  const inline = (fields: JsonObject): string => words(...shown(fields).map((field) => pair(field, '=')));
  const listed = (fields: JsonObject): Branch[] => shown(fields).map((field) => ({ lines: [pair(field, ': ')] }));

  function siteText({ site }: LogRecord): string | false {
    return isSite(site) && theme.timestamp(escapeControls(`at ${site.file}:${site.line}`));
  }

  function pageLines({ page }: LogRecord): string[] {
    if (!page || style.ignored.has('page')) return [];
    const { url, userAgent, ...rest } = page;
    return [
      words(theme.prop_key('page:'), escapeControls(url), theme.timestamp(escapeControls(userAgent)), inline(rest)),
    ];
  }

  /** Where the time went, most first. */
  function profileLines(samples: readonly { ms: number; stack: string }[]): string[] {
    const total = samples.reduce((sum, { ms }) => sum + ms, 0) || 1;
    return samples
      .toSorted((a, b) => b.ms - a.ms)
      .flatMap((sample) => {
        const frames = stackLines(sample, style).map((line) => `    ${escapeControls(line)}`);
        const more = style.allFrames ? 0 : frames.splice(PROFILE_FRAMES).length;
        const share = `    ${lasted(sample.ms)} (${Math.round((100 * sample.ms) / total)}%)`;
        return [share, ...frames, ...(more ? [`        ${style.ellipsis}`] : [])];
      });
  }

  function recordLines(record: LogRecord, around: Around): string[] {
    const { level, logger, error } = record;
    const [source, samples] = [sourceOf(record), samplesOf(record)];
    const paint = RANK[level] >= RANK.error ? theme.error : level === 'warn' ? theme.warning : plain;
    const line = words(
      timeText(record.time),
      paint(level.toUpperCase().padEnd(5)),
      released(record),
      source !== around.source && theme.timestamp(`[${escapeControls(source)}]`),
      logger && theme.parent(`${escapeControls(logger)}:`),
      escapeControls(headline(record.cancelled ? { ...record, status: 'cancelled' as never } : record)),
      inline(without(unsaid(record), samples ? { ...around.bound, stacks: samples } : around.bound)),
      siteText(record),
    );
    return [
      line,
      ...errorLines(withShortStacks(error, style)).split('\n').slice(1),
      ...(samples ? profileLines(samples) : []),
      ...pageLines(record).map((page) => `    ${page}`),
    ];
  }

  /** Another task or an earlier failure, in a story. */
  function foldedLine(record: LogRecord, count: number, around: Around): string {
    const { error, message, task } = record;
    const thrown =
      error && !message.includes(error.message) && truncate(`${error.name}: ${readable(error.message)}`, fieldLimit);
    const inTask = task === undefined ? '' : ` of task ${escapeControls(task)}`;
    return words(
      recordLines({ ...record, message: readable(message) }, around)[0],
      thrown && (record.cancelled ? plain : theme.error)(escapeControls(thrown)),
      count > 1 && theme.timestamp(`(${count} records${inTask})`),
    );
  }

  /** An error that only passed through has its stack where it was thrown. */
  function errorBranch(error: ErrorInfo, { children, end }: ActionNode): Branch {
    const text = errorLines(error);
    const isRepeat = children.some((child) => isAction(child) && errorLines(child.end?.error) === text);
    const [first, ...rest] = errorLines(withShortStacks(error, style)).split('\n    ').slice(1);
    if (end!.cancelled) return { lines: [first!] };
    return { lines: [theme.error(first!), ...(isRepeat ? [] : rest)] };
  }

  function branchOf(node: TaskNode, around: Around): Branch {
    if (!isAction(node)) return { lines: recordLines(node, around) };
    const { start, end, source, duration } = node;
    const outcome = outcomeOf(node);
    const paint =
      outcome === 'failed' ? theme.status_failure : outcome === 'succeeded' ? theme.status_success : theme.warning;
    const line = words(
      theme.parent(escapeControls(nameOf(node))),
      outcome !== 'unknown' && `${style.arrow} ${paint(outcome)}`,
      timeText(start?.time ?? node.time),
      duration !== undefined && `${style.hourglass} ${lasted(duration)}`,
      source !== around.source && theme.timestamp(`[${escapeControls(source)}]`),
      released(start ?? end),
      end && !start && '(no start record)',
    );
    const { bound, inputs, results } = fieldsOf(node);
    const children = [
      ...listed({ ...without(bound, around.bound), ...without(inputs, around.appWide) }),
      ...node.children.map((child) => branchOf(child, { ...around, source, bound: { ...around.bound, ...bound } })),
      ...(end?.notes ?? []).map(({ elapsed, message, fields }) => ({
        lines: [words(`note at ${lasted(elapsed)}:`, escapeControls(message), inline(fields))],
      })),
      ...(isEmpty(results) ? [] : [{ lines: [theme.status_success('result')], children: listed(results) }]),
      ...(end?.error ? [errorBranch(end.error, node)] : []),
      ...(end && !hasPage(node.children) ? pageLines(end).map((page) => ({ lines: [page] })) : []),
    ];
    return { lines: [line], children, failed: outcome === 'failed' };
  }

  let afterRecord = false;
  return (item) => {
    const first = firstOf(item);
    const { fields, isNew } = sessions.take(first);
    const top = { bound: fields, appWide: fields };
    const isTask = 'task' in item;
    const wide = isNew && inline(fields);
    const heading = wide ? `${theme.root(`session ${escapeControls(sessionOf(first)!)}`)} ${wide}\n` : '';
    const before = (afterRecord && (isTask || heading) ? '\n' : '') + heading;
    afterRecord = !isTask;
    if (!isTask && item.folded) return `${before}${foldedLine(item.record, item.folded, top)}\n`;
    if (!isTask) return `${before}${recordLines(item.record, top).join('\n')}\n`;
    const { id, finished, children } = item.task;
    const title = words(
      theme.root(escapeControls(id)),
      item.continued && '(continued)',
      !finished && theme.warning('(unfinished)'),
    );
    const branches = children.map((child) => branchOf(child, top));
    return `${before}${title}\n${draw(branches, style.top)}\n`;
  };
}
