import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { chrome, pageOf, thrown } from '../problems/cases.ts';
import { folderWith, hindlog } from './support.ts';

const FOLDER = '../shared/grouping';
const isHere = existsSync(FOLDER);
if (!isHere) console.log(`${FOLDER} is missing, so its logs are left out.`);
const kinds = isHere ? Object.entries(JSON.parse(readFileSync(`${FOLDER}/expected.json`, 'utf8'))) : [];

for (const [kind, { counts, sourceMaps, first = {}, titles = [], noTitle = '^$', warning = '' }] of kinds) {
  test(`groups the log of the kind ${kind}`, async () => {
    const maps = sourceMaps ? ['--source-maps', sourceMaps] : [];
    const { stdout, stderr } = await hindlog(FOLDER, 'problems', `${kind}.jsonl`, '--format', 'json', ...maps);
    const problems = JSON.parse(stdout);
    expect(problems.map(({ count }) => count)).toEqual(counts);
    expect(problems[0]).toMatchObject(first);
    for (const [at, { title }] of problems.entries()) {
      for (const pattern of titles[at] ?? []) expect(title.split('\n')[0]).toMatch(new RegExp(pattern, 'i'));
      expect(title).not.toMatch(new RegExp(noTitle));
    }
    expect(stderr).toContain(warning);
  });
}

test('says how much noise it left out, and lists it with --all', async () => {
  const records = [
    thrown('Error: no stock'),
    chrome('Error: no wallet', ['connect@chrome-extension://abc/inpage.js:1:9']),
    { ...thrown('Error: no cache'), page: pageOf('Googlebot/2.1') },
  ];
  const cwd = folderWith({ 'a.jsonl': records.map((record) => `${JSON.stringify(record)}\n`).join('') });
  const run = (...flags) => hindlog(cwd, 'problems', 'a.jsonl', ...flags);
  const [plain, json, all] = [await run(), await run('--format', 'json'), await run('--all')];
  const told = 'Left out: 1 failure of browser extensions and 1 of crawlers. Add --all';
  expect(plain.stdout).toContain(told);
  expect(plain.stdout).not.toMatch(/wallet|cache/);
  expect([JSON.parse(json.stdout).length, json.stderr]).toEqual([1, expect.stringContaining(told)]);
  expect(all.stdout).toMatch(/no wallet\n.*\[noise: extension\]/);
  const id = /(\w+) {2}Error: no cache\n.*\[noise: crawler\]/.exec(all.stdout)[1];
  expect((await run('--story', id)).stdout).toContain('no cache');
});
