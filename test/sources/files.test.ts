import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { pruneBackups } from '../../src/node/files/backups.ts';
import { readLog } from '../../src/read/read.ts';
import { askProblems, askStory } from '../../src/sources/ask.ts';
import { indexedSource, scanningSource } from '../../src/sources/files/file-source.ts';
import { indexPathOf } from '../../src/sources/files/index-path.ts';
import { folderWith, hindlog } from '../cli/support.ts';
import { parseLines } from '../http/receiver.ts';
import { jsonLines, timeAt, visit, writeMonth } from './support.ts';

function setUp() {
  const folder = folderWith();
  const paths = writeMonth(folder, 20_000, 4);
  const [reads, warnings] = [[], []];
  const files = {
    paths: () => paths,
    warn: (message) => warnings.push(message),
    read(path, warn) {
      reads.push(basename(path));
      return readLog(fs.createReadStream(path), { name: path, onProblem: ({ message }) => warn(message, false) });
    },
  };
  async function listFrom(source, span = {}) {
    const filter = span.start && (({ time }) => time >= span.start);
    const answer = await askProblems(source, { span, filter, isNarrowed: false });
    await answer.addClues();
    return answer.list(false);
  }
  /** Asks as a new command would, checks the answer against a reading of every record, and says which files it read. */
  async function ask({ version = '1', span } = {}) {
    const expected = await listFrom(scanningSource(files), span);
    reads.length = warnings.length = 0;
    const list = await listFrom(indexedSource(files, version), span);
    expect(list).toEqual(expected);
    return { list, read: reads.slice() };
  }
  return { folder, paths, files, reads, warnings, ask };
}

test('files are read once, and then their indexes give the same problems and clues', async () => {
  const { paths, ask } = setUp();
  const { list, read } = await ask();
  expect(read).toHaveLength(4);
  expect(list.problems).toHaveLength(8);
  expect(list.problems.flatMap(({ clues }) => clues.map(({ text }) => text))).toEqual(['had system = "hebrew"']);
  expect((await ask()).read).toEqual([]);
  for (const path of paths) expect(fs.statSync(indexPathOf(path)).size).toBeLessThan(fs.statSync(path).size / 10);
});

test('a span of time has its own failures, and the releases and the end of the whole log', async () => {
  const { ask } = setUp();
  await ask();
  const { list, read } = await ask({ span: { start: Date.parse(timeAt(0.9)) } });
  expect(read).toEqual([]);
  expect(list.problems.reduce((sum, { count }) => sum + count, 0)).toBe(20);
  expect(list.releases).toEqual(['2.0.0', '2.1.0', '2.2.0']);
});

const rewrite = (path, change) => fs.writeFileSync(path, change(fs.readFileSync(path)));
const eachLine = (change) => (bytes) => String(bytes).replace(/.+/g, change);

test.for([
  ['JSON Lines', 0, (bytes) => bytes],
  ['gzip', 0, gzipSync],
  ['an indented list', 2, (bytes) => JSON.stringify(parseLines(String(bytes)), null, 2)],
  ["Docker's lines", 2, eachLine((line) => JSON.stringify({ log: `${line}\n`, stream: 'stdout' }))],
  ['UTF-16', 2, (bytes) => Buffer.from(`\ufeff${bytes}`, 'utf16le')],
])('a story in %s takes parsing %i files, of the 2 that have its session', async ([, parsed, change]) => {
  const { files, paths, reads, ask } = setUp();
  for (const path of paths) rewrite(path, change);
  await ask();
  const failure = visit(100, 400).at(-1);
  const expected = await askStory(scanningSource(files), failure);
  reads.length = 0;
  expect(await askStory(indexedSource(files, '1'), failure)).toEqual(expected);
  expect(expected.steps[0].record.message).toBe('ready');
  expect(reads).toEqual(paths.slice(0, parsed).map((path) => basename(path)));
});

test.for(
  Object.entries({
    'index is missing': (path) => fs.rmSync(indexPathOf(path)),
    'index is empty': (path) => fs.truncateSync(indexPathOf(path)),
    'index is cut': (path) => fs.truncateSync(indexPathOf(path), 500),
    'index has one wrong bit': (path) => rewrite(indexPathOf(path), (bytes) => ((bytes[900] ^= 1), bytes)),
    "index is another file's": (path, other) => fs.copyFileSync(indexPathOf(other), indexPathOf(path)),
    'end has grown': (path) => fs.appendFileSync(path, jsonLines(visit(9000, 9001))),
    'text has changed, with the same size and time': (path) => {
      const { atime, mtime } = fs.statSync(path);
      rewrite(path, (bytes) => String(bytes).replaceAll('at coupon', 'at points'));
      fs.utimesSync(path, atime, mtime);
    },
  }),
)('a file whose %s is read again, once', async ([, spoil]) => {
  const { paths, ask } = setUp();
  await ask();
  spoil(paths[1], paths[2]);
  expect((await ask()).read).toEqual([basename(paths[1])]);
  expect((await ask()).read).toEqual([]);
});

test("another version's indexes are not used", async () => {
  const { ask } = setUp();
  await ask();
  expect((await ask({ version: '2' })).read).toHaveLength(4);
});

test('where no index can be written, the files are read each time and nothing is left behind', async () => {
  const { folder, paths, warnings, ask } = setUp();
  for (const path of paths) fs.mkdirSync(indexPathOf(path));
  await ask();
  expect((await ask()).read).toHaveLength(4);
  expect([fs.readdirSync(folder).length, warnings]).toEqual([8, []]);
});

test('a read-only folder is left as it is', async () => {
  const { folder, ask } = setUp();
  fs.chmodSync(folder, 0o555);
  await ask().finally(() => fs.chmodSync(folder, 0o755));
  expect(fs.readdirSync(folder)).toHaveLength(4);
});

test('what is wrong with a file is told each time', async () => {
  const { paths, warnings, ask } = setUp();
  fs.appendFileSync(paths[0], 'half a li\n');
  await ask();
  const first = warnings.slice();
  expect(first).toEqual([expect.stringContaining('skipped')]);
  expect([(await ask()).read, warnings]).toEqual([[], first]);
});

test('an index is as private as its log, and goes when rotation deletes that', async () => {
  const { folder, paths, ask } = setUp();
  fs.chmodSync(paths[0], 0o600);
  await ask();
  expect(fs.statSync(indexPathOf(paths[0])).mode & 0o777).toBe(0o600);
  await pruneBackups(join(folder, 'app.jsonl'), { maxBackups: 2, maxAge: Infinity, gzip: false }, () => {});
  expect(paths.map((path) => fs.existsSync(indexPathOf(path)))).toEqual([false, true, true, true]);
});

test('hindlog problems prints the same for a folder, twice, as for its records in one file', async () => {
  const { folder, paths } = setUp();
  const other = folderWith({ 'all.jsonl': paths.map((path) => fs.readFileSync(path, 'utf8')).join('') });
  const [{ id }] = JSON.parse((await hindlog(other, 'problems', 'all.jsonl', '--format=json')).stdout);
  for (const flags of [[], ['--story', id], ['--start', timeAt(0.5), '--end', timeAt(0.8)], ['--logger=hindlog']]) {
    const expected = await hindlog(other, 'problems', 'all.jsonl', ...flags);
    expect(expected).toMatchObject({ code: 0, stderr: '' });
    expect(await hindlog(folder, 'problems', '.', ...flags)).toEqual(expected);
  }
  expect(paths.every((path) => fs.existsSync(indexPathOf(path)))).toBe(true);
  expect(fs.readdirSync(other)).toEqual(['all.jsonl']);
}, 60_000);
