// The parts of an error's copy that need no walk through other values.

import { hasOwn } from '../util/language.js';
import { keysOfError, textAt } from './contents.js';
import { copyText } from './copy-text.js';
import { MAX_SIZE, MAX_TEXT } from './limits.js';
import type { Redactor } from './redact.js';
import { splitStack } from './stack.js';
import { tagOf } from './summary.js';
import { cleanFrames } from './url.js';

const MAX_HEADING = 200;

/** The frames are worth more than V8's copy of the message, which the error has anyway. */
function copyStack(stack: string, message: string, room: number, redactor: Redactor): string {
  if (stack.length > room) {
    const [heading, frames] = splitStack(stack, message);
    stack = copyText(heading, redactor, MAX_HEADING).split('\n')[0] + frames;
  }
  // The redactor of an older copy of the package leaves the URLs of frames alone.
  return copyText(redactor.url ? stack : cleanFrames(stack, redactor), redactor, room);
}

/** The name, message and stack. `spent` is how much of MAX_SIZE the copy has taken so far. */
export function copyHead(error: object, message: string, redactor: Redactor, spent: number): Record<string, string> {
  // Long texts give way first, so that the last cause of a long chain, often the one that matters, still has room.
  const room = spent < MAX_SIZE / 2 ? MAX_TEXT : 500;
  const stack = textAt(error, 'stack');
  return {
    name: copyText(textAt(error, 'name') || tagOf(error), redactor),
    message: copyText(message, redactor, room),
    ...(stack && { stack: copyStack(stack, textAt(error, 'message'), room, redactor) }),
  };
}

/** An object that lists the error's other properties, and reads each only when asked. */
export function restOf(error: object, head: object): object {
  const rest = {};
  for (const key of keysOfError(error)) {
    if (!hasOwn(head, key))
      Object.defineProperty(rest, key, { enumerable: true, get: () => Reflect.get(error, key) as unknown });
  }
  return rest;
}
