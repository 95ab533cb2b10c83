import fc from 'fast-check';
import { getLogger } from 'hindlog';
import { createProblemFinder, entryFilter } from 'hindlog/tree';
import { expect, test } from 'vitest';
import { capture, range, SEEDED } from '../support/capture.ts';
import { failedJob, T0 } from '../tree/support.ts';
import { countsOf, crashOf, errorOf, failure, problemsOf, uncaught } from './support.ts';

const session = 'one';
const BUNDLE = 'http://127.0.0.1/main-1a2b.js';
const broken = (id = 1) => errorOf(`Error: order ${id} is broken`, `${BUNDLE}:1:500`);
const failed = (action, parent, error, more) =>
  failure({ session, task: 't', action, parent, status: 'failed', message: action, error, ...more });

test('an error that climbs through actions, is logged, wrapped and logged again is one failure', () => {
  const { records } = capture();
  const log = getLogger('shop');
  function reserve() {
    throw new RangeError('no stock');
  }
  for (let round = 0; round < 3; round++) {
    try {
      log.action('a', {}, (a) => a.action('b', {}, (b) => b.action('c', {}, reserve)));
    } catch (error) {
      log.error('cannot order', { error });
      log.error('giving up', { error: new Error('wrapped', { cause: error }) });
    }
  }
  expect(records.filter(({ level }) => level === 'error')).toHaveLength(15);
  expect(problemsOf(records)).toMatchObject([
    { count: 3, title: 'RangeError: no stock', location: expect.stringMatching(/^reserve \(.*count.test.ts:\d+\)$/) },
  ]);
});

test('any order of the records, with any duplicates, gives the same problems', () => {
  const log = [...failedJob(), uncaught(failedJob().at(-1).error, { session: 's1', time: T0 + 41 }), failure()];
  const orders = fc.subarray(log).chain((again) => {
    const all = [...log, ...again];
    return fc.shuffledSubarray(all, { minLength: all.length });
  });
  expect(countsOf(log)).toEqual([1, 1]);
  fc.assert(
    fc.property(orders, (records) => void expect(problemsOf(records)).toEqual(problemsOf(log))),
    SEEDED,
  );
});

test.each([
  ['the same error thrown twice', [2], () => [uncaught(broken(), { session }), uncaught(broken(), { session })]],
  ['the same error in two sessions', [2], () => [failed('a', undefined, broken()), uncaught(broken())]],
  [
    'the same error a minute later',
    [2],
    () => [failed('a', undefined, broken()), uncaught(broken(), { session, time: T0 + 60_000 })],
  ],
  [
    'three attempts, the last of which fails its parent',
    [3],
    () => [...['x', 'y', 'z'].map((id) => failed(id, 'a', broken())), failed('a', undefined, broken())],
  ],
  [
    'two tasks side by side, and then their rejections',
    [2],
    () => [
      ...['t', 'u'].map((task) => failed('a', undefined, broken(), { task })),
      ...range(0, 2).map(() => uncaught(broken(), { session })),
    ],
  ],
  [
    'a task that awaited another',
    [1],
    () => [failed('inner', undefined, broken(), { task: 'u' }), failed('outer', undefined, broken())],
  ],
  [
    "a response's status, and the error thrown for it",
    [1],
    () => [failed('fetch', 'a', errorOf('HttpError: GET /a answered 502')), failed('a', undefined, broken())],
  ],
  [
    'a failure that was handled, and another of its parent after more work',
    [1, 1],
    () => [
      failed('x', 'a', errorOf('TypeError: cache is cold', `${BUNDLE}:1:900`)),
      failure({ session, level: 'info' }),
      failed('a', undefined, broken()),
    ],
  ],
  [
    "a worker whose clock is ahead of its page's",
    [1],
    () => [failed('a', undefined, broken()), failed('x', 'a', broken(), { source: 'worker' })],
  ],
  [
    'a cancelled action, and a warning',
    [],
    () => [failed('a', undefined, broken(), { level: 'info', cancelled: true }), failure({ level: 'warn' })],
  ],
  ['a record that stands for 90 more', [91], () => [failure({ session }), failure({ session, repeats: 90 })]],
  [
    'failed actions whose rejections were folded',
    [30],
    () => [
      ...range(0, 30).map((id) => failed('a', undefined, broken(id), { task: `t${id}` })),
      ...range(0, 10).map((id) => uncaught(broken(id), { session })),
      uncaught(broken(29), { session, repeats: 20, time: T0 + 10_000 }),
    ],
  ],
  [
    'an error that was folded at each place',
    [50],
    () => [failed('a', undefined, broken(), { repeats: 50 }), uncaught(broken(), { session, repeats: 50 })],
  ],
])('counts %s as %j', (_, counts, make) => {
  expect(countsOf(make())).toEqual(counts);
});

