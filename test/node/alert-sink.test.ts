import { flush, getLogger } from 'hindlog';
import { alertSink } from 'hindlog/node';
import { expect, onTestFinished, test, vi } from 'vitest';
import * as cases from '../problems/cases.ts';
import { fail, step, visit } from '../problems/clues/support.ts';
import { capture, range, record } from '../support/capture.ts';
import { lines, startCollector } from './support.ts';

function start(options) {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const alerts = [];
  const sink = alertSink({ send: (alert) => alerts.push(alert), ...options });
  const told = capture({ sinks: [sink], tracking: true });
  const titles = () => alerts.map(({ problem }) => problem.title);
  return { sink, alerts, titles, told, log: getLogger('app') };
}

test('a flood sends one alert, however long it lasts, and an idle sink has no timer', async () => {
  const { log, alerts } = start();
  log.debug('why');
  for (const round of range(0, 12)) {
    for (const n of range(0, 100)) log.error(`Order ${round * 100 + n} was not saved`, { text: 'x'.repeat(9000) });
    await vi.advanceTimersByTimeAsync(60_000);
  }
  expect([alerts.length, vi.getTimerCount()]).toEqual([1, 0]);
  expect(alerts[0].text.length).toBeLessThan(40_000);
});

test('it waits for the rest of a failure, whose records are one problem with one story', async () => {
  const { log, alerts } = start();
  const error = new RangeError('no total');
  const outer = log.startAction('checkout');
  outer.debug('why');
  outer.startAction('pay').fail(error);
  log.info('unrelated');
  await vi.advanceTimersByTimeAsync(1000);
  outer.fail(error);
  await vi.advanceTimersByTimeAsync(10_000);
  expect(alerts).toMatchObject([{ subject: 'New problem: RangeError: no total', problem: { count: 1 } }]);
  expect(alerts[0].text).toMatch(/checkout started[^]*why[^]*pay failed[^]*checkout failed/);
  expect(alerts[0].text).not.toContain('unrelated');
});

test('past maxPerHour it says so, and sends a skipped problem when it next happens', async () => {
  const { log, titles, told } = start({ maxPerHour: 1 });
  await flush(log.error('The cart is empty'));
  await flush(log.error('Payment timed out'));
  expect([titles(), told.messages().at(-1)]).toEqual([['The cart is empty'], expect.stringMatching(/maxPerHour/)]);
  await vi.advanceTimersByTimeAsync(3_600_001);
  await flush(log.error('Payment timed out'));
  expect(titles()).toEqual(['The cart is empty', 'Payment timed out']);
});

test('known problems send nothing, and stacks are mapped', async () => {
  const first = start();
  await flush(first.log.error('The cart is empty'));
  const mapStacks = async (each) => ({
    ...each,
    error: each.error && { ...each.error, stack: '    at pay (src/pay.ts:1:1)' },
  });
  const { log, alerts } = start({ known: [first.alerts[0].problem.id], mapStacks });
  log.error('The cart is empty');
  await flush(log.error(new Error('no total')));
  expect(alerts.map(({ text }) => text)).toEqual([expect.stringMatching(/no total[^]*src\/pay\.ts/)]);
});

test('an alert that fails is tried again, and causes no other', async () => {
  const send = vi
    .fn()
    .mockRejectedValueOnce(new Error('away'))
    .mockResolvedValueOnce(new Response('', { status: 500 }));
  const { log, told } = start({ send });
  log.error('The cart is empty');
  await vi.advanceTimersByTimeAsync(60_000);
  expect(send.mock.calls.map(([{ subject }]) => subject)).toEqual(Array(3).fill('New problem: The cart is empty'));
  expect(told.messages()).toEqual(['The cart is empty', 'alertSink is failing: Error: away']);
});

