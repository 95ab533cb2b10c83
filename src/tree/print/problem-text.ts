// Problems as text for a terminal.

import { escapeControls } from '../../core/internal.js';
import { clueText } from '../../problems/clues/clues.js';
import { labelsOf } from '../../problems/status/status.js';
import { truncate } from '../../read/python.js';
import type { Style } from './drawing.js';
import type { Occurrence, Problem } from '../../problems/problem.js';

const MAX_TITLE = 160;
const MAX_NAMES = 6;

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

const timeText = (time: number, { raw, clock, zone }: Style): string => (raw ? String(time) : clock(time) + zone);

function histogramText(counts: readonly number[], { ascii }: Style): string {
  const [none, bars] = ascii ? ['_', '.:-=+*#@'] : ['·', '▁▂▃▄▅▆▇█'];
  const most = Math.max(...counts);
  return counts.map((count) => (count ? bars[Math.ceil((count / most) * bars.length) - 1] : none)).join('');
}

/** Of many, those with most failures, in the order given. */
function breakdown(counts: Readonly<Record<string, number>>): string {
  const all = Object.entries(counts);
  const top = new Set(all.toSorted(([, a], [, b]) => b - a).slice(0, MAX_NAMES));
  const parts = all.filter((each) => top.has(each)).map(([name, count]) => `${truncate(name, 40)} (${count})`);
  return parts.join(', ') + (all.length > top.size ? ` and ${all.length - top.size} more` : '');
}

export function problemText(problem: Problem, style: Style): string {
  const { id, title, count, users, sessions, firstSeen, lastSeen, location, histogram } = problem;
  const { theme } = style;
  const row = (label: string, text: string): string =>
    text && `    ${theme.prop_key(label.padEnd(9))} ${escapeControls(text)}\n`;
  const reach = [counted(count, 'failure'), users && counted(users, 'user'), counted(sessions, 'session')];
  const marks = labelsOf(problem)
    .map((label) => `  ${theme.warning(`[${escapeControls(label)}]`)}`)
    .join('');
  const span = [...new Set([firstSeen, lastSeen].map((time) => timeText(time, style)))].join(' to ');
  return (
    `${theme.root(id)}  ${theme.error(escapeControls(truncate(title, style.fieldLimit && MAX_TITLE)))}\n` +
    `    ${reach.filter(Boolean).join(', ')}${marks}\n` +
    row('in', location) +
    row('seen', `${histogramText(histogram.counts, style)}  ${span}`) +
    row('releases', breakdown(problem.releases)) +
    row('browsers', breakdown(problem.browsers)) +
    problem.clues.map((clue, at) => row(at ? '' : 'clues', clueText(clue))).join('') +
    '\n'
  );
}

export function summaryText(problems: readonly Problem[], style: Style): string {
  const failures = problems.reduce((sum, { count }) => sum + count, 0);
  const { start, end } = problems[0]!.histogram;
  const span = `between ${timeText(start, style)} and ${timeText(end, style)}`;
  return `${counted(problems.length, 'problem')} from ${counted(failures, 'failure')} ${span}\n\n`;
}

export function occurrenceText({ time, user, release, browser }: Occurrence, style: Style): string {
  const parts = [timeText(time, style), user && `user ${user}`, release && `release ${release}`, browser];
  return escapeControls(parts.filter(Boolean).join(', '));
}
