import type { CallSite, Json, Level, LogRecord } from '../core/index.js';
import { check, isObject, isRecord } from '../core/internal.js';

/** One line of a log that Python's Eliot wrote. */
export interface EliotMessage {
  /** The same in all the messages of a task. */
  readonly task_uuid: string;
  /** Its place in the task: [2, 1] is the first message of the action that stands second. */
  readonly task_level: readonly number[];
  /** Seconds since the epoch. */
  readonly timestamp: number;
  readonly [field: string]: Json;
}

/** What a log file holds. */
export type LogEntry = LogRecord | EliotMessage;

/** The key of the text that an Eliot message was read from, which tells 1.0 from 1. */
export const TEXT = Symbol('text');

export type WithText = EliotMessage & { [TEXT]?: string };

/** The year 10000, where Python's dates end. */
const MAX_TIMESTAMP = 253_402_300_800;

export function isEliotMessage(value: unknown): value is EliotMessage {
  if (!isObject(value) || typeof value.task_uuid !== 'string') return false;
  const { task_level, timestamp } = value;
  return (
    typeof timestamp === 'number' &&
    Math.abs(timestamp) < MAX_TIMESTAMP &&
    Array.isArray(task_level) &&
    task_level.length > 0 &&
    task_level.every(Number.isInteger)
  );
}

export const isEliot = (entry: LogEntry): entry is EliotMessage => isEliotMessage(entry);

/** Catches a caller's mistake, such as lines of text in place of records. Files get the whole of `isRecord`. */
export function checkRecord(entry: LogRecord, option: string): void {
  check(isObject(entry) && isObject(entry.fields), option, entry, 'a record or an Eliot message, as readLog gives');
}

const KINDS = [
  {
    name: 'an Eliot message',
    marks: [['task_uuid']],
    is: isEliotMessage,
    least: { task_uuid: '', task_level: [1], timestamp: 0 },
  },
  {
    name: 'a record',
    marks: [
      ['source', 'seq'],
      ['time', 'logger', 'message', 'fields'],
    ],
    is: isRecord,
    least: { time: 0, level: 'info', logger: '', message: '', fields: {}, source: '', seq: 0 },
  },
];

const kindOf = (value: object): (typeof KINDS)[number] | undefined =>
  KINDS.find(({ marks }) => marks.some((keys) => keys.every((key) => key in value)));

/** For a value that is no entry: whether it was meant as one, and so is no other logger's line and no wrapper. */
export const isSpoiledEntry = (value: object): boolean =>
  !!kindOf(value) && ['fields', 'logger', 'task_level'].some((key) => key in value);

/** Finds the key that spoils an entry by trying each in a sound one. */
export function blameKey(given: Record<string, unknown>): string | undefined {
  const kind = kindOf(given);
  const key =
    kind && Object.keys({ ...kind.least, ...given }).find((each) => !kind.is({ ...kind.least, [each]: given[each] }));
  return key && `its "${key}" is ${key in given ? 'not valid' : 'missing'}`;
}

export const NO_ENTRY = 'is JSON, but no hindlog record or Eliot message';

/** Why a JSON value is no entry. */
export function faultOf(value: unknown): string {
  const blamed = isObject(value) && blameKey(value);
  return blamed ? `looks like ${kindOf(value)!.name}, but ${blamed}` : NO_ENTRY;
}

/** Stricter than `isRecord`, which does not look at the column. */
export function isSite(site: unknown): site is CallSite {
  return (
    isObject(site) && typeof site.file === 'string' && typeof site.line === 'number' && typeof site.column === 'number'
  );
}

export function statusOf({ action_type, action_status }: EliotMessage): LogRecord['status'] {
  const known = action_status === 'started' || action_status === 'succeeded' || action_status === 'failed';
  return known && action_type !== undefined && action_type !== null ? action_status : undefined;
}

const LEVELS = new Map<string, Level>([
  ...(['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const).map((level) => [level, level] as const),
  ['warning', 'warn'],
  ['critical', 'fatal'],
]);

/** Eliot has no levels, but its bridge from Python's logging writes `log_level`. */
export function eliotLevel(message: EliotMessage): Level {
  const { log_level, message_type } = message;
  const failed = (statusOf(message) === 'failed' && message.cancelled !== true) || message_type === 'eliot:traceback';
  return (typeof log_level === 'string' && LEVELS.get(log_level.toLowerCase())) || (failed ? 'error' : 'info');
}
