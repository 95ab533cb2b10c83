import type { Json, LogRecord } from '../../core/index.js';
import type { Draft } from '../../core/internal.js';
import { eliotLevel, type EliotMessage, statusOf, TEXT, type WithText } from '../../read/entry.js';

const textOf = (value: Json | undefined): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''));

/** Eliot has no such status, so our export marks a failed action. */
export const isCancelled = (message: EliotMessage): boolean =>
  message.cancelled === true && statusOf(message) === 'failed';

/** Turns the messages of one log into records. A message met twice gives the same `seq`. */
export function createEliotConverter(): (message: EliotMessage) => LogRecord {
  const actions = new Map<string, { id: string; began?: number }>();
  const places = new Map<number, string>();

  function actionAt(task: string, level: readonly number[]): { id: string; began?: number } {
    const key = `${task}/${level.join('/')}`;
    if (!actions.has(key)) actions.set(key, { id: (actions.size + 1).toString(16).padStart(16, '0') });
    return actions.get(key)!;
  }

  return (message) => {
    const {
      task_uuid,
      task_level,
      timestamp,
      action_type,
      action_status,
      message_type,
      [TEXT]: text,
      ...rest
    } = message as WithText;
    const fields: Record<string, Json> = rest;
    const status = statusOf(message);
    // Microseconds keep the order of the calls however the lines were shuffled.
    const place = `${task_uuid}/${task_level.join('/')}`;
    let seq = Math.round(timestamp * 1e6);
    while ((places.get(seq) ?? place) !== place) seq += Math.max(1, Math.abs(seq) * Number.EPSILON);
    places.set(seq, place);

    const record: Draft = {
      time: timestamp * 1000,
      level: eliotLevel(message),
      logger: '',
      message: textOf(status ? action_type : (message_type ?? action_type)),
      fields,
      source: 'eliot',
      seq,
    };
    if (!status && typeof fields.message === 'string') {
      [record.logger, record.message] = [record.message, fields.message];
      delete fields.message;
    }
    if (typeof fields.exception === 'string' && (status === 'failed' || message_type === 'eliot:traceback')) {
      const { exception, reason, traceback } = fields;
      record.error = { name: exception, message: textOf(reason), ...(!!traceback && { stack: textOf(traceback) }) };
      for (const key of ['exception', 'reason', 'traceback']) delete fields[key];
    }
    if (!status && task_level.length === 1 && task_level[0] === 1) return record;

    const action = actionAt(task_uuid, task_level.slice(0, -1));
    record.task = task_uuid;
    record.action = action.id;
    if (!status) return record;
    if (task_level.length > 1) record.parent = actionAt(task_uuid, task_level.slice(0, -2)).id;
    record.status = status;
    if (isCancelled(message)) {
      record.cancelled = true;
      delete fields.cancelled;
    }
    if (status === 'started') action.began = timestamp;
    else if (action.began !== undefined) record.duration = Math.round((timestamp - action.began) * 1e6) / 1000;
    return record;
  };
}
