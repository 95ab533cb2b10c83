import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { alertSink } from 'hindlog/node';
import { expect, test } from 'vitest';
import { stateFile } from '../../src/node/state/state-file.ts';
import { folderWith } from '../cli/support.ts';
import { problemsOf } from '../problems/support.ts';
import { capture, range, record } from '../support/capture.ts';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const START = Date.now() - 30 * DAY;
let seq = 0;

const fails = (time = 0, release = '1.0', message = 'no cart') =>
  record(++seq, { session: `s${seq}`, time: START + time, level: 'error', message, fields: { release } });
const burst = (count, time, release) => range(0, count).map((n) => fails(time + n, release));
const ID = problemsOf([fails()])[0].id;
const resolved = (release, time = 0) => ({ status: 'resolved', release, time: new Date(START + time).toISOString() });

function team() {
  const told = capture();
  const folder = folderWith();
  const state = join(folder, 'team.json');
  const alerts = [];
  /** Each call is a process of its own. Gives the kinds of alert that it sent. */
  async function run(records, options) {
    const before = alerts.length;
    const sink = alertSink({ state, send: (alert) => void alerts.push(alert), ...options });
    for (const each of records) sink.write(each);
    await sink.close();
    return alerts.slice(before).map(({ kind }) => kind);
  }
  return { folder, state, alerts, told, run, mark: (mark, id = ID) => stateFile(state).change({ [id]: mark }) };
}

test('once for a new problem and once for each regression, whatever the restarts', async () => {
  const { folder, alerts, run, mark } = team();
  expect([await run([fails()]), await run([fails(1)])]).toEqual([['new'], []]);
  await mark(resolved('1.1'));
  expect(await run([fails(2, '1.0'), fails(3, '1.1')])).toEqual([]);
  expect(await run([fails(4, '1.2'), ...burst(15, 5, '1.1')])).toEqual(['regressed']);
  expect(alerts[1]).toMatchObject({
    subject: 'Regression: no cart',
    problem: { id: ID, status: 'regressed' },
    text: expect.stringContaining('Release: 1.2'),
  });
  expect(await run([fails(30, '1.3')])).toEqual([]);
  await mark(resolved('1.3', 30));
  expect([await run([fails(40, '1.4')]), await run([fails(50, '1.4')])]).toEqual([['regressed'], []]);
  expect(readdirSync(folder).sort()).toEqual(['team.alerts.json', 'team.json']);
});

test.each([
  ['muted', { status: 'muted' }],
  ['resolved, in old tabs', resolved('1.0')],
])('never while it is %s, and it is not new once reopened', async (_, given) => {
  const { run, mark } = team();
  await mark(given);
  expect([await run([fails()]), await run(burst(100, HOUR))]).toEqual([[], []]);
  await mark(null);
  expect(await run([fails(2 * HOUR)])).toEqual([]);
});

test('a muted problem is known by one message, though it took several to group it', async () => {
  const { run, mark } = team();
  const missing = (name) => fails(0, '1.0', `the shelf for ${name} is empty`);
  const [{ id }, other] = problemsOf(['tea', 'jam', 'rye', 'oil'].map(missing));
  expect([other, problemsOf([missing('egg')])[0].id === id]).toEqual([undefined, false]);
  await mark({ status: 'muted' }, id);
  expect(await run([missing('egg')])).toEqual([]);
});

test('once for a sharp rise, however far it climbs, and again for a later one', async () => {
  const { alerts, run } = team();
  expect(await run(range(0, 36).map((n) => fails(n * 5 * MINUTE)))).toEqual(['new']);
  expect(await run(burst(19, 4 * HOUR))).toEqual([]);
  expect(await run(burst(11, 4 * HOUR + MINUTE))).toEqual(['rising']);
  expect(alerts[1].text).toMatch(
    /^Sharp rise: no cart\n[^]*Failures: 30 within 10 minutes, against a usual peak of 2\n/,
  );
  expect([await run(burst(10, 4 * HOUR + 2 * MINUTE)), await run(burst(300, 5 * HOUR))]).toEqual([[], []]);
  expect(await run(burst(300, 14 * DAY))).toEqual(['rising']);
});

test('a flood at first, a Monday morning and a backlog that comes at once are no rise', async () => {
  const { run } = team();
  expect([await run([fails()]), await run(burst(50, MINUTE))]).toEqual([['new'], []]);
  expect(await run(burst(80, 3 * DAY))).toEqual([]);
  expect(await run(range(0, 600).map((n) => fails(4 * DAY + n * MINUTE)))).toEqual([]);
});

test.each([() => Promise.reject(new Error('away')), () => new Response('', { status: 503 })])(
  'an alert that never arrived is sent after a restart',
  async (send) => {
    const { run } = team();
    await run([fails()], { send });
    expect([await run([fails(1)]), await run([fails(2)])]).toEqual([['new'], []]);
  },
);

test('a running sink sees a change of status, and keeps the last one while the file is damaged', async () => {
  const { state, told, alerts, mark } = team();
  const sink = alertSink({ state, send: (alert) => void alerts.push(alert) });
  const write = (each) => (sink.write(each), sink.flush());
  await write(fails());
  await mark(resolved('1.0'));
  await write(fails(1));
  writeFileSync(state, '<<<<<<< HEAD\n');
  await write(fails(2, '1.1'));
  expect(alerts.map(({ kind }) => kind)).toEqual(['new', 'regressed']);
  expect(told.messages()).toEqual([expect.stringMatching(/^alertSink goes by .*merge conflict/)]);
});

test('a damaged history is reported, and costs no alert', async () => {
  const { folder, told, run } = team();
  const history = join(folder, 'sent.json');
  writeFileSync(history, '{');
  expect(await run([fails()], { history })).toEqual(['new']);
  expect(told.messages()[0]).toMatch(/^alertSink may repeat .*sent\.json/);
});

test('without a path it writes no file', async () => {
  expect(await team().run([fails()], { state: undefined })).toEqual(['new']);
  expect(existsSync('hindlog-problems.alerts.json')).toBe(false);
});
