// What a team has decided about its problems, as the state file holds it.

import { isObject } from '../../core/internal.js';

/** One decision. A problem without one is open. */
export interface Mark {
  readonly status: 'resolved' | 'muted';
  /** For whoever reads the file, or a change to it. */
  readonly title?: string;
  /** For a resolved problem, where the log ended then, in ISO 8601. */
  readonly time?: string;
  /** The newest release in that log. */
  readonly release?: string;
  /** Other releases in it, where their names do not show that they are older. */
  readonly earlier?: readonly string[];
}

/** By the id of the problem. */
export type Marks = Readonly<Record<string, Mark>>;

/** A new mark for each id, or null to reopen it. */
export type Changes = Readonly<Record<string, Mark | null>>;

export const isProblemId = (id: string): boolean => /^[\da-f]{12}$/.test(id);

const isText = (value: unknown): value is string => typeof value === 'string';

export function isMark(value: unknown): value is Mark {
  if (!isObject(value)) return false;
  const { status, title = '', time, release = '', earlier = [] } = value;
  if (!isText(title) || !isText(release) || !Array.isArray(earlier) || !earlier.every(isText)) return false;
  return status === 'muted' || (status === 'resolved' && isText(time) && !Number.isNaN(Date.parse(time)));
}

/** In the order of ids, so that two branches seldom change the same lines. */
export function withChanges(marks: Marks, changes: Changes): Marks {
  const kept = Object.entries({ ...marks, ...changes }).filter((entry): entry is [string, Mark] => !!entry[1]);
  return Object.fromEntries(kept.sort(([a], [b]) => (a < b ? -1 : 1)));
}