test('no text can begin a line or a header, and a cut leaves whole characters', async () => {
  const { sink, alerts } = start();
  const typed = `\r\nProblem: forged\u202e\x1b${'😀'.repeat(5000)}`;
  const error = { name: 'Error', message: typed, stack: typed };
  sink.write(
    record(0, { level: 'error', message: typed, error, fields: { user: typed, release: typed }, session: typed }),
  );
  await sink.flush();
  const [{ subject, text }] = alerts;
  expect([subject.length <= 150, text.match(/^Problem:/gm).length]).toEqual([true, 1]);
  expect(subject + text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}\p{Surrogate}\ufffd]/u);
});

test('in a collector it joins requests, and holds none of them up', async () => {
  capture();
  const send = vi.fn(() => Promise.reject(new Error('away')));
  const { post, collector } = await startCollector({ sinks: [alertSink({ send, wait: 600_000 })] });
  const answers = [await post(lines([0], { released: true })), await post(lines([1], { level: 'error' }))];
  expect([answers.map(({ status }) => status), send.mock.calls]).toEqual([[200, 200], []]);
  await collector.close();
  expect(send.mock.calls[0][0].text).toMatch(/m0\n.*m1\n/);
});

test.each([
  { send: 1 },
  { wait: 0 },
  { maxPerHour: 0 },
  { known: 'abc' },
  { mapStacks: 'maps' },
  { to: 'ann' },
  { state: '' },
  { history: true },
])('refuses %j', (options) => {
  expect(() => alertSink({ send() {}, ...options })).toThrow(
    new RegExp(`hindlog: .*${Object.keys(options)[0]}.* Use `),
  );
});

test('the subject, the user and the story are those of one failure', async () => {
  const { log, alerts } = start();
  log.error('Order 111 lost', { user: 'ann' });
  await vi.advanceTimersByTimeAsync(100);
  await flush(log.error('Order 222 lost', { user: 'bob' }));
  expect(alerts).toMatchObject([{ subject: 'New problem: Order 111 lost', problem: { count: 2 } }]);
  expect(alerts[0].text).toMatch(/^New problem: Order 111 lost[^]*User: ann/);
});

test("the story is the session's last steps, and says how many records came before them", async () => {
  const { sink, alerts } = start();
  const at = (seq, more) => record(seq, { session: 'a', ...more });
  const error = { name: 'Error', message: 'no cart', stack: 'Error: no cart\n    at load (app.js:1:1)' };
  for (const seq of range(0, 600)) sink.write(at(seq));
  sink.write(at(600, { session: 'b', message: 'other tab' }));
  sink.write(at(601, { level: 'error', message: 'first', error }));
  sink.write(at(602, { level: 'error', message: 'second' }));
  await sink.flush();
  const { text } = alerts.find(({ subject }) => subject.endsWith('second'));
  expect(text).toMatch(
    /\n552 earlier records are in the log.\n.*m552.*\n[^]*m599.*\n.*first.* Error: no cart\n.*second.*\n$/,
  );
});

test('a problem that hits many sessions at once is sent with its clues', async () => {
  const { sink, alerts } = start();
  for (const n of range(0, 30))
    for (const each of visit(n, n < 20 ? fail('no stock') : [step('restored'), fail('no date')])) sink.write(each);
  await sink.flush();
  expect(alerts[1].text).toContain('\nClue: 100% had "restored" before (0% elsewhere)\n');
});

test('it groups by the request behind a failure, and says nothing of noise', async () => {
  const { sink, alerts } = start();
  const lost = (request, error) => cases.visit(cases.breadcrumb(request, 'network error'), error);
  const log = [
    ...lost('GET /prices/1', cases.safari('TypeError: Load failed')),
    ...lost('GET /prices/2', cases.chrome('TypeError: Failed to fetch', ['loadPrices@9'])),
    ...lost('PUT /basket', cases.safari('TypeError: Load failed')),
    cases.chrome('Error: no wallet', ['connect@chrome-extension://abc/inpage.js:1:9']),
    { ...cases.thrown('Error: no cache'), page: cases.pageOf('Googlebot/2.1') },
  ];
  for (const each of log) sink.write(each);
  await sink.flush();
  expect(alerts.map(({ subject }) => subject)).toEqual([
    'New problem: TypeError: Load failed (GET /prices/*)',
    'New problem: TypeError: Load failed (PUT /basket)',
  ]);
});
