// The bounds of a copy, and the marks that say what was left out. Copying a copy changes nothing.

export const MAX_DEPTH = 8;
/** Errors may lie deeper than other objects, so that a chain of causes is kept whole. */
export const MAX_ERROR_DEPTH = 32;
export const MAX_WIDTH = 100;
export const MAX_TEXT = 10_000;
/** Roughly the length of the copy as JSON. */
export const MAX_SIZE = 50_000;

export function cutMark(count: number, what: 'characters' | 'items' | 'keys'): string {
  return `[cut: ${count} more ${what}]`;
}

/** `kept`, with a mark for the `count` characters after it. */
export function markCut(kept: string, count: number): string {
  // A slice would keep the whole of the caller's string alive.
  return JSON.parse(JSON.stringify(`${kept}…${cutMark(count, 'characters')}`)) as string;
}

/** How many of a list's items are kept. The mark takes the last place. */
export function widthFor(count: number): number {
  return count > MAX_WIDTH ? MAX_WIDTH - 1 : count;
}
