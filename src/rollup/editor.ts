import type { BlockStatement, Node } from 'estree';
import type MagicString from 'magic-string';
import type { Feature } from './runtime.js';

/** One module's rewriting. Nodes are edited after their children, so a later edit goes around an earlier one. */
export interface Editor {
  code: string;
  text: MagicString;
  /** The name of the variable that holds a function's frame. */
  frame: string;
  /** The name of the function that makes one. */
  helper: string;
  features: Set<Feature>;
}

export type Range = Pick<Node, 'start' | 'end'>;

export function wrap({ text }: Editor, { start, end }: Range, before: string, after: string): void {
  text.prependRight(start, before).appendLeft(end, after);
}

export function wrapInside({ text }: Editor, block: BlockStatement, before: string, after = ''): void {
  text.prependLeft(block.start + 1, before).appendRight(block.end - 1, after);
}

/** Closes a `try {` so that the frame is running again, however the block was left. */
export function thenUnwind({ frame }: Editor): string {
  return `} finally { ${frame}.unwind(); }`;
}
