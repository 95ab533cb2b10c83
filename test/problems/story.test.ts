import { getLogger } from 'hindlog';
import { expect, test } from 'vitest';
import { storyOf } from '../../src/problems/story.ts';
import { capture, record } from '../support/capture.ts';
import { failedJob, T0, TASK } from '../tree/support.ts';

const told = (failure, log) => storyOf(failure, log).released.map((each) => each.message);

test('each failure has the records that it released, and no others', () => {
  const { records } = capture({ tracking: true });
  const log = getLogger();
  log.debug('first');
  log.error('one');
  log.debug('before the task');
  const fail = (outer) =>
    outer.action('inner', {}, (inner) => {
      inner.debug('inside');
      throw new Error('no');
    });
  expect(() => log.action('outer', {}, fail)).toThrow();
  log.error('two');
  expect(records.filter(({ level }) => level === 'error').map((failure) => told(failure, records))).toEqual([
    ['first'],
    ['before the task', 'inside'],
    ['before the task', 'inside'],
    [],
  ]);
});

test("a worker's late records count, and another tab's or a sibling's do not", () => {
  const log = failedJob();
  const held = (message, more) =>
    record(99, { message, time: T0 + 3, released: true, session: 's1', source: 'lab-1', ...more });
  const failure = log.at(-1);
  log.push(...log.splice(6, 1), held('late', {}), held('sibling', { task: 'other' }), held('after', { time: T0 + 99 }));
  log.splice(6, 0, held('other tab', { session: 's2' }));
  expect(told(failure, log)).toEqual(['sending', 'late', 'header read']);
  expect(storyOf(failure, log).tasks).toEqual([TASK]);
});

test('a crash has what the dead page held, and the tasks that were open', () => {
  const held = (seq, session) => record(seq, { time: T0 + seq, released: true, session });
  const fields = { session: 'dead', released: 2, actions: [{ task: 'a' }, { task: 'a' }, null] };
  const crash = record(9, { logger: 'hindlog.crash', level: 'fatal', session: 'next', fields });
  const log = [held(1, 'dead'), held(2, 'dead'), held(3, 'next'), held(4, 'dead'), crash];
  expect([told(crash, log), storyOf(crash, log).tasks]).toEqual([['m2', 'm4'], ['a']]);
});

test('records of one millisecond stay in the order of writing, whatever their threads are called', () => {
  const log = failedJob().map((each) => ({ ...each, time: 1 }));
  expect(storyOf(log.at(-1), log).released.map(({ message }) => message)).toEqual(['sending', 'header read']);
});
