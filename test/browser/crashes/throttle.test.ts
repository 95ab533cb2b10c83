import { expect, test } from 'vitest';
import { createThrottle } from '../../../src/browser/crashes/throttle.ts';
import { range, record } from '../../support/capture.ts';

test('the throttle holds back only a busy page, and only actions that were quick the last time', () => {
  const throttle = createThrottle(1000);
  let time = 1e12;
  const hold = (count, gap) => range(0, count).map(() => throttle(record(0, { time: (time += gap) }), false));
  const run = (message, duration) =>
    [{ status: 'started' }, { status: 'succeeded', duration }].map((more) =>
      throttle(record(0, { time, message, action: 'a', ...more }), false),
    );
  expect([...hold(30, 100), ...run('pay', 1), ...run('pay', 1)]).not.toContain(1000);
  expect(hold(300, 10).at(-1)).toBe(1000);
  expect([run('pay', 1), run('new', 1), run('pay', 200), run('pay', 1)]).toEqual([
    [1000, 1000],
    [false, false],
    [1000, false],
    [false, false],
  ]);
  expect([throttle(record(0, { time }), true), ...hold(1, 60_000)]).toEqual([false, false]);
});
