import { storyOf } from '../../src/problems/story.ts';
import { releasedFor } from '../../src/tree/print/released.ts';
import { expect, test } from 'vitest';
import { T0 } from '../tree/support.ts';
import { countsOf, crashOf, failure, problemsOf } from './support.ts';

const at = (seconds) => T0 + seconds * 1000;
const inAction = (type) => ({ during: type, actions: [{ type, task: `task of ${type}` }] });
const inClick = (target) => ({ during: `click on ${target}`, input: { type: 'click', target }, actions: [] });

function freezeOf(session, cause, seconds = 10) {
  const fields = { session, freeze: `${session}:${seconds}`, lastSeen: at(seconds - 5), released: 0, ...cause };
  const message = `The page froze during ${cause.during}`;
  return failure({
    logger: 'hindlog.freeze',
    source: `watchdog-${session}`,
    session,
    time: at(seconds),
    message,
    fields,
  });
}
const thawOf = ({ session, logger, time, fields: { freeze } }) =>
  failure({
    logger,
    session,
    level: 'warn',
    time: time + 2000,
    message: 'answered',
    fields: { freeze, duration: 7000 },
  });
const deathOf = (session, cause, seconds = 5) =>
  crashOf(session, { lastSeen: at(seconds), released: 0, ...cause }, { time: at(100_000) });

test('a freeze and the reports of the death that ended it are one failure, in any order', () => {
  const browsers = crashOf('a', { reason: 'unresponsive' }, { time: at(40) });
  // The click's handler had returned, so only the watchdog knows of it.
  const records = [freezeOf('a', inClick('button#save')), deathOf('a', { actions: [] }), browsers];
  for (const order of [records, records.toReversed()]) {
    const title = 'The page froze during click on button#save (unresponsive)';
    expect(problemsOf(order)).toMatchObject([{ count: 1, title, firstSeen: at(5) }]);
  }
  expect(problemsOf(records.slice(0, 2))[0].title).toMatch(/\(and died\)$/);
  expect(problemsOf(records)[0].id).toBe(problemsOf(records.slice(0, 1))[0].id);
});

test('a freeze that passed is one failure, and no part of a later crash', () => {
  const freeze = freezeOf('a', inAction('export'));
  expect(countsOf([freeze, thawOf(freeze), freeze])).toEqual([1]);
  expect(countsOf([thawOf(freeze)])).toEqual([]);
  expect(countsOf([freeze, thawOf(freeze), deathOf('a', inAction('export'), 60)])).toEqual([2]);
  expect(countsOf([freeze, deathOf('a', inAction('print'), 60)])).toEqual([1, 1]);
  expect(countsOf([freeze, thawOf(freeze), freezeOf('a', inAction('export'), 60), deathOf('a', {}, 55)])).toEqual([2]);
  expect(countsOf([freeze, deathOf('b', inAction('export'))])).toEqual([2]);
});

test.each([
  [inAction('export'), { actions: [{ type: 'report' }, { type: 'export' }] }, true],
  [inAction('export'), inAction('print'), false],
  [inClick('main > button#save.busy'), inClick('dialog > button#save'), true],
  [inClick('ul > li#row-12 > button.delete'), inClick('ul > li#row-3fa9c1 > button.delete'), true],
  [inClick('main > button#save'), inClick('main > button#print'), false],
  [inClick('main > button.save'), inClick('main > button.print'), false],
  [inClick('div.a[role="button"]'), inClick('div.b[role="button"]'), false],
  [inClick('main > button#save'), { actions: [] }, false],
])('a freeze in %j and a crash in %j are one problem: %s', (one, other, isSame) => {
  expect(countsOf([freezeOf('a', one), deathOf('b', other)])).toEqual(isSame ? [2] : [1, 1]);
});

test("a freeze's story has what came before, its open task, and how it ended", () => {
  const step = (seconds, message, more) =>
    failure({ session: 'a', level: 'debug', time: at(seconds), message, ...more });
  const inTask = { task: 'task of export', action: '1' };
  const before = [
    step(1, 'clicked', { released: true }),
    step(4, 'export', { ...inTask, status: 'started' }),
    step(5, 'inside', { ...inTask, released: true }),
  ];
  const freeze = freezeOf('a', inAction('export'));
  const told = (asked, log) => storyOf(asked, log).steps.map(({ record }) => record.message);
  const story = ['clicked', 'export', 'inside', freeze.message];
  const passed = [...before, freeze, step(11, 'afterwards'), thawOf(freeze)];
  expect(told(freeze, passed)).toEqual([...story, 'answered']);
  expect(before.every(releasedFor([freeze], passed).has)).toBe(true);
  const death = deathOf('a', inAction('export'));
  for (const asked of [freeze, death]) expect(told(asked, [...before, freeze, death])).toEqual([...story, 'died']);
});
