import { expect, test } from 'vitest';
import { createFinder } from '../../src/problems/finder.ts';
import { blamedOn, judge, markFor } from '../../src/problems/status/status.ts';
import { T0 } from '../tree/support.ts';
import { failure } from './support.ts';

/** Each word is a session, a minute after the last: its release or `-`, and `!` if it has the failure. */
function listOf(sessions, from = 0, filter) {
  const finder = createFinder({ filter });
  for (const [at, word] of sessions.split(' ').entries()) {
    const release = word.replace('!', '');
    const [time, level] = [T0 + (from + at) * 60_000, word.endsWith('!') ? 'error' : 'info'];
    finder.add(failure({ time, level, fields: release === '-' ? {} : { release } }));
  }
  return finder.list(false);
}

const marked = (action, list) => ({ [list.problems[0].id]: markFor(action, list.problems[0], list) });

test.each([
  ['1.9! 1.10', '1.9! 1.10!', 'resolved'],
  ['1.9! 1.10', '1.8!', 'resolved'],
  ['1.9! 1.10', '1.11', 'resolved'],
  ['1.9! 1.10', '1.11! 1.9!', 'regressed'],
  ['2.0.0 1.0.0!', '2.0.0!', 'resolved'],
  ['2.0.0-beta.1!', '2.0.0!', 'regressed'],
  ['ffa! 01b', '01b! ffa!', 'resolved'],
  ['ffa! 01b', '01b 7cc!', 'regressed'],
  ['dev 2.3.0 2.1.0!', '2.3.0! dev!', 'resolved'],
  ['api@5.0.0! web@2.0.0', 'api@5.0.0!', 'resolved'],
  ['api@5.0.0! web@2.0.0', 'api@5.1.0!', 'regressed'],
  ['-! -', '-', 'resolved'],
  ['-! -', '-!', 'regressed'],
  ['-!', '1.0!', 'regressed'],
  ['1.0!', '-! 1.0!', 'regressed'],
  ['-! 1.0!', '1.0!', 'resolved'],
])('resolved after %s, and then %s: %s', (before, after, status) => {
  const marks = marked('resolve', listOf(before));
  expect(judge(listOf(before), marks)[0].status).toBe('resolved');
  expect(judge(listOf(`${before} ${after}`), marks)[0].status).toBe(status);
  // The same once the older files are gone.
  if (after.includes('!')) expect(judge(listOf(after, 100), marks)[0].status).toBe(status);
});

test('hashes are ordered by a longer log than the one that was resolved, but not by a later one', () => {
  const marks = marked('resolve', listOf('bbb!', 1));
  expect(judge(listOf('aaa! bbb! aaa!'), marks)[0].status).toBe('resolved');
  expect(judge(listOf('ccc! bbb!', 100), marks)[0].status).toBe('regressed');
});

test('a filter does not change what a problem is resolved as of', () => {
  const old = listOf('1.0! 2.0!', 0, ({ fields }) => fields.release === '1.0');
  expect(Object.values(marked('resolve', old))).toMatchObject([{ release: '2.0' }]);
});

test("a clock that is years ahead does not resolve other devices' failures for years", () => {
  const list = { ...listOf('-!'), end: Date.now() + 1e11 };
  expect(Date.parse(markFor('resolve', list.problems[0], list).time)).toBeLessThanOrEqual(Math.max(T0, Date.now()));
});

test.each([
  ['1.0 2.0!', undefined, '2.0', true],
  ['1.0 2.0! 3.0!', undefined, '3.0', false],
  ['2.0! 1.0!', undefined, '2.0', false],
  ['1.0! 2.0', undefined, '2.0', false],
  ['1.0 2.0!', 'mute', '2.0', false],
  ['1.0! 2.0!', 'resolve', '2.0', true],
  ['1.0! 2.0 3.0!', 'resolve', '2.0', false],
  ['1.0! 2.0!', undefined, 'constructor', false],
])('in %s, after %s in 1.0, %s is to blame: %s', (log, action, release, isBlamed) => {
  const marks = action ? marked(action, listOf('1.0!')) : {};
  expect(blamedOn(release, listOf(log), marks)).toHaveLength(Number(isBlamed));
});
