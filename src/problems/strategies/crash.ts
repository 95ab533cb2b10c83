// A page that froze or died.

import { isCrashOrFreeze, isFailure, isFreeze } from '../../read/records.js';
import { duringOf } from '../crashes.js';
import type { Strategy } from '../fingerprint.js';

/** A number, or a random id in hex. */
const ID = /\b(?=[a-f]*\d)[\da-f]{4,}\b|\d+/g;

/** An element with an id or a name is known by that, since its classes and its place change with its state. */
function stable({ fields: { input } }: { fields: { input?: unknown } }, during: string): string {
  const { target } = Object(input) as { target?: unknown };
  if (typeof target !== 'string' || !during.endsWith(target)) return during;
  const names = target
    .split(' > ')
    .pop()!
    .match(/#[^.[]+|\[(?!role=)[^\]]*\]/g);
  return names ? during.slice(0, -target.length) + names.join('') : during;
}

export const byCrash: Strategy = ({ records, record }) => {
  if (!isCrashOrFreeze(record)) return undefined;
  // A page that died hidden may only have been discarded, unless the browser says otherwise.
  if (!records.some(isFailure)) return { key: 'died hidden' };
  const during = duringOf(record);
  if (!during) return { key: isFreeze(record) ? 'freeze' : 'crash' };
  // The same work freezes one user's page for a while, and kills another's.
  return { key: `crash\n${stable(record, during.slice(0, 2000)).replace(ID, '*')}` };
};
