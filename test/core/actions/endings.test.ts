import { getLogger, logCall, memoryRing, stats } from 'hindlog';
import { ringBuffer } from 'hindlog/idb';
import { describe, expect, test } from 'vitest';
import { formatLine } from '../../../src/core/internal.ts';
import { capture, collector, freshPackage, tick } from '../../support/capture.ts';

const log = getLogger('app');

test('fields may be left out, and lazy fields are not taken for the work', () => {
  const { records } = capture({ level: 'debug' });
  expect(log.action('a', () => 1, { level: 'debug' })).toBe(1);
  expect(log.continueTask(null, 'b', () => 2)).toBe(2);
  expect(
    log.action(
      'c',
      () => ({ n: 1 }),
      () => 3,
    ),
  ).toBe(3);
  expect(records.filter(({ status }) => status === 'started')).toMatchObject([
    { message: 'a', level: 'debug', fields: {} },
    { message: 'b' },
    { message: 'c', fields: { n: 1 } },
  ]);
  expect(() => log.action('d', {})).toThrow(/the work of action/);
});

describe('an AbortError', () => {
  const aborted = AbortSignal.abort().reason;
  const work = (error) => async () => {
    log.debug('held');
    throw await error;
  };

  test.each([
    ['action', (run) => log.action('load', run)],
    ['slow action', (run) => log.action('load', run, { slow: 1e-9, level: 'error' })],
    ['logCall', (run) => logCall(run, { type: 'load' })()],
  ])('cancels: %s', async (_, start) => {
    const sink = capture({ tracking: { trigger: 'fatal' } });
    log.debug('on the page');
    await expect(start(work(aborted))).rejects.toBe(aborted);
    expect(sink.messages()).toEqual(['load', 'load']);
    expect(sink.records[1]).toMatchObject({
      level: 'info',
      status: 'failed',
      cancelled: true,
      error: { name: 'AbortError' },
    });
    expect(formatLine(sink.records[1])).toContain('load cancelled in');
  });

  test('releases nothing from a track either', async () => {
    const sink = capture();
    await expect(log.track(work(aborted))).rejects.toBe(aborted);
    expect([sink.records, stats().held]).toEqual([[], 0]);
  });

  /** What axios 1 rejects with once its signal is aborted, whatever the reason. */
  const fromAxios = (reason) =>
    Object.assign(new Error('canceled'), {
      name: 'CanceledError',
      code: 'ERR_CANCELED',
      config: { signal: { reason } },
    });

  test("has axios's CanceledError for its like", async () => {
    const sink = capture({ tracking: true });
    await log.action('load', work(fromAxios(aborted))).catch(() => {});
    expect(sink.records).toMatchObject([{ status: 'started' }, { level: 'info', cancelled: true }]);
  });

  const late = new DOMException('late', 'TimeoutError');
  test.each([
    ['a TimeoutError', late],
    ["axios's CanceledError for a signal that timed out", fromAxios(late)],
    [
      "Node's AbortError for a signal that timed out",
      Object.assign(new Error('', { cause: late }), { name: 'AbortError' }),
    ],
  ])('is not %s, which fails', async (_, error) => {
    const sink = capture({ tracking: true });
    await log.action('load', work(error)).catch(() => {});
    expect(sink.messages()).toEqual(['load', 'held', 'load']);
    expect(sink.records[2].level).toBe('error');
    expect(sink.records[2]).not.toHaveProperty('cancelled');
  });
});

describe('a task that came with trace headers', () => {
  const ids = `${'a'.repeat(32)}-${'b'.repeat(16)}`;
  const passedOn = (from) =>
    log.continueTask(from, 'serve', (outer) => outer.action('inner', (inner) => inner.headers()));

  test.each([
    ['00', '00'],
    ['01', '01'],
    ['03', '03'],
    ['ff', '03'],
  ])('passes the flags %s on as %s', (flags, kept) => {
    capture();
    expect(passedOn(`00-${ids}-${flags}`)).toEqual({ traceparent: expect.stringMatching(`^00-a{32}-.{16}-${kept}$`) });
  });

  test('passes its tracestate on, from any kind of headers, and keeps it out of the records', () => {
    const { records } = capture();
    const headers = { traceparent: `00-${ids}-00`, tracestate: 'vendor=a:1,other=2' };
    for (const from of [headers, new Headers(headers)]) expect(passedOn(from).tracestate).toBe(headers.tracestate);
    expect(passedOn({ ...headers, tracestate: 'a=1\r\nb: 2' })).not.toHaveProperty('tracestate');
    expect(JSON.stringify(records)).not.toContain('vendor');
  });

  test('is a new, sampled one if the request had none, with no complaint', () => {
    const { records } = capture();
    for (const from of [new Headers({ tracestate: 'a=1' }), { host: 'localhost' }])
      expect(passedOn(from)).toEqual({ traceparent: expect.stringMatching(/-01$/) });
    expect(records.filter(({ logger }) => logger !== 'app')).toEqual([]);
  });
});

test.each([ringBuffer, memoryRing])(
  'what an open action gathered before a clear stays out of its last record',
  async (make) => {
    const sink = capture();
    const action = log.startAction('checkout', { user: 'ann' }, { wide: true });
    action.note('for ann');
    await make().clear();
    await tick();
    action.succeed({ after: true });
    expect(JSON.stringify(sink.records)).not.toContain('ann"');
    expect(sink.records.at(-1).fields).toEqual({ after: true });
  },
);

describe('work on a logger that is off releases nothing', () => {
  const fail = () => {
    throw new Error('no');
  };
  const ways = [
    ['an action', (off) => expect(() => off.action('sync', fail)).toThrow('no')],
    ['a track', (off) => expect(() => off.track(fail)).toThrow('no')],
    ['a slow action', (off) => off.action('sync', () => tick(20), { slow: 1 })],
  ];

  test.each(ways)('%s', async (_, run) => {
    const sink = capture({ tracking: true, loggers: { vendor: 'off' } });
    log.debug('on the page');
    await run(getLogger('vendor.sync'));
    expect([sink.records, stats().held]).toEqual([[], 1]);
  });

  test('even if it failed before the configuration', async () => {
    const fresh = await freshPackage();
    fresh.getLogger('app').debug('on the page');
    fresh.getLogger('vendor').startAction('sync').fail(new Error('no'));
    const sink = collector();
    fresh.configure({ tracking: true, loggers: { vendor: 'off' }, sinks: [sink] });
    expect([sink.records, fresh.stats().held]).toEqual([[], 1]);
  });
});
