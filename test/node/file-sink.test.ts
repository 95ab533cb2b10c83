import { spawnSync } from 'node:child_process';
import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { flush, getLogger, stats } from 'hindlog';
import { fileSink, streamSink } from 'hindlog/node';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { capture, range, record, tick } from '../support/capture.ts';
import { readLogs, seqsIn, tempDir } from './support.ts';

const fill = (sink, from, to) => sink.flush(range(from, to).forEach((seq) => sink.write(record(seq))));

function open(options) {
  const dir = tempDir();
  const path = join(dir, 'app.log');
  return { dir, path, sink: fileSink(path, options) };
}

afterEach(() => vi.restoreAllMocks());

test.each([false, true])('rotates by size and keeps the newest backups, with gzip %s', async (gzip) => {
  const { dir, sink } = open({ maxBytes: 1000, maxBackups: 3, gzip });
  await fill(sink, 0, 100);
  await sink.close();
  const backup = expect.stringMatching(gzip ? /^app\.20.*Z\.log\.gz$/ : /^app\.20.*Z\.log$/);
  expect(readdirSync(dir).sort()).toEqual([backup, backup, backup, 'app.log']);
  const seqs = seqsIn(dir).flat();
  expect(seqs).toEqual(range(100 - seqs.length, 100));
  for (const records of readLogs(dir).slice(0, -1))
    expect(JSON.stringify(records).length - 1).toSatisfy((bytes) => bytes > 880 && bytes <= 1000);
});

test('a record larger than maxBytes gets a file of its own, and files that are not its backups stay', async () => {
  const { dir, sink } = open({ maxBytes: 10, maxBackups: 0 });
  writeFileSync(join(dir, 'app.old.log'), JSON.stringify(record(-1)));
  writeFileSync(join(dir, 'app.2026-99-99T00-00-00-000Z.log'), JSON.stringify(record(-2)));
  await fill(sink, 0, 3);
  await sink.close();
  expect(seqsIn(dir)).toEqual([[-2], [2], [-1]]);
});

test('rotates the file that a link points to, and leaves the link', async () => {
  const [links, dir] = [tempDir(), tempDir()];
  symlinkSync(join(dir, 'real.log'), join(links, 'app.log'));
  const sink = fileSink(join(links, 'app.log'), { maxBytes: 10, maxBackups: 1 });
  await sink.close(await fill(sink, 0, 3));
  expect([seqsIn(dir), seqsIn(links)]).toEqual([[[1], [2]], [[2]]]);
});

test('rotates by time, after a restart too', async () => {
  const day = 86_400_000;
  const { dir, path, sink } = open({ rotateEvery: day });
  const midnight = Math.ceil(Date.now() / day + 2) * day;
  await sink.close(await fill(sink, 0, 1));
  const now = vi.spyOn(Date, 'now');
  const again = fileSink(path, { rotateEvery: day });
  for (const [seq, time] of [midnight - 2, midnight - 1, midnight].entries()) {
    now.mockReturnValue(time);
    await fill(again, seq + 1, seq + 2);
  }
  await again.close();
  expect(seqsIn(dir)).toEqual([[0], [1, 2], [3]]);
});

test.each([
  ['moved', (path) => renameSync(path, `${path}.1`), [[1], [0]]],
  ['deleted', (path) => rmSync(path), [[1]]],
  ['emptied', (path) => truncateSync(path), [[1]]],
])('goes on at its path after the file is %s', async (_, rotate, expected) => {
  const { dir, path, sink } = open();
  await fill(sink, 0, 1);
  rotate(path);
  await sink.close(await fill(sink, 1, 2));
  expect(seqsIn(dir)).toEqual(expected);
});

test('takes a format and a level, and begins a new line after a torn one', async () => {
  const path = join(tempDir(), 'app.log');
  writeFileSync(path, 'tor');
  capture({ sinks: [fileSink(path, { level: 'warn', format: (each) => each.message })] });
  getLogger().info('no');
  getLogger().warn('yes');
  await flush();
  expect(readFileSync(path, 'utf8')).toBe('tor\nyes\n');
});

test.each([
  ['is killed', `log.fatal('last'); process.kill(process.pid, 'SIGKILL')`],
  ['exits', `process.on('exit', () => log.info('last')); process.exit(1)`],
  ['throws', `process.on('uncaughtExceptionMonitor', (error) => log.fatal('last', error)); throw new Error()`],
])('the last records are in the file when the process %s', (_, end) => {
  const dir = tempDir();
  const script = `import { configure, getLogger } from 'hindlog'; import { fileSink } from 'hindlog/node';
    configure({ sinks: [fileSink(process.argv[1])] }); const log = getLogger(); log.info('first'); ${end}`;
  spawnSync(process.execPath, ['--input-type=module', '-e', script, join(dir, 'app.log')]);
  expect(readLogs(dir)).toMatchObject([[{ message: 'first' }, { message: 'last' }]]);
});

