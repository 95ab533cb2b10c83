// Marks the places in a story that the problem's clues are about.

import type { LogRecord } from '../../core/index.js';
import { traitTexts } from '../../problems/clues/traits.js';
import { h } from '../ui/dom.js';

/** Those of `clues` that are about one of these records. */
export function cluesIn(records: readonly LogRecord[], clues: readonly string[]): string[] {
  const texts = new Set(clues.length ? records.flatMap(traitTexts) : []);
  return clues.filter((clue) => texts.has(clue));
}

export const clueMark = (clues: readonly string[]): HTMLElement | false =>
  clues.length > 0 &&
  h('span', { class: 'highlight clue', title: `Most of these failures ${clues.join(', and ')}` }, 'clue');
