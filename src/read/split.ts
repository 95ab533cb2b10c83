// Cuts text into the pieces that should each be one JSON value.

import { gatherValues, type LongValue } from './gather.js';
import { MAX_LINE } from './limits.js';

/** `text` is undefined for a piece that is past the limit. */
export type OnPiece = (text: string | undefined, line: number) => void;

export interface PieceReader {
  readonly push: OnPiece;
  /** Begins a piece that is past the limit, and so comes as the items of its lists. */
  readLong(line: number): LongValue;
}

export interface Splitter {
  push(text: string): void;
  end(): void;
}

const ARRAY = /^[^\S\n]*\[\s*[{\]]/;
const INDENTED = /^[^\S\n]*\{[ \t]*\n\s*"/;
const OBJECT = /^[^\S\n]*\{/;
const UNDECIDED = /^[^\S\n]*([[{]\s*)?$/;
const MAX_HEAD = 1000;

/** Adds to a piece, and lets go of it once it is too long. */
export function grow(piece: string | undefined, more: string): string | undefined {
  return piece === undefined || piece.length + more.length > MAX_LINE ? undefined : piece + more;
}

function splitLines(reader: PieceReader, line: number): Splitter {
  const piece = gatherValues(
    (text) => reader.push(text, line),
    () => reader.readLong(line),
  );
  return {
    push(text) {
      let from = 0;
      for (let to; (to = text.indexOf('\n', from)) >= 0; from = to + 1) {
        piece.end(text.slice(from, to));
        line++;
      }
      piece.add(text.slice(from));
    },
    end: () => piece.end(''),
  };
}

/** Finds the outermost objects by their braces, so that an array need not fit in memory or be closed. */
function splitObjects(reader: PieceReader, line: number): Splitter {
  let state: 'between' | 'object' | 'string' | 'escape' | 'other' = 'between';
  let depth = 0;
  let firstLine = line;
  const piece = gatherValues(
    (text) => reader.push(text, firstLine),
    () => reader.readLong(firstLine),
  );
  return {
    push(text) {
      let from = 0;
      for (let at = 0; at < text.length; at++) {
        const char = text[at]!;
        let ended = false;
        if (state === 'between') {
          if (!/[\s,[\]]/.test(char))
            [state, depth, from, firstLine] = [char === '{' ? 'object' : 'other', 1, at, line];
        } else if (state === 'object') {
          if (char === '"') state = 'string';
          else if (char === '{') depth++;
          else if (char === '}') ended = !--depth;
        } else if (char === '\n') ended = true;
        else if (state === 'escape') state = 'string';
        else if (state === 'string') state = char === '"' ? 'object' : char === '\\' ? 'escape' : state;
        else if (char === '{') {
          ended = true;
          at--;
        }
        if (ended) {
          piece.end(text.slice(from, at + 1));
          state = 'between';
        }
        if (char === '\n') line++;
      }
      if (state !== 'between') piece.add(text.slice(from));
    },
    end: () => piece.end(''),
  };
}

/** Splits by lines or by braces, as the first JSON in the text suggests. A title or a code fence may come before it. */
export function createSplitter(reader: PieceReader): Splitter {
  let chosen: Splitter | undefined;
  let head = '';
  let line = 1;
  let afterText = false;

  function choose(split: typeof splitLines): Splitter {
    (chosen = split(reader, line)).push(head);
    return chosen;
  }

  function look(): void {
    while (head.length > MAX_HEAD || !UNDECIDED.test(head)) {
      // An indented object after other text is more likely a program's dump of its settings than a record.
      if (ARRAY.test(head) || (!afterText && INDENTED.test(head))) return void choose(splitObjects);
      const end = head.indexOf('\n');
      if (OBJECT.test(head) || (end < 0 && head.length > MAX_HEAD)) return void choose(splitLines);
      if (end < 0) break;
      afterText ||= /\S/.test(head.slice(0, end));
      reader.push(grow('', head.slice(0, end)), line++);
      head = head.slice(end + 1);
    }
  }

  return {
    push(text) {
      if (chosen) return chosen.push(text);
      head += text;
      look();
    },
    end: () => (chosen ?? choose(splitLines)).end(),
  };
}
