import { chmodSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { replaceFile } from '../../src/node/state/replace-file.ts';
import { stateFile } from '../../src/node/state/state-file.ts';
import { folderWith } from '../cli/support.ts';

const muted = { status: 'muted' };
const [A, B] = ['aaaaaaaaaaaa', 'bbbbbbbbbbbb'];

test('the lock of a process that died is taken over', async () => {
  const folder = folderWith({ '.s.json.lock/dead': '{ "vers' });
  expect(await stateFile(join(folder, 's.json')).change({ [A]: muted })).toEqual({ [A]: muted });
  expect(readdirSync(folder)).toEqual(['s.json']);
});

test('a writer that was taken for dead begins again, and overwrites nothing', async () => {
  const folder = folderWith({ s: 'old' });
  await replaceFile(join(folder, 's'), (text) => {
    if (text === 'old') {
      rmSync(join(folder, '.s.lock'), { recursive: true });
      writeFileSync(join(folder, 's'), 'old, theirs');
    }
    return `${text}, mine`;
  });
  expect(readFileSync(join(folder, 's'), 'utf8')).toBe('old, theirs, mine');
});

test("a link stays a link, and a file keeps its mode and a later release's keys", async () => {
  const theirs = { [B]: { ...muted, by: 'ann' } };
  const folder = folderWith({ real: `\ufeff${JSON.stringify({ version: 1, problems: theirs }, null, '\t')}\r\n` });
  const [real, link] = [join(folder, 'real'), join(folder, 'link')];
  chmodSync(real, 0o660);
  symlinkSync(real, link);
  await stateFile(link).change({ [A]: muted });
  expect(Object.entries(stateFile(real).read())).toEqual([[A, muted], ...Object.entries(theirs)]);
  expect([lstatSync(link).isSymbolicLink(), statSync(real).mode & 0o777]).toEqual([true, 0o660]);
});

test.each([
  ['{ "version": 1, "prob', /JSON/],
  ['{\n<<<<<<< HEAD\n', /merge conflict/],
  ['{ "name": "shop", "version": "1.0.0" }', /not hindlog's/],
  ['null', /not hindlog's/],
  ['{ "version": 2, "problems": {} }', /version 2.*Upgrade/],
  [`{ "version": 1, "problems": { "${A}": { "status": "resolved" } } }`, /"aaaaaaaaaaaa" is damaged/],
])('%j is refused, and left as it is', async (text, message) => {
  const folder = folderWith({ s: text });
  const file = stateFile(join(folder, 's'));
  expect(() => file.read()).toThrow(message);
  await expect(file.change({ [B]: muted })).rejects.toThrow(message);
  expect([readdirSync(folder), readFileSync(file.path, 'utf8')]).toEqual([['s'], text]);
});
