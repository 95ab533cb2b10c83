// Small tools for writing a large regular expression as named parts.

type Part = RegExp | string;

const sourceOf = (part: Part): string => (typeof part === 'string' ? part : part.source);

/** Matches any one of the parts, and tries them in order. A string is the source of a pattern. */
export function anyOf(parts: readonly Part[]): string {
  return `(?:${parts.map(sourceOf).join('|')})`;
}

/** Matches the parts one after the other. Their own flags do not count. */
export function sequence(parts: readonly Part[], flags = ''): RegExp {
  return new RegExp(parts.map((part) => anyOf([part])).join(''), flags);
}

/** For a sticky pattern, its match at `index`. For a global one, its first from there on. */
export function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

/** Where the match of a sticky pattern at `start` ends, or `start` if there is none. */
export function endOf(pattern: RegExp, text: string, start: number): number {
  return matchAt(pattern, text, start) ? pattern.lastIndex : start;
}
