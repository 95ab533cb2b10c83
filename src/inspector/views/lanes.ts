// A task on a timeline, with a lane for each thread.

import { addTo } from '../../read/add-to.js';
import { durationText } from '../../tree/print/duration.js';
import { isAction, nameOf, outcomeOf, type Task, type TaskNode } from '../../tree/tasks/task.js';
import { type ActionSpan, placeSpans, spansOf } from '../../tree/tasks/timeline.js';
import { counted, hueOf, actionDuration, numberText, short, threadLabel } from '../ui/cells.js';
import { h, stretch } from '../ui/dom.js';
import { type VNode, vnode } from '../ui/vdom.js';

const MAX_BARS = 300;
const BAR_HEIGHT = 18;

/** An action as a bar, or a record as a dot, placed along the whole task. In a lane it has a label and a `top`. */
export function barOf(node: TaskNode, task: Task, top?: number): VNode {
  const whole = task.duration || 1;
  const from = (node.time - task.time) / whole;
  if (!isAction(node)) return vnode('span', { class: `dot ${hueOf(node.source)}`, style: stretch(from, 0) });
  const label = `${short(nameOf(node))} ${actionDuration(node)}`;
  const place = stretch(from, node.duration === undefined ? 1 - from : node.duration / whole);
  const attributes = {
    class: `bar ${hueOf(node.source)} ${outcomeOf(node)}`,
    title: `${label}, from ${durationText(node.time - task.time)}`,
    style: top === undefined ? place : `${place} top: ${top}px`,
  };
  return vnode('span', attributes, top !== undefined && label);
}

function laneOf(source: string, spans: ActionSpan[], task: Task): HTMLElement {
  const placed = placeSpans(spans);
  const heights: number[] = [];
  for (const { track, depth } of placed) heights[track] = Math.max(heights[track] ?? 0, depth + 1);
  const above = (track: number): number => heights.slice(0, track).reduce((sum, height) => sum + height, 0);
  const bars = placed.map(({ span, track, depth }) => barOf(span.action, task, (above(track) + depth) * BAR_HEIGHT));
  const area = h('div', 'bars', ...bars);
  area.style.height = `${above(heights.length) * BAR_HEIGHT}px`;
  return h('div', { class: 'lane', role: 'group', 'aria-label': source }, threadLabel(source), area);
}

export function lanesOf(task: Task): HTMLElement {
  const spans = spansOf(task);
  const threads = new Map<string, ActionSpan[]>();
  for (const span of spans.slice(0, MAX_BARS)) addTo(threads, span.action.source, span);
  const ticks = [0, 0.5, 1].map((part) => h('span', '', part ? durationText(task.duration * part) : '0'));
  return h(
    'div',
    'lanes',
    h('div', 'lane', h('span', 'soft', 'Threads'), h('div', 'ticks', ...ticks)),
    ...Array.from(threads, ([source, own]) => laneOf(source, own, task)),
    spans.length > MAX_BARS &&
      h('p', 'soft', `The first ${numberText(MAX_BARS)} of ${counted(spans.length, 'action')}.`),
  );
}
