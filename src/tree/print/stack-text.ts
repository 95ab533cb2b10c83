// Stacks as text: the app's own frames in full, and the others counted.

import type { ErrorInfo, Json } from '../../core/index.js';
import { isObject } from '../../core/internal.js';
import { type Frame, framesOf, parseLines } from '../../stacks/frames.js';
import type { Style } from './drawing.js';

const MAX_CODE = 160;

function foldedText(frames: readonly Frame[], { ellipsis }: Style): string {
  const names = frames.map(({ owner, file = '' }) =>
    owner === 'hindlog' ? owner : (/.*node_modules\/((?:@[^/]+\/)?[^/.][^/]*)/.exec(file)?.[1] ?? 'ignored code'),
  );
  return `    ${ellipsis} ${frames.length} ${frames.length === 1 ? 'frame' : 'frames'} in ${[...new Set(names)].join(', ')}`;
}

/** The lines of a stack, with the line of source under the app's first frame. */
export function stackLines(holder: Readonly<Record<string, Json | undefined>>, style: Style): string[] {
  const frames = framesOf(holder);
  const stack = typeof holder.stack === 'string' && holder.stack ? holder.stack : undefined;
  let next = 0;
  const parts =
    stack === undefined ? frames : parseLines(stack, holder.message).map((frame) => frame && (frames[next++] ?? frame));
  const texts = stack?.split('\n') ?? frames.map(({ text }) => text);
  const ours = frames.find(({ owner }) => owner === 'app');
  const lines: string[] = [];
  let folded: Frame[] = [];
  for (const [at, frame] of [...parts, undefined].entries()) {
    // The library's function that threw says what the app called.
    const isForeign = frame?.owner === 'hindlog' || (frame?.owner === 'library' && frame !== frames[0]);
    if (isForeign && !style.allFrames) {
      folded.push(frame);
      continue;
    }
    if (folded.length) lines.push(foldedText(folded, style));
    folded = [];
    if (at < texts.length) lines.push(texts[at]!);
    if (frame?.code && frame === ours) lines.push(`      > ${frame.code.slice(0, MAX_CODE)}`);
  }
  return lines;
}

function shorten(value: Json | undefined, style: Style): Json | undefined {
  if (Array.isArray(value)) return (value as Json[]).map((each) => shorten(each, style)!);
  if (!isObject(value) || typeof value.name !== 'string' || typeof value.message !== 'string') return value;
  const copy = { ...value } as Record<string, Json>;
  const lines = stackLines(value, style);
  if (lines.length) copy.stack = lines.join('\n');
  for (const key of ['cause', 'errors']) if (copy[key]) copy[key] = shorten(copy[key], style)!;
  return copy;
}

/** A copy of the error in which each stack is as `stackLines` gives it. */
export function withShortStacks(error: ErrorInfo | undefined, style: Style): ErrorInfo | undefined {
  return shorten(error as Json | undefined, style) as ErrorInfo | undefined;
}
