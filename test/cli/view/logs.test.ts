import { appendFileSync, copyFileSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { followLogs } from '../../../src/cli/view/logs.ts';
import { folderWith } from '../support.ts';

const OLD = 'app.2026-01-31T23-59-59-998Z.log';
const NEWER = 'app.2026-01-31T23-59-59-999Z.log';

function follow(what) {
  vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'], now: Date.now() - 100 });
  onTestFinished(() => void vi.useRealTimers());
  const folder = folderWith({ 'app.log': 'one\n' });
  const at = (name) => join(folder, name);
  const logs = followLogs([at(what)], expect.unreachable);
  onTestFinished(logs.close);
  const read = [];
  return {
    logs,
    at,
    append: (text) => appendFileSync(at('app.log'), text),
    move: (name) => renameSync(at('app.log'), at(name)),
    pack(name) {
      writeFileSync(at(`${name}.gz`), gzipSync(readFileSync(at(name))));
      logs.list();
      rmSync(at(name));
    },
    /** All that a page would have by now, which asks each log only for what it has gained. */
    async readOn() {
      for (const [index, { size }] of logs.list().entries()) {
        read[index] ??= Buffer.alloc(0);
        for await (const chunk of logs.bytes(index, read[index].length, size) ?? [])
          read[index] = Buffer.concat([read[index], chunk]);
      }
      return read.map((bytes) => (bytes[0] === 0x1f ? gunzipSync(bytes) : bytes)).join('');
    },
  };
}

const ROTATIONS = {
  renamed: ({ move }) => move('app.log.1'),
  deleted: ({ at }) => rmSync(at('app.log')),
  'renamed and packed': ({ move, pack }) => (move(OLD), pack(OLD)),
  'copied and emptied': ({ at }) => (copyFileSync(at('app.log'), at('app.log.1')), writeFileSync(at('app.log'), '')),
};

test.each(['.', 'app.log'].flatMap((what) => Object.keys(ROTATIONS).map((how) => [what, how])))(
  'following %s gives each line once when the file is %s',
  async (what, how) => {
    const log = follow(what);
    expect(await log.readOn()).toBe('one\n');
    log.append('two\n');
    ROTATIONS[how](log);
    log.append('three, which is longer than the rest\n');
    expect(await log.readOn()).toBe('one\ntwo\nthree, which is longer than the rest\n');
    vi.advanceTimersByTime(10_000);
    log.append('four\n');
    expect(await log.readOn()).toBe('one\ntwo\nthree, which is longer than the rest\nfour\n');
  },
);

test.each(['.', 'app.log'])('following %s finds a file that came and was rotated between two looks', async (what) => {
  const { append, move, at, readOn } = follow(what);
  move(OLD);
  writeFileSync(at(`${NEWER}.gz`), gzipSync('two\n'));
  append('three\n');
  expect(await readOn()).toBe('one\ntwo\nthree\n');
});

test('a deleted file is let go after five minutes, and a packed one can be read for good', async () => {
  const { logs, at, append, move, pack, readOn } = follow('.');
  move(OLD);
  pack(OLD);
  append('two\n');
  logs.list();
  rmSync(at('app.log'));
  logs.list();
  vi.setSystemTime(Date.now() + 301_000);
  expect(logs.list().map(({ state }) => state)).toEqual(['whole', 'gone']);
  expect(await readOn()).toBe('one\n');
});

test('a line with no end is waited for, and then taken as it is', () => {
  const { logs, append } = follow('app.log');
  append('tw');
  expect(logs.list()).toMatchObject([{ size: 6, state: 'growing' }]);
  vi.setSystemTime(Date.now() + 60_000);
  expect(logs.list()).toMatchObject([{ size: 6, state: 'whole' }]);
});

test('a file that only begins as another does is a log of its own', async () => {
  const { at, readOn } = follow('.');
  writeFileSync(at('other.log'), 'one\ntwo\n');
  vi.setSystemTime(Date.now() + 60_000);
  expect(await readOn()).toBe('one\none\ntwo\n');
});
