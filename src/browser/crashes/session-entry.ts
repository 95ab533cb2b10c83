// What a page keeps in the ring's `sessions` store while it is visible or has an action open. It deletes it when it
// leaves or rests, so one that is found without its page is a crash.

import type { JsonObject, LogRecord } from '../../core/index.js';

export type OpenAction = Pick<LogRecord, 'logger' | 'source' | 'time'> & {
  readonly type: string;
  readonly task: string;
  readonly action: string;
  readonly fields?: JsonObject;
};

/** What the user did. It never says what was typed. */
export type Input = {
  /** Such as 'click' or 'key press'. */
  readonly type: string;
  /** The element, as in a breadcrumb. */
  readonly target?: string;
};

/** Held records as JSON, each with its number. */
export type Part = readonly (readonly [number: number, line: string])[];

/**
 * Under the key `id`. Its held records are in parts, under the keys `[id, 1]`, `[id, 2]` and so on.
 * Release 0.1 writes and reads only the members that are not optional.
 */
export interface SessionEntry {
  readonly session: string;
  readonly source: string;
  /** When it was last written. */
  readonly time: number;
  /** The app-wide fields of that page, such as its release. */
  readonly fields: JsonObject;
  readonly actions: readonly OpenAction[];
  /** The numbers of the lines that are still held. A part may have others. */
  readonly held: readonly number[];
  /** Records that were held and did not fit. */
  readonly omitted: number;
  /** The newest lines of a busy page, which are in no part yet. */
  readonly tail?: Part;
  /** The input that the page is handling, with its time. */
  readonly input?: (Input & { readonly time: number }) | undefined;
  readonly page?: LogRecord['page'] | undefined;
  readonly hidden?: boolean;
  /** The last clear that the page knew of. */
  readonly epoch?: number;
  /** A visit whose records did not reach the ring has told its other sinks of this crash. */
  readonly announced?: true;
}

/** A freeze that has reached neither the server nor the ring. It outlasts the entry, since the page may leave in peace. */
export interface StoredFreeze {
  readonly record: LogRecord;
  /** The held records, as JSON. */
  readonly story: readonly string[];
  readonly epoch: number;
}

export const freezeKey = (id: string): IDBValidKey => [id, 'freeze'];

export function partsOf(id: string): IDBKeyRange {
  return IDBKeyRange.bound([id, 0], [id, Infinity]);
}

export function deleteEntry(store: IDBObjectStore, id: string): void {
  store.delete(id);
  store.delete(partsOf(id));
}

/** What a crash and a freeze both say of the page: their fields, and the end of their message. */
export function describeEntry(entry: SessionEntry, released: number): { fields: JsonObject; during: string } {
  const { session, source, actions } = entry;
  const { time = 0, ...input } = entry.input ?? ({} as Partial<Input> & { time?: number });
  const steps = actions.slice(-5).map((action) => action.type);
  // An action that the input's handler began says more than the input.
  if (input.type && actions.every((action) => action.time < time))
    steps.push(input.target ? `${input.type} on ${input.target}` : input.type);
  const dropped = entry.omitted + entry.held.length - released;
  return {
    fields: {
      ...entry.fields,
      session,
      source,
      lastSeen: entry.time,
      actions,
      ...(input.type && { input }),
      ...(steps.length && { during: steps[steps.length - 1]! }),
      released,
      ...(dropped && { dropped }),
    },
    during: steps.length ? ` during ${steps.join(', ')}` : '',
  };
}
