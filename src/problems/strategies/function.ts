// An error from a function of the app's whose name is known. Line numbers play no part.

import type { Frame } from '../../stacks/frames.js';
import { fullNameOf, isSource } from '../culprit.js';
import type { Strategy } from '../fingerprint.js';
import { complaintOf, engineWording } from '../message.js';

/** Where the error was thrown, in words that a new build does not change. */
function originOf(frame: Frame): string | undefined {
  const name = fullNameOf(frame);
  if (!isSource(frame)) return name;
  // The folders further up can hold a version or the name of a build machine.
  const file = frame.file!.replace(/\?.*/, '').split(/[\\/]/).slice(-2).join('/');
  const what = name ?? frame.code?.replace(/[\s'"`;,]/g, '');
  return what ? `${file} ${what}` : undefined;
}

export const byFunction: Strategy = (evidence, rest) => {
  const { error, frame } = evidence;
  const origin = frame && originOf(frame);
  if (!error || origin === undefined) return undefined;
  const plain = rest(evidence);
  const aliases = [plain.key, ...(plain.aliases ?? [])];
  const wording = engineWording(error);
  const type = wording?.kind === 'stack overflow' ? 'RangeError' : error.name;
  const key = `at ${origin}\n${type}\n${type === 'Error' ? complaintOf(error.message).join(' ') : ''}`;
  // An engine that gives this DOM exception no stack must still find it.
  if (plain.spot && !wording) return { key, aliases, spot: { ...plain.spot, frame: undefined, mayJoin: false } };
  // A property that the line of source does not spell out came from data.
  if (!wording?.property || frame!.code?.includes(wording.property) === false) return { key, aliases };
  return { key: key + wording.property, aliases: [...aliases, key] };
};
