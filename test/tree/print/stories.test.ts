import { buildTasks, createStackMapper, entryFilter, formatLog, LogFileError } from 'hindlog/tree';
import { expect, onTestFinished, test, vi } from 'vitest';
import { range, record } from '../../support/capture.ts';
import { failedJob, format, quickJob, SOURCE_MAP, T0, TASK } from '../support.ts';

const at = (seq, message, more) =>
  record(seq, { time: T0 + seq, message, source: 'page-a', session: 'a', fields: {}, ...more });
const held = { level: 'debug', released: true };
const error = { name: 'Error', message: 'no order', stack: 'Error: no order\n    at open (app.js:1:1)' };
const open = { task: TASK, action: 'x' };
const errors = { filter: entryFilter({ level: 'error' }) };

/** An action fails and takes the release, and then nobody handles its rejection. */
const rejection = () => [
  at(0, 'READY'),
  at(2, 'OPEN', { ...open, status: 'started' }),
  at(4, 'LOST', { logger: 'hindlog.tracking', released: true, fields: { dropped: 9 } }),
  at(1, 'CLICK', held),
  at(3, 'MISS', { ...open, ...held }),
  at(5, 'OPEN', { ...open, status: 'failed', level: 'error', error, duration: 3 }),
  at(6, 'UNHANDLED', { logger: 'hindlog.uncaught', level: 'error', error }),
  at(7, 'LATER', held),
  at(8, 'SLOW', { level: 'warn' }),
];
const said = (text) => text.match(/\b(?!INFO|DEBUG|WARN|ERROR|FATAL)[A-Z]{4,}\b/g)?.join(' ');

test('a failure that passes a filter is printed with its story, which its marker opens', async () => {
  const story = 'LOST CLICK OPEN MISS UNHANDLED';
  const uncaught = { filter: entryFilter({ logger: 'hindlog.uncaught' }) };
  for (const options of [errors, uncaught, { failed: true }])
    expect(said(await format(rejection(), options))).toBe(story);
  expect(said(await format(rejection(), { ...errors, stories: false }))).toBe('OPEN UNHANDLED');
  expect(said(await format(rejection(), { ...errors, format: 'ndjson' }))).toBe('OPEN UNHANDLED');
  expect(said(await format(rejection(), { ...errors, live: true }))).toBe(story);
  expect(said(await format(rejection(), { ...uncaught, live: true }))).toBe(story);
});

test('a crash is filed under the session that died, with the task that it died in', async () => {
  const next = { source: 'page-b', session: 'b' };
  const fields = { session: 'a', source: 'page-a', lastSeen: T0 + 3, released: 1, actions: [open] };
  const log = [
    at(1, 'EXPORT', { ...open, status: 'started' }),
    at(50, 'VISIT', next),
    at(2, 'ALLOCATING', held),
    at(51, 'DIED', { ...next, level: 'fatal', logger: 'hindlog.crash', fields }),
  ];
  const ofSession = async (session) => said(await format(log, { filter: entryFilter({ session }) }));
  expect([await ofSession('a'), await ofSession('b')]).toEqual(['EXPORT ALLOCATING DIED', 'VISIT']);
  expect(said(await format(log))).toBe('EXPORT ALLOCATING DIED VISIT');
  expect(await format(log, errors)).toMatch(/EXPORT ⇒ unfinished[^]*ALLOCATING\n.*\[page-a\] hindlog.crash/);
  const { traceEvents } = JSON.parse(await format(log, { format: 'trace' }));
  const pidOf = (name) => traceEvents.find((event) => event.name === name).pid;
  expect([pidOf('DIED') === pidOf('EXPORT'), pidOf('DIED') === pidOf('VISIT')]).toEqual([true, false]);
});

test('live, an error waits only a moment for its task to end, and the rest continues it', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  let resume;
  async function* feed() {
    yield [at(1, 'CHECKOUT', { ...open, status: 'started' }), at(2, 'DECLINED', { ...open, level: 'error' })];
    await new Promise((resolve) => (resume = resolve));
    yield at(3, 'CHECKOUT', { ...open, status: 'succeeded' });
  }
  const output = formatLog(feed(), { live: true });
  const first = output.next();
  await vi.advanceTimersByTimeAsync(600);
  expect((await first).value).toMatch(/\(unfinished\)\n└── CHECKOUT[^]*DECLINED/);
  resume();
  expect((await output.next()).value).toMatch(/\(continued\)\n└── CHECKOUT ⇒ succeeded.*\n\n$/);
});

test('app-wide fields are printed once for a session, and again when they change', async () => {
  const log = range(0, 12).map((seq) =>
    at(seq, `m${seq}`, { fields: { release: 'r1', user: seq < 8 ? 'ann' : 'bo', ...(seq > 9 && { rows: 5 }) } }),
  );
  const job = quickJob(20).map((each) => ({ ...each, session: 'a', fields: { release: 'r1', user: 'bo', rows: 5 } }));
  expect((await format([...log, ...job])).match(/session.*|(release|user|rows)\W.*/g)).toEqual([
    'session a release="r1" user="ann"',
    'session a release="r1" user="bo"',
    ...['rows=5', 'rows=5', 'rows: 5'],
  ]);
});

