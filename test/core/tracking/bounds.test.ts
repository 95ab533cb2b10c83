import { getLogger, rateLimitFilter, flush, stats, TrackingLogger } from 'hindlog';
import { expect, onTestFinished, test, vi } from 'vitest';
import { forgetPast } from '../../../src/core/for/sinks.ts';
import { getShared } from '../../../src/core/internal.ts';
import { capture, collector, range } from '../../support/capture.ts';

const log = getLogger('app');

test('a task lives until its last action ends, and only its own failure tells its story', () => {
  const sink = capture({ tracking: true, level: 'warn' });
  const upload = log.action('click', (click) => {
    click.debug('clicked');
    const child = click.startAction('upload');
    child.debug('first part');
    return child;
  });
  upload.debug('second part');
  log.startAction('other').fail(new Error('elsewhere'));
  log.error('on the page');
  expect(sink.messages()).toEqual(['other', 'other', 'on the page']);
  upload.fail(new Error('offline'));
  expect(sink.messages().slice(3)).toEqual([
    'click',
    'clicked',
    'upload',
    'first part',
    'click',
    'second part',
    'upload',
  ]);
  expect(stats().held).toBe(0);
});

test('tasks that ended and wait for workers are evicted before anything else', () => {
  const sink = capture({ tracking: true });
  const { config, ambient } = getShared();
  config.linger = () => {};
  onTestFinished(() => void ((config.linger = undefined), ambient.tasks.clear()));
  log.debug('on the page');
  const open = log.startAction('open');
  open.debug('in an open task');
  for (let task = 0; task < 1000; task++)
    log.action('fine', (action) => (action.token(), range(0, 20).forEach(() => action.debug('detail'))));
  expect(stats().held).toBe(10_000);
  sink.records.length = 0;
  open.error('failed');
  expect(sink.messages()).toEqual(['on the page', 'in an open task', 'failed']);
});

test('a story from a buffer that rolled over says that it begins in the middle, and warns of nothing', () => {
  const sink = capture({ tracking: { capacity: 2 } });
  const before = stats().dropped.held;
  vi.spyOn(Date, 'now').mockReturnValueOnce(1).mockReturnValueOnce(2).mockReturnValueOnce(3);
  for (const message of 'abc') log.debug(message);
  vi.restoreAllMocks();
  log.error('e');
  expect(sink.records).toMatchObject([
    {
      logger: 'hindlog.tracking',
      level: 'info',
      released: true,
      time: 2,
      message: /begins in the middle/,
      fields: { dropped: 1 },
    },
    ...[...'bce'].map((message) => ({ message })),
  ]);
  expect(stats().dropped.held - before).toBe(1);
});

test('a release looks only at what it releases, however much else is held', () => {
  capture({ tracking: true });
  const tracker = new TrackingLogger('shared', { capacity: 10_000 });
  const actions = range(0, 300).map(() => log.startAction('request'));
  for (const action of actions) action.run(() => (log.debug('own'), tracker.debug('lent')));
  actions.pop().run(() => tracker.error('the first failure passes over what is new'));

  let looks = 0;
  for (let entry = getShared().pipeline.held.newest; entry; entry = entry.older) {
    for (const key of ['since', 'record']) {
      const value = entry[key];
      Object.defineProperty(entry, key, { get: () => (looks++, value) });
    }
  }
  for (const action of actions) action.run(() => (tracker.error('offline'), action.fail(new Error('offline'))));
  expect(stats().held).toBe(0);
  expect(looks / actions.length).toBeLessThan(20);
});

test('one rate limit on two sinks, or on two loggers, accounts for every record in each', async () => {
  const limit = rateLimitFilter({ limit: 10 });
  const sinks = [collector({ filters: [limit] }), collector({ filters: [limit] })];
  const twice = rateLimitFilter({ limit: 20 });
  const plain = capture({ sinks, filters: [twice], loggers: { app: { filters: [twice] } } });
  for (const n of range(0, 100)) log.info('like {n}', { n });
  await flush();
  const total = ({ records }) => records.reduce((sum, { repeats = 1 }) => sum + repeats, 0);
  expect([...sinks, plain].map(total)).toEqual([100, 100, 100]);
  expect([...sinks, plain].map(({ records }) => records.length)).toEqual([12, 12, 21]);
});

test('after a clear, nothing that was held or kept back comes out', async () => {
  const sink = capture({ tracking: true, filters: [rateLimitFilter({ limit: 1 })] });
  const tracker = new TrackingLogger();
  const open = log.startAction('open', {}, { level: 'debug' });
  for (const logger of [log, tracker, open]) logger.debug('of the last user');
  for (const user of ['first', 'last']) log.info('seen {user}', { user });
  forgetPast();
  sink.records.length = 0;
  tracker.error('a');
  open.error('b');
  await flush();
  expect(sink.messages()).toEqual(['a', 'b']);
});

test('a lowered capacity applies at once to the tasks that follow the configuration', () => {
  capture({ tracking: true });
  const task = log.startAction('upload');
  const socket = new TrackingLogger('socket', { capacity: 3 });
  for (const n of range(0, 3)) [task, socket].forEach((each) => each.debug(`part ${n}`));
  const sink = capture({ tracking: { capacity: 1 } });
  expect(stats().held).toBe(4);
  task.fail(new Error('offline'));
  expect(sink.messages()).toEqual([expect.stringContaining('2 earlier records'), 'part 2', 'upload']);
});

test.each([
  ['ends', (fill) => log.track(fill, { capacity: 1e6 })],
  ['is released', (fill) => log.track((inner) => (fill(inner), inner.release()), { capacity: 1e6 })],
  ['is discarded', (fill) => fill(new TrackingLogger('big', { capacity: 1e6 })).discard()],
])('the bound on all held records comes back when a larger buffer %s', (_, run) => {
  capture();
  const fillOthers = () => {
    for (const logger of range(0, 30).map(() => new TrackingLogger('small')))
      range(0, 500).forEach(() => logger.debug('detail'));
  };
  run((inner) => {
    range(0, 12_000).forEach(() => inner.debug('detail'));
    fillOthers();
    expect(stats().held).toBe(27_000);
    return inner;
  });
  expect(stats().held).toBe(10_000);
  fillOthers();
  expect(stats().held).toBe(10_000);
});
