const V8_FRAME = '\n    at ';

/** Parts a stack into the name and message that V8 begins it with, and the frames. Other engines give only frames. */
export function splitStack(stack: string, message: string): [heading: string, frames: string] {
  // The message can quote another stack, so the frames are looked for after it.
  const messageAt = stack.slice(0, message.length + 200).indexOf(message);
  const framesAt = stack.indexOf(V8_FRAME, messageAt < 0 ? 0 : messageAt + message.length);
  if (framesAt >= 0) return [stack.slice(0, framesAt), stack.slice(framesAt)];
  return message && stack.endsWith(`: ${message}`) ? [stack, ''] : ['', stack];
}
