import { host } from '../host/globals.js';
import { randomHex } from '../host/random.js';
import type { JsonObject } from '../util/json.js';
import type { Level } from './level.js';
import { callTime } from './moment.js';
import type { Draft } from './record.js';

/** What makes the records of one page, worker or process its own. */
export interface Identity {
  readonly source: string;
  readonly session: string | undefined;
  /** The number of the next record. */
  seq: number;
  /** A counter that orders the starts and ends of scopes and the arrival of held records. */
  tick: number;
}

export function createIdentity(): Identity {
  // Joined, as is `source`: one string in a record that was sliced or added up halves V8's speed at writing it as JSON.
  const id = [randomHex(8), randomHex(8)].join('');
  const workerName = host.WorkerGlobalScope && ((typeof host.name === 'string' && host.name) || 'worker');
  return {
    source: [(workerName as string | undefined) ?? (host.document ? 'page' : 'process'), id].join('-'),
    session: host.document ? id : undefined,
    seq: 0,
    tick: 0,
  };
}

/** Numbers a new record. Its fields must be copies already. */
export function createRecord(
  identity: Identity,
  level: Level,
  logger: string,
  message: string,
  fields: JsonObject,
): Draft {
  const { source, session } = identity;
  const time = callTime();
  const seq = identity.seq++;
  // Two literals, because a key added afterwards costs a second allocation.
  return session
    ? { time, level, logger, message, fields, source, seq, session }
    : { time, level, logger, message, fields, source, seq };
}