test('text of three bytes to a character is written whole, whatever its length', () => {
  const path = join(tempDir(), 'app.log');
  const sink = fileSink(path, { format: ({ message }) => message });
  onTestFinished(() => sink.close());
  const messages = [174_761, 174_762, 174_763, 1].map((length) => '語'.repeat(length));
  for (const message of messages) sink.write(record(0, { level: 'error', message }));
  expect(readFileSync(path, 'utf8') === `${messages.join('\n')}\n`).toBe(true);
});

test('a file that cannot be written is counted and reported once, and tried again', async () => {
  const dir = join(tempDir(), 'logs');
  const told = capture({ sinks: [fileSink(join(dir, 'app.log'))] });
  const before = stats().dropped.sink;
  rmSync(dir, { recursive: true });
  writeFileSync(dir, '');
  range(0, 3).forEach(() => getLogger('app').error('lost'));
  expect(stats().dropped.sink - before).toBe(3);
  expect(told.messages().filter((text) => text !== 'lost')).toEqual([
    expect.stringMatching(/^fileSink dropped.*(ENOTDIR|EEXIST)/),
  ]);
  rmSync(dir);
  getLogger('app').error('kept');
  expect(readLogs(dir)).toMatchObject([[{ message: 'kept' }]]);
});

test.each([
  [{ maxBytes: '1M' }],
  [{ rotateEvery: 0 }],
  [{ maxBackups: -1 }],
  [{ gzip: 1 }],
  [{ format: 'json' }],
  [{ size: 1 }],
])('refuses %j, and makes no file', (options) => {
  const path = join(tempDir(), 'app.log');
  expect(() => fileSink(path, options)).toThrow(new RegExp(`hindlog: .*${Object.keys(options)[0]}.* Use `));
  expect(existsSync(path)).toBe(false);
});

test('a path that cannot be opened is refused with the cause', () => {
  expect(() => fileSink(tempDir())).toThrow(/^hindlog: fileSink\.path cannot be ".+" \(EISDIR\)\. Use a file/);
});

test('a format that returns no text is a counted failure, not a line', async () => {
  const { path, sink } = open({ format: () => {} });
  const told = capture({ sinks: [sink] });
  const before = stats().dropped.sink;
  getLogger('app').error('lost');
  expect([readFileSync(path, 'utf8'), stats().dropped.sink - before]).toEqual(['', 1]);
  expect(told.messages()).toContainEqual(expect.stringMatching(/what fileSink\.format returns cannot be undefined/));
});

test('a stream gets one line a record with no control characters, and flush waits for it', async () => {
  let text = '';
  const stream = new Writable({ write: (chunk, _, done) => setTimeout(() => done(null, (text += chunk)), 5) });
  const sink = streamSink(stream);
  const odd = record(0, { message: 'a\n\u001b[2J\u009b\u2028' });
  sink.write(odd);
  await sink.close();
  expect([JSON.parse(text), /^[ -~]+\n$/.test(text), stream.writableEnded]).toEqual([odd, true, false]);
});

test('a stalled stream holds a bounded amount, a broken one harms nobody, and the lost are counted', async () => {
  let fail;
  const stream = new Writable({ write: (_chunk, _, done) => (fail = done) });
  const told = capture({ sinks: [streamSink(stream, { format: () => 'x'.repeat(2 ** 20) })] });
  const before = stats().dropped.sink;
  range(0, 20).forEach(() => getLogger('app').info('m'));
  expect([stream.writableLength < 9 * 2 ** 20, stats().dropped.sink - before]).toEqual([true, 12]);
  fail(new Error('EPIPE'));
  await flush();
  await tick();
  expect(stats().dropped.sink - before).toBe(20);
  expect(told.messages()).toContainEqual(expect.stringMatching(/^streamSink dropped records/));
});

test('a stalled stream in object mode holds a bounded number of lines', () => {
  capture();
  const stream = new Writable({ objectMode: true, write() {} });
  const sink = streamSink(stream, { format: () => 'x' });
  const before = stats().dropped.sink;
  range(0, 10_100).forEach((seq) => sink.write(record(seq)));
  expect([stream.writableLength, stats().dropped.sink - before]).toEqual([10_001, 99]);
});

test('a loop that never yields leaves no task behind for each line of a synchronous stream', async () => {
  const sink = streamSink(new Writable({ write: (_chunk, _, done) => done() }));
  const nextTick = vi.spyOn(process, 'nextTick');
  range(0, 100).forEach((seq) => sink.write(record(seq)));
  expect(nextTick).toHaveBeenCalledTimes(1);
  await sink.close();
});
