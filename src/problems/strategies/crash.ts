// A page that died.

import { isCrash, isFailure } from '../../read/records.js';
import type { Strategy } from '../fingerprint.js';

export const byCrash: Strategy = ({ records, record }) => {
  if (!isCrash(record)) return undefined;
  // A page that died hidden may only have been discarded, unless the browser says otherwise.
  return { key: records.some(isFailure) ? 'crash' : 'died hidden' };
};
