// Gathers the text of one value as it arrives. One that outgrows the limit, such as a saved search, is taken apart.

import { MAX_LINE } from './limits.js';

/** Hears of a value that is too long to be parsed whole. */
export interface LongValue {
  /** One item of a list in it. `text` is undefined for an item that is past the limit too. */
  readonly item: (text: string | undefined) => void;
  end(isWhole: boolean): void;
}

export interface Gatherer {
  add(text: string): void;
  /** Adds the last of a value's text, and makes ready for the next value. */
  end(text: string): void;
}

/** How many long items inside one another are taken apart. Each reads the same text once more. */
const MAX_LEVELS = 3;

/** Hands on the items of the outermost lists. What stands around those lists is dropped, as of any wrapper. */
function splitItems(long: LongValue, level: number): Gatherer {
  const items = createGatherer(
    (text) => /\S/.test(text) && long.item(text),
    () => (level < MAX_LEVELS ? splitItems({ item: long.item, end() {} }, level + 1) : skipItem(long)),
  );
  let state: 'json' | 'string' | 'escape' = 'json';
  /** How many braces and brackets are open, and how many of them were once the outermost list had begun. */
  let depth = 0;
  let listDepth = 0;

  function add(text: string): void {
    let from = 0;
    for (let at = 0; at < text.length; at++) {
      const char = text[at]!;
      if (state === 'escape') state = 'string';
      else if (state === 'string') state = char === '"' ? 'json' : char === '\\' ? 'escape' : state;
      else if (char === '"') state = 'string';
      else if (char === '{') depth++;
      else if (char === '}') depth--;
      else if (char === '[') {
        depth++;
        if (!listDepth) [listDepth, from] = [depth, at + 1];
      } else if (char === ',' || char === ']') {
        if (listDepth && depth === listDepth) {
          items.end(text.slice(from, at));
          from = at + 1;
          if (char === ']') listDepth = 0;
        }
        if (char === ']') depth--;
      }
    }
    if (listDepth) items.add(text.slice(from));
  }

  return {
    add,
    end(text) {
      add(text);
      items.end('');
      long.end(depth === 0);
    },
  };
}

const skipItem = (long: LongValue): Gatherer => ({ add() {}, end: () => long.item(undefined) });

/** `takeOver` gives what gets all of a value's text instead, once that is past the limit. */
function createGatherer(onText: (text: string) => void, takeOver: () => Gatherer): Gatherer {
  let held = '';
  let other: Gatherer | undefined;

  function add(text: string): void {
    if (other) return other.add(text);
    held += text;
    if (held.length <= MAX_LINE) return;
    other = takeOver();
    other.add(held);
    held = '';
  }

  return {
    add,
    end(text) {
      add(text);
      if (other) other.end('');
      else onText(held);
      held = '';
      other = undefined;
    },
  };
}

export function gatherValues(onText: (text: string) => void, onLong: () => LongValue): Gatherer {
  return createGatherer(onText, () => splitItems(onLong(), 1));
}