test("hindlog's frames and those on a map's ignore list are folded, and the app's line of source is shown", async () => {
  const map = JSON.parse(SOURCE_MAP);
  const maps = {
    'app.js': { ...map, sourcesContent: ['\n\n    widen(9000);'] },
    'vendor.js': { ...map, sources: ['vendor/ui.js'], ignoreList: [0] },
  };
  const mapStacks = createStackMapper((script) => JSON.stringify(maps[script]));
  const ours = 'node_modules/hindlog/dist/core/a.js';
  const stack = ['Error: no', ...['app.js', ours, ours, 'app.js', 'vendor.js'].map((file) => `${file}:1:11`)];
  const log = [at(1, 'm', { error: { name: 'Error', message: 'no', stack: stack.join('\n    at ') } })];
  const linesOf = async (options) =>
    (await format(log, options))
      .split('\n')
      .slice(2, -1)
      .map((line) => line.trim());
  expect(await linesOf({ mapStacks })).toEqual([
    'at src/resize.ts:3:5',
    '> widen(9000);',
    '… 2 frames in hindlog',
    'at src/resize.ts:3:5',
    '… 1 frame in ignored code',
  ]);
  expect(await linesOf({ allFrames: true })).toHaveLength(5);
});

test('a cancelled action is no failure', async () => {
  const log = [
    at(1, 'search', { ...open, status: 'started' }),
    at(2, 'search', { ...open, status: 'failed', cancelled: true, error: { ...error, name: 'AbortError' } }),
  ];
  expect(await format(log)).toMatch(/└── search ⇒ cancelled .*\n {4}└── AbortError: no order\n\n$/);
  expect([buildTasks(log)[0].failed, await format(log, { failed: true })]).toEqual([false, '']);
  expect(['cancelled', 'failed'].map((text) => entryFilter({ text })(log[1]))).toEqual([true, false]);
  expect(await format(log, { format: 'trace' })).toContain('"status":"cancelled"');
  const eliot = await format(log, { format: 'eliot' });
  expect([await format(eliot, { failed: true }), await format(eliot, errors)]).toEqual(['', '']);
  expect(await format(eliot, { format: 'ndjson' })).toContain('"cancelled":true');
});

test('the page is printed once for a failure', async () => {
  const page = { url: 'http://127.0.0.1/cart', userAgent: 'Firefox/140.0', online: false };
  const log = [...failedJob(), at(99, 'm', { level: 'error' })].map((each) =>
    each.level === 'error' ? { ...each, page } : each,
  );
  const line = 'page: http://127.0.0.1/cart Firefox/140.0 online=false';
  expect((await format(log)).match(/page: .*/g)).toEqual([line, line]);
  expect(await format(log, { ignoreFields: ['page'] })).not.toContain('cart');
});

test("a profile's stacks are printed by their share of the time", async () => {
  const stackOf = (...names) => names.map((name) => `    at ${name} (app.js:1:1)`).join('\n');
  const stacks = [
    { ms: 100, stack: stackOf('paint\x1b') },
    { ms: 300, stack: stackOf('sort', 'render') },
  ];
  const log = [
    at(1, 'draw', { ...open, status: 'started' }),
    at(2, 'slow', { ...open, logger: 'hindlog.profile', fields: { stacks } }),
  ];
  expect((await format(log)).split('hindlog.profile: ')[1].replace(/^ {8}/gm, '')).toBe(`slow
    300 ms (75%)
        at sort (app.js:1:1)
        at render (app.js:1:1)
    100 ms (25%)
        at paint\\u001b (app.js:1:1)

`);
});

test('a narrow filter keeps what matches, with an action that began long before, and a wide one is refused', async () => {
  const filler = (from) => range(from, from + 13_000).flatMap((job) => quickJob(job * 2));
  const [ready, start, ...rest] = rejection();
  const log = [ready, start, ...filler(100), ...rest, ...filler(20_000)];
  const small = { maxBytes: 100_000 };
  expect(await format(log, { ...errors, ...small })).toBe(await format(rejection(), errors));
  await expect(format(log, small)).rejects.toThrow(
    new LogFileError('the records to print are more than the limit of 0.1 MB. Use a narrower filter.'),
  );
});

test("a failure whose release was taken by another is printed with it, but not with that one's task", async () => {
  const log = [...rejection(), at(9, 'SECOND', { level: 'error', logger: 'second' }), at(10, 'AFTER', held)];
  expect(said(await format(log, { filter: entryFilter({ logger: 'second' }) }))).toBe('LOST CLICK LATER SECOND');
});

test('an uncaught error is printed with what it released from an open task', async () => {
  const [, start, , , miss, , uncaught] = rejection();
  expect(said(await format([start, miss, uncaught], errors))).toBe('OPEN MISS UNHANDLED');
});
