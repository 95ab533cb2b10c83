import { spawnSync } from 'node:child_process';
import { closeSync, openSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, folderWith } from '../cli/support.ts';
import { against, summary } from './measure.ts';

const BASELINE = `(async () => {
  let rest = '';
  for await (const text of require('fs').createReadStream(process.argv[1], { encoding: 'utf8', highWaterMark: 2 ** 20 })) {
    const lines = (rest + text).split('\\n');
    rest = lines.pop();
    for (const line of lines) JSON.parse(line);
  }
})();`;
const USAGE = `process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())));`;
const NAMES = ['total', 'coupon', 'avatar', 'profile', 'share', 'search', 'upload', 'invoice'];

/** Rounds of ten records, two of which are one failure and one has a value of its own, in 5,000 sessions. */
function writeLog(path, records) {
  const file = openSync(path, 'w');
  const rounds = records / 10;
  for (let round = 0; round < rounds; round++) {
    const number = Math.floor((round * 5000) / rounds);
    const session = number.toString(16).padStart(16, 'a');
    const fields = { release: `2.${Math.floor(number / 2000)}.0`, user: `u${number % 1800}` };
    const message = `Order ${round} not found`;
    const frames = [number % 50 ? NAMES[round % 8] : 'calendar', 'Ae', 'Re', 'Io', 'e.action', 'o.onclick'].map(
      (name, at) => `\n    at ${name} (http://127.0.0.1/assets/main-${fields.release}.js:15:${28_000 + at * 97})`,
    );
    const error = { name: 'Error', message, stack: `Error: ${message}${frames.join('')}` };
    const page = { url: 'http://127.0.0.1/cart', userAgent: 'Mozilla/5.0 (X11; Linux x86_64) Firefox/140.0' };
    const ids = (at) => ({ task: `${round}${at}`.padStart(32, 'b'), action: `${round}${at}`.padStart(16, 'c') });
    const click = { level: 'debug', message: 'click on body > button#pay', template: 'click on {target}' };
    const lines = [
      ...[0, 1].flatMap((at) => ['started', 'succeeded'].map((status) => ({ message: 'add', ...ids(at), status }))),
      { message: 'ready', fields: { ...fields, order: `o${round}`, system: number % 50 ? 'iso' : 'hebrew' } },
      { message: 'open order', ...ids(2), status: 'started' },
      { ...click, released: true },
      { level: 'debug', message: 'not in cache', ...ids(2), released: true },
      { level: 'error', message: 'open order', ...ids(2), status: 'failed', duration: 0.9, error, page },
      { level: 'error', logger: 'hindlog.uncaught', message: `Unhandled rejection: ${message}`, error, page },
    ].map((more, at) => {
      const [seq, source] = [round * 10 + at, `page-${session}`];
      const record = { time: 1_790_000_000_000 + seq * 9, level: 'info', logger: 'shop', fields, source, seq, session };
      return `${JSON.stringify({ ...record, ...more })}\n`;
    });
    writeSync(file, lines.join(''));
  }
  closeSync(file);
}

/** The CPU time of a whole process, in seconds, and its peak memory in MB. */
function run(...args) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', `data:text/javascript,${encodeURIComponent(USAGE)}`, ...args],
    { encoding: 'utf8', maxBuffer: 2 ** 26 },
  );
  const lines = stderr.trim().split('\n');
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(lines.pop());
  return { status, stdout, said: lines.join(), cpu: (userCPUTime + systemCPUTime) / 1e6, mb: maxRSS / 1024 };
}

test('hindlog problems, and tree with a narrow filter, on a million records', () => {
  const path = join(folderWith(), 'app.jsonl');
  writeLog(path, 1_000_000);
  const rounds = Array.from({ length: 3 }, () => [run('-e', BASELINE, path), run(BIN, 'problems', path)]);
  const [parse, problems] = [0, 1].map((at) => summary(rounds.map((round) => round[at].cpu)).median);
  console.log(
    `${(statSync(path).size / 1e6).toFixed(0)} MB: parse ${parse.toFixed(1)} s, problems ${problems.toFixed(1)} s`,
  );
  console.log(against('problems, in times read-and-parse', problems / parse, '≤', 2));
  expect.soft(problems / parse).toBeLessThanOrEqual(2);

  // The records alone would take five times this heap.
  const small = ['--max-old-space-size=96', BIN];
  const counted = run(...small, 'problems', '--format', 'json', path);
  const listed = JSON.parse(counted.stdout);
  expect(listed.reduce((sum, { count }) => sum + count, 0)).toBe(100_000);
  expect(listed.map(({ clues }) => clues.map(({ text }) => text))).toEqual([
    ...NAMES.map(() => []),
    ['had system = "hebrew"'],
  ]);
  const narrow = run(...small, 'tree', '--level', 'error', '--session', 'aaaaaaaaaaaaa9c4', path);
  expect(narrow.stdout.match(/not in cache/g)).toHaveLength(20);
  console.log(
    `with a heap of 96 MB: problems peaks at ${counted.mb.toFixed(0)} MB, tree at ${narrow.mb.toFixed(0)} MB`,
  );
  expect(run(...small, 'tree', path)).toMatchObject({ status: 1, said: expect.stringContaining('narrower filter') });
});