test('a crash is counted once, for the session that died, whoever reports it', () => {
  const page = { url: 'http://127.0.0.1/', userAgent: 'Chrome/150.0' };
  const visit = (dead, more) => crashOf(dead, { released: 0, lastSeen: T0 - 9 }, { session: 'next', ...more });
  const browser = (dead) => crashOf(dead, { reason: 'oom' }, { session: dead, source: `report-${dead}`, page });
  const log = [
    failure({ session: 'a', level: 'info', fields: { release: '1.0', user: { id: 7 } } }),
    failure({ session: 'next', level: 'info', fields: { release: '2.0', user: 8 } }),
    ...[browser('a'), visit('a'), visit('b', { level: 'warn' }), browser('b'), browser('c')],
    visit('d', { level: 'warn' }),
  ];
  const [crashes, hidden] = problemsOf(log);
  expect(crashes).toMatchObject({ count: 3, sessions: 3, users: 1, title: 'died (oom)', firstSeen: T0 - 9 });
  expect([crashes.releases, crashes.browsers]).toEqual([{ '1.0': 1 }, { Chrome: 3 }]);
  expect(hidden).toMatchObject({ count: 1, occurrences: [{ session: 'd' }] });
});

test('a long log is counted as a short one is, and can be listed on the way', () => {
  const finder = createProblemFinder({ occurrences: 3 });
  for (const at of range(0, 7000)) {
    const [error, more] = [broken(at), { session: `s${at % 7}`, time: T0 + at * 1000, task: `t${at}` }];
    finder.add(failed('x', 'a', error, more));
    finder.add(failed('a', undefined, error, more));
    if (at === 10) expect(finder.list()).toMatchObject([{ count: 11 }]);
    finder.add(uncaught(error, { ...more, task: undefined }));
  }
  const [{ count, sessions, histogram, occurrences }, other] = finder.list();
  expect([count, sessions, other]).toEqual([7000, 7, undefined]);
  expect(histogram.counts.reduce((a, b) => a + b)).toBe(7000);
  expect(Math.max(...histogram.counts) - Math.min(...histogram.counts)).toBeLessThan(20);
  expect(occurrences.map(({ record }) => record.task)).toEqual(['t6999', 't6998', 't6997']);
});

test('a filter takes whole failures, and leaves their ids as they are', () => {
  const log = [failed('a', undefined, broken()), uncaught(broken(), { session }), failure()];
  const [only, ...others] = problemsOf(log, { filter: entryFilter({ logger: 'hindlog.uncaught' }) });
  expect([only.id, others]).toEqual([problemsOf(log.slice(0, 2))[0].id, []]);
});

const AGENTS = {
  Chrome: 'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/150.0.0.0 Safari/537.36',
  Edge: 'Mozilla/5.0 (Windows NT 10.0) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/150.0.0.0 Safari/537.36 Edg/150.0',
  Firefox: 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0',
  Safari: 'Mozilla/5.0 (iPhone) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/19.0 Mobile/15E148 Safari/604.1',
};

