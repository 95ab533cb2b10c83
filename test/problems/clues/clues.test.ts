import { expect, test } from 'vitest';
import { clueText } from '../../../src/problems/clues/clues.ts';
import { range } from '../../support/capture.ts';
import { crashOf, problemsOf } from '../support.ts';
import { fail, randomFrom, step, visit } from './support.ts';

const cluesOf = (records, title = 'ours') => problemsOf(records).find((problem) => problem.title === title).clues;
const textsOf = (records, title) => cluesOf(records, title).map(({ text }) => text);

/** Twenty visits with the problem, and sixty with others. */
const logWith = (ours, theirs = (n) => [fail(`other ${'abc'[n % 3]}`)]) =>
  range(0, 80).flatMap((n) => visit(n, step('ready'), (n < 20 ? ours : theirs)(n)));

const word = (n) => String.fromCharCode(97 + (n % 26), 97 + Math.floor(n / 26));

/** Visits of uneven length, with 150 steps, fields, pages and ids that bear on nothing. Some fail again and again. */
function randomLog(seed, cause = () => []) {
  const random = randomFrom(seed);
  const skewed = (count) => Math.floor(random() ** 2 * count);
  return range(0, 40 + skewed(200)).flatMap((n) => {
    const settings = { locale: word(skewed(12)), plan: skewed(3), user: `u${skewed(90)}` };
    const steps = () =>
      range(0, 3 + skewed(40)).map(() =>
        step(`step ${word(skewed(150))}`, { ...settings, n: skewed(30), id: random() }),
      );
    return visit(
      n,
      range(0, 1 + skewed(3)).flatMap(() => {
        const name = word(skewed(10));
        const failure = fail(name, { page: { url: `https://app.test/${word(skewed(6))}`, userAgent: 'Firefox/1' } });
        return [...steps(), ...cause(name, random), ...Array(random() < 0.1 ? 20 : 1).fill(failure)];
      }),
    );
  });
}

test('with no cause planted, fewer than 1 problem in 50 has a clue', () => {
  const problems = range(0, 60).flatMap((seed) => problemsOf(randomLog(seed)).filter(({ sessions }) => sessions >= 5));
  expect(problems.length).toBeGreaterThan(500);
  expect(problems.filter(({ clues }) => clues.length).length / problems.length).toBeLessThan(0.02);
});

test('a step and a value that were planted among the same noise are found, and come first', () => {
  const cause = (name, random) =>
    random() < (name === 'ba' ? 0.9 : 0.02) ? [step('restored {id}', { system: 'hebrew' })] : [];
  const problems = range(0, 25).map((seed) => problemsOf(randomLog(seed, cause)).find(({ title }) => title === 'ba'));
  const large = problems.filter(({ sessions }) => sessions >= 15);
  const found = large.filter(
    ({ clues }) =>
      clues
        .slice(0, 2)
        .map(({ text }) => text)
        .join() === 'had "restored {id}" before,had system = "hebrew"',
  );
  expect(large.length).toBeGreaterThan(12);
  expect(found.length / large.length).toBeGreaterThan(0.9);
});

test('steps, values and pages are clues, the strongest first, whatever the order of the records', () => {
  const page = (n) => ({ page: { url: `https://app.test/orders/${n}/pay`, userAgent: 'Firefox/1' } });
  const log = logWith(
    (n) => [
      n > 1 && step('restored'),
      n > 4 && step('ready', { calendar: { system: 'hebrew' } }),
      fail('ours', page(n)),
    ],
    (n) => [n < 23 && step('restored'), fail('other')],
  );
  expect(cluesOf(log)).toEqual([
    { text: 'were on /orders/*/pay', share: 1, elsewhere: 0 },
    { text: 'had "restored" before', share: 0.9, elsewhere: 0.05 },
    { text: 'had calendar.system = "hebrew"', share: 0.75, elsewhere: 0 },
  ]);
  expect(cluesOf([...log, ...log].reverse())).toEqual(cluesOf(log));
});

