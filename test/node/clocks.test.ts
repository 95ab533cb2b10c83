// test/browser/wrong-clock.test.ts has real pages and earlier releases.
import { expect, onTestFinished, test, vi } from 'vitest';
import { startReceiver } from '../http/receiver.ts';
import { range } from '../support/capture.ts';
import { lines, readLogs, startCollector } from './support.ts';

const [SECOND, DAY] = [1000, 86_400_000];
const YEARS = 3 * 365 * DAY;
const NOW = Date.UTC(2026, 5, 1);

async function start(options) {
  const clock = vi.spyOn(Date, 'now').mockReturnValue(NOW);
  onTestFinished(() => clock.mockRestore());
  const { dir, post } = await startCollector(options);
  return {
    post,
    send: (sent, body) => post(body, { accept: `*/*;q=1;clock=${sent}` }),
    stored: () => readLogs(dir).flat(),
  };
}

test.each([
  ['three years ahead', YEARS, 5 * SECOND],
  ['three years behind', -YEARS, 5 * SECOND],
  ['before 1970', -NOW - DAY, 0],
  ['an hour ahead, with a record from two days ago', 3600 * SECOND, 2 * DAY],
])('a clock that is %s is corrected, and its time kept', async (_, error, age) => {
  const { send, stored } = await start();
  await send(NOW + error - 300, lines([0], { time: NOW + error - age }));
  expect(stored()).toMatchObject([{ time: NOW - age, deviceTime: NOW + error - age }]);
});

test('a right clock changes nothing, though the record is two days late and the request slow', async () => {
  const { send, stored } = await start();
  const body = lines([0], { time: NOW - 2 * DAY });
  await send(NOW - 20 * SECOND, body);
  expect(stored()).toEqual([JSON.parse(body)]);
});

test.each([undefined, '*/*', '*/*;q=1;clock=', '*/*;q=1;clock=1e9', `*/*;q=1;clock=${'9'.repeat(400)}`])(
  'Accept: %.30s changes nothing',
  async (accept) => {
    const { post, stored } = await start();
    const body = lines([0], { time: NOW + YEARS });
    await post(body, accept && { accept });
    expect(stored()).toEqual([JSON.parse(body)]);
  },
);

test("a session's page and workers keep their gaps, however long each request takes", async () => {
  const { send, stored } = await start();
  // Half a minute is where rounding turns.
  const ahead = NOW + YEARS + 30 * SECOND;
  for (const [seq, delay] of [-200, 900, 10, 8000, -50].entries())
    await send(ahead - delay, lines([seq], { time: ahead - 9000 + seq, session: 's', source: `thread-${seq % 2}` }));
  const times = stored().map(({ time }) => time);
  expect(times.map((time) => time - times[0])).toEqual(range(0, 5));
});

test('what was logged before the clock was put right is not left in the future', async () => {
  const { send, stored } = await start();
  await send(NOW, lines([0], { time: NOW + YEARS }) + lines([1], { time: NOW }));
  expect(stored().map(({ time, deviceTime }) => [time, deviceTime])).toEqual([
    [NOW, NOW + YEARS],
    [NOW, undefined],
  ]);
});

test("a crash report's times move with it, and an app's fields do not", async () => {
  const { send, stored } = await start();
  const time = NOW + YEARS;
  const fields = { lastSeen: time - 10, actions: [{ type: 'pay', time: time - 20 }, null] };
  await send(time, lines([0], { time, logger: 'hindlog.crash', fields }) + lines([1], { time, fields }));
  expect(stored().map((each) => each.fields)).toEqual([
    { lastSeen: NOW - 10, actions: [{ type: 'pay', time: NOW - 20 }, null] },
    fields,
  ]);
});

test('a repeat is one whatever the clock says, and the earliest time is still a time', async () => {
  const { send, stored } = await start();
  await send(NOW + YEARS, lines([0], { time: -8.64e15 }));
  await send(NOW, lines([0]));
  expect(stored()).toMatchObject([{ time: -8.64e15 }]);
});

test('through a relay, a record is corrected once', async () => {
  const last = await startCollector();
  const { send } = await start({ relay: { url: last.url } });
  await send(NOW + YEARS, lines([0], { time: NOW + YEARS }));
  expect(readLogs(last.dir)).toMatchObject([[{ time: NOW, deviceTime: NOW + YEARS }]]);
});

test.each([
  ['otlp', `"timeUnixNano":"${NOW}000000"`],
  ['elasticsearch', '"@timestamp":"2026-06-01T00:00:00.000Z"'],
  ['clickhouse', `{"time":${NOW / 1000},`],
])('a relay sends both times as %s', async (format, time) => {
  const backend = await startReceiver(() => (format === 'elasticsearch' ? { body: { errors: false } } : 200));
  const { send } = await start({ relay: { url: backend.url, format } });
  await send(NOW + YEARS, lines([0], { time: NOW + YEARS }));
  expect(backend.requests[0].text).toContain(time);
  expect(backend.requests[0].text).toMatch(new RegExp(`deviceTime.{2,30}${NOW + YEARS}`));
});
