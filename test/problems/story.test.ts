import fc from 'fast-check';
import { getLogger } from 'hindlog';
import { expect, test } from 'vitest';
import { storyOf } from '../../src/problems/story.ts';
import { capture, range, record, SEEDED } from '../support/capture.ts';
import { failedJob, T0, TASK } from '../tree/support.ts';

const at = (seq, message, more) =>
  record(seq, { time: T0 + seq, message, source: 'page-a', session: 'a', fields: {}, ...more });
const held = { level: 'debug', released: true };
const failed = { level: 'error' };
const error = { name: 'Error', message: 'no order', stack: 'Error: no order\n    at open (app.js:1:1)' };
const uncaught = { ...failed, logger: 'hindlog.uncaught', error };
const inTask = (task, status, more) => ({ task, action: task, ...(status && { status }), ...more });

const told = (failure, log) =>
  storyOf(failure, log)
    .steps.map(({ record, folded = [] }) => record.message + (folded.length > 1 ? `×${folded.length}` : ''))
    .join(' ');

test('shown and released records stand in the order of the calls, and an earlier failure is a step', () => {
  const { records } = capture({ tracking: true });
  const log = getLogger();
  log.debug('debug');
  log.info('info');
  log.debug('click');
  log.warn('warn');
  log.error('one');
  log.error('two');
  log.debug('later');
  log.error('three');
  expect(records.filter(({ level }) => level === 'error').map((failure) => told(failure, records))).toEqual([
    'debug info click warn one',
    'debug info click warn one two',
    'debug info click warn one two later three',
  ]);
});

test("a worker's records count however late they came, and another tab's do not", () => {
  const worker = { source: 'lab-1', ...held };
  const log = [
    at(1, 'asking'),
    at(2, 'other tab', { source: 'page-b', session: 'b' }),
    at(5, 'failure', failed),
    at(0, 'working', { ...worker, time: T0 + 1 }),
    at(9, 'afterwards', worker),
  ];
  expect(told(log[2], log)).toBe('asking working failure');
});

test("the failure's task is whole, in whichever program and however late, and other tasks are folded", () => {
  const log = [
    at(1, 'add', inTask('other', 'started', { fields: { sku: 7 } })),
    at(2, 'inside', inTask('other')),
    at(3, 'add', inTask('other', 'succeeded', { fields: { items: 1 } })),
    at(4, 'pay', inTask('own', 'started')),
    at(5, 'server', inTask('own', undefined, { source: 'api-1', session: undefined })),
    at(6, 'declined', inTask('own', undefined, failed)),
    at(7, 'unrelated'),
    at(999_999, 'pay', inTask('own', 'succeeded')),
  ];
  expect(told(log[5], log)).toBe('add×3 pay server declined pay');
  expect(storyOf(log[5], log).steps[0].record.fields).toEqual({ sku: 7, items: 1 });
});

test('an earlier failure is one step, whether it ended its task or not', () => {
  const log = [
    at(1, 'open', inTask('t', 'started')),
    at(2, 'open', inTask('t', 'failed', { ...failed, error })),
    at(3, 'unhandled', uncaught),
    at(10_001, 'sync', inTask('u', 'started')),
    at(10_002, 'conflict', inTask('u', undefined, failed)),
    at(10_003, 'sync', inTask('u', 'succeeded')),
    at(20_001, 'logged', { ...failed, error }),
    at(20_002, 'rethrown', uncaught),
    at(20_003, 'last', failed),
  ];
  expect(told(log.at(-1), log)).toBe('open×3 conflict sync×2 logged×2 last');
});

test('an uncaught error shows what it released from an open task, and a logged one folds it', () => {
  const log = [at(1, 'sync', inTask('t', 'started')), at(2, 'waiting', inTask('t', undefined, held))];
  expect([uncaught, failed].map((kind) => told(at(3, 'failure', kind), log))).toEqual([
    'sync waiting failure',
    'sync×2 failure',
  ]);
});

test('on a server, other requests and other processes stay out', () => {
  const log = [
    at(1, 'listening'),
    at(2, 'request', inTask('theirs', 'started')),
    at(3, 'request', inTask('theirs', 'failed', failed)),
    at(4, 'elsewhere', { source: 'api-2' }),
    at(5, 'failure', inTask('ours', undefined, failed)),
  ].map(({ session, ...rest }) => rest);
  expect(told(log.at(-1), log)).toBe('listening failure');
});

test('the notice of lost records opens its release, and a clock that was set back changes no order', () => {
  const marker = at(9, 'lost', { ...held, logger: 'hindlog.tracking', time: T0 + 2, fields: { dropped: 9 } });
  const log = [at(1, 'ready'), at(2, 'click', held), marker, at(3, 'failure', { ...failed, time: T0 - 3_600_000 })];
  expect(told(log[3], log.toSpliced(2, 1))).toBe('ready click failure');
  expect(told(at(3, 'failure', failed), log)).toBe('ready lost click failure');
});

test("a crash has the dead page's records and open tasks, by either of its reports", () => {
  const crash = { level: 'fatal', logger: 'hindlog.crash' };
  const fields = { session: 'a', released: 1, actions: [{ task: 't' }, { task: 't' }, null] };
  const log = [
    at(0, 'ready'),
    at(1, 'export', inTask('t', 'started')),
    at(40, 'oom', { ...crash, source: 'report', fields: { session: 'a' } }),
    at(50, 'visit', { source: 'page-b', session: 'b' }),
    at(2, 'allocating', held),
    at(51, 'died', { ...crash, source: 'page-b', session: 'b', fields }),
  ];
  expect(told(log[5], log)).toBe('ready export allocating oom died');
  expect(storyOf(log[2], log)).toEqual({ ...storyOf(log[5], log), tasks: ['t'] });
});

test.each([501, 90_000])('of %d steps the last 500 stay, and the rest are counted', (count) => {
  const log = [at(0, 'job', inTask('t', 'started')), ...range(1, count + 1).map((seq) => at(seq, `m${seq}`))];
  const { steps, omitted } = storyOf(at(count + 1, 'failure', inTask('t', undefined, failed)), log);
  expect([steps.length, omitted]).toEqual([502, count - 500]);
  expect(steps.slice(0, 2).map(({ record }) => record.message)).toEqual(['job', `m${count - 499}`]);
});

test('every record of a failure has the same story, however the log is shuffled or repeated', () => {
  const log = failedJob();
  const story = storyOf(log[7], log);
  expect(story).toMatchObject({ failures: log.slice(7), tasks: [TASK], steps: { length: 9 } });
  const shuffled = fc.shuffledSubarray([...log, ...log], { minLength: 2 * log.length });
  fc.assert(
    fc.property(shuffled, (records) => void expect(storyOf(log[8], records)).toEqual(story)),
    SEEDED,
  );
});
