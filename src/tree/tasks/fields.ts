// Tells an action's inputs and results from the fields that every record around it carries.

import type { Json, JsonObject, LogRecord } from '../../core/index.js';
import type { ActionNode } from './task.js';

export interface ActionFields {
  /** Bound to the logger or the app. */
  readonly bound: JsonObject;
  /** Without a start record, these hold the results too. */
  readonly inputs: JsonObject;
  readonly results: JsonObject;
}

export const isSame = (a: unknown, b: unknown): boolean => a === b || JSON.stringify(a) === JSON.stringify(b);

/** Bound fields are written first, so they are what both of the action's records begin with. */
export function fieldsOf({ start, end }: ActionNode): ActionFields {
  if (!start || !end) return { bound: {}, inputs: (start ?? end)?.fields ?? {}, results: {} };
  const [first, last] = [Object.entries(start.fields), Object.entries(end.fields)];
  let count = 0;
  while (count < first.length && first[count]![0] === last[count]?.[0] && isSame(first[count]![1], last[count]![1]))
    count++;
  return {
    bound: Object.fromEntries(first.slice(0, count)),
    inputs: Object.fromEntries(first.slice(count)),
    results: Object.fromEntries(last.slice(count)),
  };
}

/** The fields that `known` does not have with the same value. */
export function without(fields: JsonObject, known: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([key, value]) => !isSame(value, known[key])));
}

/** The fields that the message does not spell out already. */
export function unsaid({ template, message, fields }: LogRecord): JsonObject {
  if (!template) return fields;
  const isInMessage = (value: Json): boolean => typeof value !== 'object' && message.includes(`${value}`);
  const isSaid = ([key, value]: [string, Json]): boolean =>
    key === 'args' && Array.isArray(value) && template.includes('%')
      ? value.every(isInMessage)
      : template.includes(`{${key}}`) && isInMessage(value);
  return Object.fromEntries(Object.entries(fields).filter((field) => !isSaid(field)));
}
