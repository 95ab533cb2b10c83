// An error in a library from another site, called by a minified function of the app's: one problem for each caller.

import { framesOf } from '../../stacks/frames.js';
import { withoutLibraries } from '../culprit.js';
import type { Strategy } from '../fingerprint.js';

export const byLibraryCaller: Strategy = (evidence, rest) => {
  const { error, frame, record } = evidence;
  if (!frame || frame.mapped) return undefined;
  const frames = framesOf(error).filter(({ owner }) => owner === 'app');
  if (withoutLibraries(frames, record.page?.url)[0] === frames[0]) return undefined;
  const { key, aliases = [] } = rest(evidence);
  return { key, aliases, spot: { family: key, mayJoin: false, frame, callee: undefined, record } };
};