test.each([
  ['versions', ['2.9.0', '2.10.0-beta', '2.10.0'], (at) => -at],
  ['commits', ['f00d', 'beef', 'cafe'], (at) => at],
])('says what stands out, and nothing that chance explains, where releases are %s', (_, releases, timeOf) => {
  const log = range(0, 120).flatMap((at) => {
    const [release, browser] = [Math.floor(at / 40), Object.keys(AGENTS)[at % 4]];
    const fields = { release: releases[release], user: `u${at % 50}` };
    const more = { session: `s${at}`, time: T0 + timeOf(at), fields, page: { url: '', userAgent: AGENTS[browser] } };
    const has = { all: true, fresh: release > 0, old: release < 1, fox: browser === 'Firefox', rare: at === 119 };
    return Object.keys(has).flatMap((message) => (has[message] ? failure({ ...more, message }) : []));
  });
  const problems = problemsOf(log);
  expect(Object.fromEntries(problems.map(({ title, highlights }) => [title, highlights]))).toEqual({
    all: [],
    fresh: [`new in ${releases[1]}`],
    old: [`gone after ${releases[0]}`],
    fox: ['Firefox only'],
    rare: [],
  });
  expect(problems[0]).toMatchObject({ users: 50, browsers: { Chrome: 30, Edge: 30, Firefox: 30, Safari: 30 } });
  expect(Object.keys(problems[0].releases)).toEqual(releases);
});

test('takes any record that a file can hold', () => {
  const json = fc.jsonValue({ maxDepth: 2 });
  const text = fc.oneof(fc.string(), fc.constantFrom('__proto__', 'TypeError', 'HttpError', 'x is undefined'));
  const id = fc.constantFrom(undefined, 'a', 'b');
  const parts = fc.record({
    session: fc.constant(session),
    logger: fc.constantFrom('app', 'hindlog.crash', 'hindlog.uncaught'),
    message: text,
    time: fc.constantFrom(T0, -1.5, 8.64e15),
    ...{ task: id, action: id, parent: id, status: fc.constantFrom(undefined, 'failed') },
    repeats: fc.constantFrom(undefined, 0, -1, 0.5, 3),
    fields: fc.record({ user: json, release: fc.oneof(json, text), session: json, lastSeen: json, reason: json }),
    error: fc.option(fc.record({ name: text, message: text, stack: json, cause: json, fingerprint: json }), {
      nil: undefined,
    }),
  });
  const property = fc.property(fc.array(parts, { minLength: 1 }), (list) => {
    const problems = problemsOf(list.map(failure));
    expect(problems.length).toBeGreaterThan(0);
    for (const { count, histogram } of problems) expect(histogram.counts.reduce((a, b) => a + b)).toBe(count);
  });
  fc.assert(property, { ...SEEDED, numRuns: 200 });
});

test('refuses bad options and what is no record', () => {
  expect(() => createProblemFinder({ occurrences: 0 })).toThrow(/createProblemFinder.occurrences cannot be 0/);
  expect(() => createProblemFinder({ level: 'error' })).toThrow(/"level"/);
  expect(() => createProblemFinder().add('{}')).toThrow(/a record of createProblemFinder/);
});

test('a worker that ends, and the calls that this rejects, are one failure', () => {
  const rejected = errorOf('Error: hindlog: the worker has ended, so this call gets no answer', `${BUNDLE}:1:9`);
  const exit = (time) =>
    failure({ session, time, logger: 'hindlog.worker', message: 'codec ended during spin', fields: { open: 1 } });
  const log = [
    failed('export', undefined, rejected, { time: T0 }),
    uncaught(rejected, { session, time: T0 + 1 }),
    exit(T0 + 250),
    exit(T0 + 60_000),
    uncaught(rejected, { session, time: T0 + 60_001 }),
  ];
  expect(problemsOf(log)).toMatchObject([{ count: 2, title: 'codec ended during spin' }]);
  expect(countsOf([...log, uncaught(rejected, { session, time: T0 + 120_000 })])).toEqual([2, 1]);
});

test("an HTTP client's errors are one failure only if they are of one request", () => {
  const error = (url) => ({ ...errorOf('AxiosError: Request failed', 'settle (axios.js:1:1)'), method: 'GET', url });
  const totalWith = (url) =>
    countsOf([failure({ session: 'a', error: error('/cart') }), uncaught(error(url), { session: 'a' })]).reduce(
      (a, b) => a + b,
    );
  expect(['/cart', '/stock'].map(totalWith)).toEqual([1, 2]);
});
