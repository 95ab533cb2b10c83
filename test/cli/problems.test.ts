import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fail, step, visit } from '../problems/clues/support.ts';
import { crashOf, failure, uncaught } from '../problems/support.ts';
import { eliotTask, failedJob, ndjson, quickJob, SOURCE_MAP, T0 } from '../tree/support.ts';
import { folderWith, hindlog, launch } from './support.ts';

const fields = { release: '1.0', user: 7 };
const page = { url: 'http://127.0.0.1/', userAgent: 'Firefox/140.0' };
const job = (session, time) =>
  [...failedJob({ time }), uncaught(failedJob().at(-1).error, { time: time + 41, source: 'page-1', seq: 9, page })].map(
    (each) => ({ ...each, session, source: each.source + session, task: each.task && session, fields }),
  );

const logs = () =>
  folderWith({
    'logs/app.2026-01-01.jsonl.gz': gzipSync(ndjson(job('first', T0))),
    'logs/app.jsonl': ndjson([
      ...job('second', T0 + 60_000),
      ...quickJob(100),
      failure({ message: '\x1b[2J\x9b\nFORGED', fields: { release: '\x1b[2J' } }),
    ]),
    'dist/app.js.map': SOURCE_MAP,
  });
const problems = (cwd, flags) => hindlog(cwd, 'problems', ...flags.split(' '));

test('lists the problems in a folder, as text and as JSON, and an id leads to a story', async () => {
  const cwd = logs();
  const run = (flags) => problems(cwd, `logs --source-maps dist ${flags}`);
  const [json, text] = await Promise.all([run('--format json'), run('--ascii')]);
  const [first, second] = JSON.parse(json.stdout);
  expect(first).toEqual({
    id: expect.stringMatching(/^[\da-f]{12}$/),
    title: 'RangeError: too wide',
    ...{ count: 2, sessions: 2, users: 1, releases: { '1.0': 2 }, browsers: { Firefox: 2 } },
    ...{ firstSeen: T0 + 38, lastSeen: T0 + 60_038 },
    ...{ location: 'resize (src/resize.ts:3)', highlights: [], clues: [], status: 'open' },
  });
  expect(second.count).toBe(1);
  expect(text.stdout).toContain(`2 problems from 3 failures between 2026-01-02 03:04:04Z and 2026-01-02 03:05:05Z

${first.id}  RangeError: too wide
    2 failures, 1 user, 2 sessions
    in        resize (src/resize.ts:3)
    seen      @______________________@  2026-01-02 03:04:05Z to 2026-01-02 03:05:05Z
    releases  1.0 (2)
    browsers  Firefox (2)
`);
  // eslint-disable-next-line no-control-regex
  expect(json.stdout + text.stdout).not.toMatch(/[\x1b\x9b]|^FORGED/m);

  const story = await run(`--story ${first.id.slice(0, 5)} --occurrence 2`);
  expect(story.stdout).toMatch(/session first[^]*ready[^]*sending[^]*header read[^]*resize.ts:3:5[^]*Uncaught/);
  expect(story.stdout).not.toMatch(/second|quick/);
});

test("takes tree's filters, a pipe and Eliot's logs", async () => {
  const cwd = logs();
  const piped = launch(cwd, ['problems', '--format', 'json', '--failed']);
  piped.child.stdin.end(ndjson([...eliotTask('u', 'failed'), crashOf('dead')]));
  const [late, none, calm] = await Promise.all([
    problems(cwd, 'logs --start 2026-01-02T03:05 --format json'),
    problems(cwd, 'logs --start 1h --format json'),
    problems(cwd, 'logs --logger shop'),
  ]);
  expect(JSON.parse((await piped.done).stdout)).toMatchObject([{ title: 'E: r', count: 1 }]);
  expect(JSON.parse(late.stdout)).toMatchObject([{ count: 1, firstSeen: T0 + 60_038 }]);
  expect([JSON.parse(none.stdout), none.stderr]).toEqual([[], 'hindlog problems: 0 of 23 records matched.\n']);
  expect(calm).toEqual({ code: 0, stdout: 'No failures matched among 23 records.\n', stderr: '' });
});

test.each([
  ['logs --story zz', 'no problem has that id'],
  ['--story a', 'a pipe does not allow'],
  ['logs --format ndjson', 'Use text, json.'],
])('refuses %s', async (flags, message) => {
  expect(await problems(logs(), flags)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('a story has what was shown, folds other tasks and failures, and counts what it cuts', async () => {
  const at = (seq, more) => failure({ session: 'a', seq, time: T0 + seq, level: 'info', message: `m${seq}`, ...more });
  const error = { name: 'Error', message: 'no cart', stack: 'Error: no cart\n    at load (app.js:1:1)' };
  const task = { task: 'abc', action: 'x', message: 'load' };
  const log = [
    ...Array.from({ length: 510 }, (_, seq) => at(seq)),
    at(600, { ...task, status: 'started', fields: { id: 4 } }),
    at(601, { ...task, message: 'inside' }),
    at(602, { ...task, status: 'failed', level: 'error', duration: 2, error }),
    at(603, { level: 'error', message: 'no total' }),
  ];
  const cwd = folderWith({ 'a.jsonl': ndjson(log) });
  const { id } = JSON.parse((await problems(cwd, 'a.jsonl --format json')).stdout).find(
    ({ title }) => title === 'no total',
  );
  const { stdout } = await problems(cwd, `a.jsonl --story ${id}`);
  expect(stdout).toMatch(/\n… 11 earlier records left out: a story has at most 500 steps.\n.* m11\n/);
  expect(stdout).toMatch(/m509\n.*load failed in 2.0 ms id=4 Error: no cart \(3 records of task abc\)\n.*no total\n$/);
});

test('clues are printed under their problem, as text', async () => {
  const ours = [step('restored \x1b{id}', { system: 'hebrew' }), fail('no date')];
  const log = Array.from({ length: 30 }, (_, n) => visit(n, n < 10 ? ours : fail('no stock'))).flat();
  const { stdout } = await problems(folderWith({ 'a.jsonl': ndjson(log) }), 'a.jsonl');
  expect(stdout).toContain(`
    clues     100% had "restored \\u001b{id}" before (0% elsewhere)
              100% had system = "hebrew" (0% elsewhere)
`);
});
