// The app's own choice: a `fingerprint` in a record's fields or on its error.

import type { Json } from '../../core/index.js';
import type { Fingerprint, Strategy } from '../fingerprint.js';

function fromValue(given: Json | undefined): Fingerprint | undefined {
  if (given === undefined) return undefined;
  const parts = [given].flat();
  const isValid = parts.length && parts.every((part) => typeof part === 'number' || (typeof part === 'string' && part));
  return isValid ? { key: `fingerprint\n${JSON.stringify(parts.map(String))}` } : undefined;
}

export const byGivenFingerprint: Strategy = ({ records, error, depth }) =>
  depth
    ? fromValue(error?.fingerprint)
    : records.map((each) => fromValue(each.fields.fingerprint ?? each.error?.fingerprint)).find(Boolean);
