// Hides parts of a text, however they are percent-encoded, and leaves the rest exactly as it was written.

export const REDACTED = '[redacted]';

/** Where a secret starts and ends. */
export type TextRange = [start: number, end: number];

/** One percent-encoded character of up to three bytes, or a terminal's code for a colour. */
// eslint-disable-next-line no-control-regex
const ESCAPE = /%(?:[0-7]|(?:[cd]|e.%[89ab]).%[89ab])[\da-f]|\x1b\[\d\d?m/gi;

function decode(escape: string): string {
  try {
    return escape[0] === '%' ? decodeURIComponent(escape) : ' ';
  } catch {
    return '?';
  }
}

/** Each layer of encoding is searched by itself, since that tells a separator from the same character in a value. */
export function findEncoded(text: string, find: (text: string) => TextRange[], layers = 3): TextRange[] {
  const spans = find(text);
  const decoded = layers && (text.includes('%') || text.includes('\x1b')) ? text.replace(ESCAPE, decode) : text;
  const inner = decoded === text ? [] : findEncoded(decoded, find, layers - 1);
  if (!inner.length) return spans;
  const places = Array.from(text.matchAll(RegExp(`${ESCAPE.source}|[^]`, 'gi')), ({ index }) => index);
  return spans.concat(inner.map((span) => span.map((at) => places[at] ?? text.length) as TextRange));
}

export function hide(text: string, spans: TextRange[]): string {
  if (!spans.length) return text;
  let clean = '';
  let copied = -1;
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
    if (start > copied) clean += text.substring(copied, start) + REDACTED;
    copied = Math.max(copied, end);
  }
  return clean + text.slice(copied);
}
