import type { Json } from '../util/json.js';
import type { KnownKey, Redactor } from './redact.js';

interface Inside {
  readonly object: object;
  readonly outer: Inside | undefined;
  readonly depth: number;
}

/** The state of one copy. */
export interface Copier {
  readonly redactor: Redactor;
  /** How much of MAX_SIZE is spent. */
  size: number;
  /** The innermost object now being copied. Meeting it again, or one around it, is a cycle. */
  inside: Inside | undefined;
  /** The last key that was copied. */
  key: { next: KnownKey | undefined };
}

export type Target = Record<string, Json>;
