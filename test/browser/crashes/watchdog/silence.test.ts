import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { timeSilence } from '../../../../src/browser/crashes/watchdog/silence.ts';

let page;
beforeEach(() => {
  vi.useFakeTimers();
  page = { answers: true, isInAction: false, told: [], slept: 0 };
  const began = Date.now();
  vi.spyOn(performance, 'now').mockImplementation(() => Date.now() - began + page.slept);
  page.signal = timeSilence({
    hasOpenAction: () => page.isInAction,
    ping: () => page.answers && setTimeout(page.signal, 1, 'answer'),
    froze: (silence) => page.told.push(['froze', silence]),
    thawed: (duration) => page.told.push(['thawed', duration]),
    rested() {},
  });
});
afterEach(() => vi.useRealTimers());

function block(ms, meanwhile = () => {}) {
  page.answers = false;
  for (let left = ms; left > 0; left -= 100) meanwhile(vi.advanceTimersByTime(100));
  page.answers = true;
  page.signal('answer');
}

test.each([
  [4900, []],
  [60_000, ['froze', 5000, 'thawed', 60_000]],
])('a silence of %i ms', (ms, told) => {
  page.signal('began');
  block(ms);
  expect(page.told.flat()).toEqual(told);
});

test('long tasks with answers between them do not add up', () => {
  for (let n = 0; n < 5; n++) block(4000, page.signal('began'));
  expect(page.told).toEqual([]);
});

test('a loop that keeps starting actions is a freeze', () => {
  page.signal('began');
  block(7000, () => page.signal('began'));
  expect(page.told.map(([what]) => what)).toEqual(['froze', 'thawed']);
});

test.each([
  [false, 2000, 2],
  [false, 4000, 0],
  [true, 9000, 2],
  [true, 11_000, 0],
])('with an action open: %s, a freeze that comes %i ms later', (isInAction, wait, count) => {
  page.isInAction = isInAction;
  page.signal('began');
  vi.advanceTimersByTime(wait);
  block(7000);
  expect(page.told).toHaveLength(count);
});

test('no timer is left, even by an action that never ends', () => {
  expect(vi.getTimerCount()).toBe(0);
  page.isInAction = true;
  page.signal('began');
  vi.advanceTimersByTime(11_000);
  expect(vi.getTimerCount()).toBe(0);
});

test('a sleep is no freeze, and no part of one', () => {
  page.signal('began');
  page.slept += 3_600_000;
  block(4000);
  expect(page.told).toEqual([]);
  page.signal('began');
  page.slept += 3_600_000;
  block(7000);
  expect(page.told.at(-1)).toEqual(['thawed', 6500]);
});

test('an excuse ends the watch, and a freeze that came before it', () => {
  page.answers = false;
  page.signal('began');
  vi.advanceTimersByTime(6000);
  page.signal('excused');
  expect([page.told.at(-1), vi.getTimerCount()]).toEqual([['thawed', 6000], 0]);
});
