import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { isRecord } from '../../src/core/internal.ts';
import { capture, collector as keeper, SEEDED } from '../support/capture.ts';
import { lines, readLogs, startCollector } from './support.ts';

const NOW = 1_800_000_000_000;
const TYPE = { 'content-type': 'application/reports+json' };
const ACTIONS = [{ type: 'export', task: 'a'.repeat(32), action: 'b'.repeat(16) }];
const STORED = { session: 'c'.repeat(16), source: 'page-1', release: '2.3.0', actions: JSON.stringify(ACTIONS) };
const URL = 'https://ann:pw@shop.example.com/cart?coupon=SECRET#top';
const report = (body, more) => ({ type: 'crash', age: 1500, url: URL, user_agent: 'Chrome/156', body, ...more });

async function start(options) {
  const now = vi.spyOn(Date, 'now').mockReturnValue(NOW);
  onTestFinished(() => now.mockRestore());
  const sink = keeper();
  const started = await startCollector({ sinks: [sink], ...options });
  const send = (...reports) => started.postWeb(JSON.stringify(reports), TYPE);
  return { ...started, now, send, records: sink.records };
}

test("a browser's crash report becomes a fatal record with what the page stored", async () => {
  const { post, dir } = await start({ file: {} });
  const body = {
    reason: 'oom',
    visibility_state: 'hidden',
    is_top_level: true,
    crash_report_api: { ...STORED, a: 'b' },
  };
  expect((await post(JSON.stringify([report(body)], null, 2), TYPE)).status).toBe(200);
  expect(readLogs(dir).flat()).toEqual([
    {
      ...{ time: NOW - 1500, level: 'fatal', logger: 'hindlog.crash', message: 'The page crashed (oom) during export' },
      fields: { ...STORED, actions: ACTIONS, reason: 'oom', visibility: 'hidden', topLevel: true },
      page: { url: 'https://shop.example.com/cart', userAgent: 'Chrome/156' },
      ...{ session: STORED.session, source: expect.stringMatching(/^report-\w{16}$/), seq: 0 },
    },
  ]);
});

test('a report that is sent again is dropped, also after a restart', async () => {
  const { send, now, dir } = await start({ file: {} });
  const body = { reason: 'oom', crash_report_api: STORED };
  await send(report(body), report({ ...body, crash_report_api: { session: 'other' } }));
  now.mockReturnValue(NOW + 600_000);
  const { post } = await startCollector({}, dir);
  expect((await post(JSON.stringify([report(body, { age: 9 })]), TYPE)).text).toBe('0 stored, 1 repeats\n');
  expect(readLogs(dir).flat()).toHaveLength(2);
});

test('crashes with no session are told apart by their times', async () => {
  const { send, now, records } = await start();
  await send(report({}, { age: 1 }));
  now.mockReturnValue(NOW + 60_400);
  await send(report({}, { age: 60_000 }), report({}, { age: 1 }));
  expect(records.map(({ time, message }) => [time - NOW, message])).toEqual([
    [-1, 'The page crashed'],
    [60_399, 'The page crashed'],
  ]);
});

test('other reports are warnings, once each, with no query, secret or piece of the page', async () => {
  const { send, records } = await start();
  const csp = {
    blockedURL: 'https://cdn.example.com/a.js?k=SECRET',
    lineNumber: 3,
    sample: 'SECRET',
    originalPolicy: 'SECRET',
  };
  const stack = `    at spin (${URL}:10:5)\n    at ${URL}:20:1`;
  const reports = [
    report(csp, { type: 'csp-violation' }),
    report({ message: `See ${URL} with password=SECRET` }, { type: 'deprecation' }),
    report({ reason: 'unresponsive', stack, crash_report_api: { session: 's' } }),
  ];
  await send(...reports);
  expect((await send(...reports)).text).toBe('0 stored, 3 repeats\n');
  expect(records).toMatchObject([
    {
      level: 'warn',
      logger: 'hindlog.report',
      fields: { type: 'csp-violation', blockedURL: 'https://cdn.example.com/a.js', lineNumber: 3 },
    },
    { level: 'warn', message: 'The browser sent a report: deprecation' },
    {
      fields: { stack: '    at spin (https://shop.example.com/cart:10:5)\n    at https://shop.example.com/cart:20:1' },
    },
  ]);
  expect(JSON.stringify(records)).not.toContain('SECRET');
});

test('whatever a report holds, the record is valid and small', async () => {
  const { send, records } = await start({ maxRate: 1e6 });
  const long = 'x\ud83d'.repeat(6000);
  const value = fc.oneof(
    fc.jsonValue(),
    fc.json(),
    fc.constant(long),
    fc.constant(JSON.stringify([null, { type: long }])),
  );
  const keys = (...names) => Object.fromEntries(names.map((name) => [name, value]));
  const stored = fc.oneof(value, fc.record(keys('session', 'source', 'release', 'actions')));
  const body = fc.oneof(value, fc.record({ ...keys('reason', 'stack'), crash_report_api: stored }));
  const reports = fc.record({ type: fc.constantFrom('crash', long), body, ...keys('age', 'url', 'user_agent') });
  await fc.assert(
    fc.asyncProperty(reports, async (each) => void expect((await send(each)).status).toBe(200)),
    { ...SEEDED, numRuns: 40 },
  );
  const isSound = (record, text = JSON.stringify(record)) =>
    isRecord(record) && text.length < 20_000 && !/[^\\]\\ud83d/.test(text);
  expect(records.length).toBeGreaterThan(20);
  expect(records.findIndex((record) => !isSound(record))).toBe(-1);
});

test.each([
  ['{}', 400],
  ['[1]', 400],
  ['[{"type":"crash"', 400],
  ['[\n'.repeat(200), 400],
  [JSON.stringify(Array(201).fill({ type: 'crash' })), 413],
])('refuses body %#', async (body, status) => {
  capture();
  const { postWeb, records } = await start();
  expect([(await postWeb(body, TYPE)).status, records]).toEqual([status, []]);
});

test('a report gives the token in its address, which records cannot, and keeps to the origins', async () => {
  capture();
  const origin = 'https://shop.example.com';
  const { post, records } = await start({ token: 'a+b/c', origins: [origin] });
  const body = JSON.stringify([report({})]);
  const preflight = await post(undefined, { origin, 'access-control-request-headers': 'content-type' }, 'OPTIONS');
  expect(preflight.headers).toMatchObject({
    'access-control-allow-origin': origin,
    'access-control-allow-headers': 'content-type',
  });
  const answers = [
    await post(body, TYPE),
    await post(body, TYPE, 'POST', '?token=wrong'),
    await post(lines([0]), {}, 'POST', '?token=a+b/c'),
    await post(body, { ...TYPE, origin: 'https://example.com' }, 'POST', '?token=a+b/c'),
    await post(body, { ...TYPE, origin }, 'POST', '?token=a+b/c'),
    await post(body, TYPE, 'POST', '?a=1&token=a%2Bb%2Fc'),
  ];
  expect([answers.map(({ status }) => status), records.length]).toEqual([[401, 401, 401, 403, 200, 200], 1]);
  expect(answers[0].text).toMatch(/query parameter "token" .* Reporting-Endpoints/);
});
