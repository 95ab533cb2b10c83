// What a grouping strategy sees, and what it answers. A fingerprint depends on nothing but its own failure.

import type { ErrorInfo, LogRecord } from '../core/index.js';
import type { Frame } from '../stacks/frames.js';

export interface Evidence {
  /** All the failure's records, innermost first. */
  readonly records: readonly LogRecord[];
  /** The one that says most about it. */
  readonly record: LogRecord;
  /** That record's error after the stack mapper, or a cause of it. */
  readonly error: ErrorInfo | undefined;
  /** The frame of the app's that is to blame. */
  readonly frame: Frame | undefined;
  /** How many errors wrap `error`. */
  readonly depth: number;
  readonly findRequest: FindRequest;
}

/** The breadcrumb of a request that failed just before the failure, and that `fits`. */
export type FindRequest = (fits: (breadcrumb: LogRecord) => boolean) => LogRecord | undefined;

export interface Fingerprint {
  /** A problem's id is a hash of this, so the text of a key is a stored format. */
  readonly key: string;
  /** The keys that this failure would have had if less were known about it. */
  readonly aliases?: readonly string[];
  /** For a key made from free text, in which a word may turn out to be a name. */
  readonly shape?: Shape;
  /** For a key that is split if it turns out to come from several places of one build. */
  readonly spot?: Spot;
  /** Failures are one problem only if their causes are one too. */
  readonly cause?: Fingerprint;
  /** What the title must add, because the failure's own words do not say what it was grouped by. */
  readonly subject?: string | undefined;
}

export interface Shape {
  readonly scope: string;
  readonly words: readonly string[];
  /** Where in its script it was thrown. */
  readonly position?: string | undefined;
  /** For each word, how many variants show it to be a name. Without this, the rule for messages applies. */
  readonly variants?: readonly number[];
}

export interface Spot {
  /** Only keys of one family can turn out to be the same fault. */
  readonly family: string;
  /** The key is one engine's own words or has no place, so another key may stand for the same fault. */
  readonly mayJoin: boolean;
  /** A frame in a minified script. */
  readonly frame: Frame | undefined;
  /** The name of what the frame called. Engines put the column at either end of it. */
  readonly callee: string | undefined;
  readonly record: LogRecord;
}

type Group = (evidence: Evidence) => Fingerprint;

/** Undefined for a failure of another kind. `rest` asks the strategies after this one, and `all` starts again. */
export type Strategy = (evidence: Evidence, rest: Group, all: Group) => Fingerprint | undefined;

export const keyOf = (scope: string, words: readonly string[]): string => `${scope}\n${words.join(' ')}`;

export function byShape(scope: string, words: readonly string[], frame?: Frame): Fingerprint {
  const position = frame && `${frame.file}:${frame.line}:${frame.column}`;
  return { key: keyOf(scope, words), shape: { scope, words, position } };
}

/** The same fingerprint, but never one problem with those that lack the mark. */
export function marked(mark: string, fingerprint: Fingerprint): Fingerprint {
  const { key, aliases = [], shape, spot } = fingerprint;
  const withMark = (text: string): string => `${mark}\n${text}`;
  return {
    ...fingerprint,
    key: withMark(key),
    aliases: aliases.map(withMark),
    ...(shape && { shape: { ...shape, scope: withMark(shape.scope) } }),
    ...(spot && { spot: { ...spot, family: withMark(spot.family) } }),
  };
}
