// Stacks as a reader wants them: the app's own frames first, with the line of source, and the rest folded.

import type { LogRecord } from '../../core/index.js';
import { escapeControls, isObject } from '../../core/internal.js';
import { durationText } from '../../tree/print/duration.js';
import { type Frame, framesOf, type StackHolder } from '../../stacks/frames.js';
import { counted, short } from '../ui/cells.js';
import { type Child, disclosure, h } from '../ui/dom.js';

/** The rest are folded, to leave room for the story. */
const TOP_FRAMES = 4;
const MAX_SAMPLES = 20;

export interface Sample extends StackHolder {
  readonly ms: number;
}

const linesOf = (lines: readonly string[]): HTMLElement =>
  h('pre', '', lines.map((line) => escapeControls(line.trim())).join('\n'));

function unmappedScripts(frames: readonly Frame[]): HTMLElement[] {
  const notes = frames.flatMap(({ file, noMap }) => (noMap ? `No source map for ${file}: ${noMap}.` : []));
  return [...new Set(notes)].slice(0, TOP_FRAMES).map((note) => h('p', 'soft unmapped', escapeControls(note)));
}

/** `title` is the error's name and message, with which V8 begins a stack. */
export function stackOf(holder: StackHolder, title = ''): Child {
  const frames = framesOf(holder);
  const stack = typeof holder.stack === 'string' ? holder.stack : '';
  const text = (stack.startsWith(title) ? stack.slice(title.length) : stack).trim();
  const all = text ? text.split('\n') : frames.map((frame) => frame.text);
  if (!all.length) return undefined;
  const own = frames.filter(({ owner }) => owner === 'app');
  // A stack from another language has no frames that we know.
  const lines = frames.length ? (own.length ? own : frames).map((frame: Frame) => frame.text) : all;
  const top = lines.length > TOP_FRAMES + 1 ? lines.slice(0, TOP_FRAMES) : lines;
  const whole = h('summary', '', `The whole stack, ${counted(all.length, 'line')}`);
  const shown = h(
    'div',
    'frames',
    !!own[0]?.code && h('code', '', short(own[0].code)),
    linesOf(top),
    top.length < all.length && disclosure(whole, () => linesOf(all)),
  );
  const notes = unmappedScripts(frames);
  return notes.length ? h('div', '', shown, ...notes) : shown;
}

/** The costliest stacks of a slow action, if this record is its profile. */
export function samplesOf({ logger, fields: { stacks } }: LogRecord): Sample[] {
  if (logger !== 'hindlog.profile' || !Array.isArray(stacks)) return [];
  const isSample = (each: unknown): each is Sample =>
    isObject(each) && typeof each.ms === 'number' && typeof each.stack === 'string';
  return (stacks as unknown[]).filter(isSample).slice(0, MAX_SAMPLES);
}

export function sampleList(samples: readonly Sample[]): HTMLElement {
  const total = samples.reduce((sum, { ms }) => sum + ms, 0);
  const rows = samples.map((sample) => {
    const cost = h('p', 'cost', h('span', 'name', short(framesOf(sample)[0]?.function ?? '(anonymous)')));
    cost.append(h('span', '', durationText(sample.ms)));
    cost.style.setProperty('--part', `${(100 * sample.ms) / (total || 1)}%`);
    return h('li', '', cost, stackOf(sample));
  });
  return h('ol', 'samples', ...rows);
}
