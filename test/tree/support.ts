import { existsSync } from 'node:fs';
import { formatLog, readLog } from 'hindlog/tree';

export const T0 = Date.UTC(2026, 0, 2, 3, 4, 5);
export const TASK = '0123456789abcdef0123456789abcdef';

/** eliot-tree's own output for some logs. It is not ours to ship, so it may be missing. */
export const SHARED = existsSync('../shared/eliot') ? '../shared/eliot' : undefined;

export const ndjson = (entries) => entries.map((entry) => `${JSON.stringify(entry)}\n`).join('');

export async function* inPieces(bytes, size = Infinity) {
  const all = Buffer.from(bytes);
  for (let at = 0; at < all.length; at += size) yield all.subarray(at, at + size);
}

/** What readLog makes of some bytes, with its error if it throws. */
export async function read(bytes, { size, ...options } = {}) {
  const result = { entries: [], problems: [] };
  const onProblem = ({ message }) => result.problems.push(message);
  try {
    for await (const batch of readLog(inPieces(bytes, size), { name: 'a.log', onProblem, ...options }))
      result.entries.push(...batch);
  } catch (error) {
    result.error = error;
  }
  return result;
}

/** The output for entries, or for the text of a file. */
export async function format(input, options) {
  let text = '';
  for await (const part of formatLog(Array.isArray(input) ? input : readLog(inPieces(input)), options)) text += part;
  return text;
}

export const stackOf = (title) => `${title}\n    at resize (http://127.0.0.1/app.js:1:11)`;

/** A page's action that fails in a worker's, with released records in both, and one record outside. */
export function failedJob({ task = TASK, time = T0, seq = 0 } = {}) {
  const make = (source, at, number, more) => ({
    time: time + at,
    level: 'info',
    logger: 'app',
    fields: {},
    source,
    seq: seq + number,
    session: 's1',
    ...more,
  });
  const error = { name: 'RangeError', message: 'too wide', stack: stackOf('RangeError: too wide') };
  const job = { task, action: 'a'.repeat(16), message: 'job' };
  const decode = { task, action: 'b'.repeat(16), parent: job.action, message: 'decode', logger: 'app.lab' };
  const resize = { ...decode, action: 'c'.repeat(16), message: 'resize' };
  const held = { level: 'debug', released: true, task };
  return [
    make('page-1', -5, 1, { message: 'ready', fields: { user: 7 } }),
    make('page-1', 0, 2, { ...job, status: 'started', fields: { photo: 'lake.png' } }),
    make('lab-1', 2, 1, { ...decode, status: 'started' }),
    make('lab-1', 12, 3, { ...decode, status: 'succeeded', duration: 10, fields: { pixels: 600 } }),
    make('lab-1', 13, 4, { ...resize, status: 'started', fields: { width: 9000 } }),
    make('page-1', 1, 3, { ...held, action: job.action, message: 'sending' }),
    make('lab-1', 5, 2, { ...held, action: decode.action, message: 'header read', logger: 'app.lab' }),
    make('lab-1', 38, 5, { ...resize, status: 'failed', level: 'error', duration: 25, error }),
    make('page-1', 40, 4, { ...job, status: 'failed', level: 'error', duration: 40, error }),
  ];
}

/** A task of one action that succeeds. */
export function quickJob(seq, duration = 3) {
  const base = {
    level: 'info',
    logger: 'shop',
    message: 'quick',
    source: 'page-2',
    session: 's2',
    action: 'd'.repeat(16),
  };
  const task = String(seq).padStart(32, 'f');
  return [
    { ...base, task, time: T0 + seq, seq, status: 'started', fields: { n: seq } },
    { ...base, task, time: T0 + seq + duration, seq: seq + 1, status: 'succeeded', duration, fields: {} },
  ];
}

/** Maps line 1, column 11 of app.js to line 3, column 5 of src/resize.ts. */
export const SOURCE_MAP = JSON.stringify({
  version: 3,
  sources: ['../src/resize.ts'],
  names: [],
  mappings: 'AAAA,UAEI',
});

export function eliotTask(task_uuid = 'u1', status = 'succeeded') {
  const at = (task_level, seconds, more) => ({ task_uuid, task_level, timestamp: T0 / 1000 + seconds, ...more });
  return [
    at([1], 0, { action_type: 'outer', action_status: 'started', uri: '/a' }),
    at([2, 1], 0.25, { action_type: 'inner', action_status: 'started' }),
    at([2, 2], 0.5, { message_type: 'note', n: 1 }),
    at([2, 3], 0.75, { action_type: 'inner', action_status: 'succeeded' }),
    at([3], 2, {
      action_type: 'outer',
      action_status: status,
      ...(status === 'failed' && { exception: 'E', reason: 'r' }),
    }),
  ];
}