test('ids in a message or an address do not hide it, and an earlier failure is a step', () => {
  const log = logWith(
    (n) => [
      { message: `cache 7f${n} is stale`, fields: { url: `https://api.test/carts/${n}` } },
      fail('no cart', { fields: { attempt: 1 } }),
      fail('ours'),
    ],
    () => [fail('other')],
  ).concat(range(100, 200).flatMap((n) => visit(n, fail('other'))));
  expect(textsOf(log).sort()).toEqual([
    'had "cache * is stale" before',
    'had "no cart" before',
    'had url = "https://api.test/carts/*"',
  ]);
});

test('a breadcrumb is a clue by what was clicked, asked for or gone to', () => {
  const crumb = (kind, message, fields) => ({
    logger: `hindlog.breadcrumb.${kind}`,
    template: '{any}',
    message,
    fields,
  });
  const log = logWith((n) => [
    crumb('click', 'click on button.mt-4', { target: 'button.mt-4' }),
    crumb('request', 'POST', { method: 'POST', url: `https://api.test/pay/${n}`, status: 502 }),
    ...['cart', 'pay'].map((path) => crumb('navigation', 'went', { from: '/', to: `https://app.test/${path}` })),
    fail('ours', { page: { url: 'https://app.test/pay', userAgent: '' } }),
  ]);
  expect(textsOf(log)).toEqual([
    'had "POST https://api.test/pay/* 502" before',
    'had "click on button.mt-4" before',
    'had "navigation to /cart" before',
    'were on /pay',
  ]);
});

test.each([
  ["the failure's own record", () => [fail('ours', { fields: { code: 7 } })]],
  [
    'the start of the action that failed',
    () => [
      { message: 'ours', status: 'started' },
      { level: 'error', message: 'ours', status: 'failed' },
    ],
  ],
  ['what came after the failure', () => [fail('ours'), step('showed the error page')]],
  ['what fewer than half have', (n) => [n < 9 && step('rare'), fail('ours')]],
  ['ids and users', (n) => [step('ready', { order: n, user: 'ann', tab: '0123456789abcdef0123' }), fail('ours')]],
  [
    'what one session has, however often it fails',
    (n) => (n ? [fail('ours')] : [step('rare'), ...Array(99).fill(fail('ours'))]),
  ],
])('no clue: %s', (_, ours) => expect(cluesOf(logWith(ours))).toEqual([]));

test('no clue: what is less than three times as common as elsewhere, or has nothing to be compared with', () => {
  const ours = () => [step('common'), fail('ours')];
  expect(textsOf(logWith(ours, (n) => [n < 41 && step('common'), fail('other')]))).toEqual([]);
  expect(textsOf(logWith(ours, (n) => [n < 40 && step('common'), fail('other')]))).toHaveLength(1);
  expect(textsOf(logWith(ours, () => []))).toEqual([]);
});

test('a cause is found after a flood of distinct values, in its own field too', () => {
  const flood = (n) =>
    range(0, 400).map((at) => step('scanned', { sku: `a${n}-${at}`, [`key${at % 60}`]: `${n}-${at}` }));
  const log = logWith(
    (n) => [...flood(n), step('scanned', { sku: 'broken' }), fail('ours')],
    (n) => [...flood(n), fail('other')],
  );
  expect(textsOf(log)).toEqual(['had sku = "broken"']);
});

test("a crash has the dead session's clues, and a server's failure those of its task", () => {
  const crashes = range(0, 20).map((n) => crashOf(`s${n}`));
  expect(textsOf([...logWith(() => [step('export')]), ...crashes], 'died')).toEqual(['had "export" before']);
  const requests = logWith(() => [step('cache miss'), fail('ours')]);
  const server = requests.map(({ session, ...record }, seq) => ({ ...record, source: 'api-1', seq, task: session }));
  expect(textsOf(server)).toEqual(['had "cache miss" before']);
});

test('100% and 0% are said only of all and none', () => {
  expect(
    [
      [1, 0],
      [0.998, 0.001],
    ].map(([share, elsewhere]) => clueText({ text: 'had it', share, elsewhere })),
  ).toEqual(['100% had it (0% elsewhere)', '99% had it (<1% elsewhere)']);
});
