import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failure, problemsOf } from '../problems/support.ts';
import { ndjson } from '../tree/support.ts';
import { folderWith, hindlog } from './support.ts';

const fails = (message, release) => failure({ message, fields: { release, fingerprint: message } });
const idOf = (message) => problemsOf([fails(message)])[0].id;
const [CART, PAY, MAP] = ['cart', 'pay', 'map'].map(idOf);

function shop(more = []) {
  const log = [fails('cart', '1.0'), ...['pay', 'pay', 'map', 'map', 'map'].map((each) => fails(each, '1.1')), ...more];
  const cwd = folderWith({ 'a.jsonl': ndjson(log) });
  // The folder that is read is also the one with the state file.
  const run = (flags = '') => hindlog(cwd, 'problems', '.', ...(flags ? flags.split(' ') : []));
  const add = (...records) => appendFileSync(join(cwd, 'a.jsonl'), ndjson(records));
  const statuses = async (flags = '') =>
    JSON.parse((await run(`--format json${flags}`)).stdout).map(({ title, status }) => `${title} ${status}`);
  return { cwd, run, add, statuses };
}

test('resolved and muted problems are hidden and counted, and a regressed one comes first', async () => {
  const { cwd, run, add, statuses } = shop();
  expect(await run(`--resolve ${CART.slice(0, 5)} --mute ${PAY}`)).toEqual({
    code: 0,
    stdout: `Resolved as of 1.1: ${CART}  cart\nMuted: ${PAY}  pay\n`,
    stderr: '',
  });
  expect(JSON.parse(readFileSync(join(cwd, 'hindlog-problems.json'), 'utf8'))).toEqual({
    version: 1,
    problems: {
      [CART]: { status: 'resolved', title: 'cart', time: expect.stringMatching(/Z$/), release: '1.1' },
      [PAY]: { status: 'muted', title: 'pay' },
    },
  });

  add(fails('cart', '1.1'));
  const [text, all, story] = await Promise.all([run(), run('--all'), run(`--story ${CART}`)]);
  expect(text).toMatchObject({ code: 0, stderr: '', stdout: expect.not.stringMatching(/cart|pay/) });
  expect(text.stdout).toContain('Left out: 1 resolved problem, 1 muted problem. Add --all to list them.');
  expect(all.stdout.match(/\[\w+\]|Left out/g).sort()).toEqual(['[muted]', '[resolved]']);
  expect(story.stdout).toContain('[resolved]');

  add(fails('cart', '1.2'), fails('map', '1.2'));
  expect(await statuses()).toEqual(['cart regressed', 'map open', 'pay muted']);
  expect((await run()).stdout).toMatch(/cart\n.*\[regressed\][^]*map/);
  expect(await statuses(` --resolve ${CART} --reopen ${PAY}`)).toEqual(['map open', 'cart resolved', 'pay open']);
  writeFileSync(join(cwd, 'other.json'), '{"version":1,"problems":{}}');
  expect(await statuses(' --state other.json')).toEqual(['map open', 'cart open', 'pay open']);
});

test('a problem that has left the log can be reopened', async () => {
  const { cwd, run } = shop();
  await run(`--mute ${PAY} --state team/state.json`);
  const { stdout } = await run(`--reopen ${PAY} --state team/state.json --level fatal`);
  expect(stdout).toBe(`Reopened: ${PAY}  pay\n`);
  expect(JSON.parse(readFileSync(join(cwd, 'team/state.json'), 'utf8')).problems).toEqual({});
});

test('--check stops a release for what it brought or brought back', async () => {
  const { run, add } = shop();
  await run(`--resolve ${CART}`);
  add(fails('map', '1.2'), fails('cart', '1.3'), fails('new', '1.3'), fails('map', '1.3'));
  const [calm, bad, json, unknown] = await Promise.all(
    ['1.2', '1.3', '1.3 --format json', 'v1.3'].map((flags) => run(`--check ${flags}`)),
  );
  expect(calm).toEqual({ code: 0, stdout: 'No problem is new or regressed in 1.2.\n', stderr: '' });
  expect([bad.code, json.code, JSON.parse(json.stdout).map(({ title }) => title)]).toEqual([3, 3, ['cart', 'new']]);
  expect(bad.stdout).toMatch(/cart\n.*regressed[^]*new\n[^]*2 problems are new or regressed in 1.3.\n$/);
  expect(unknown.stderr).toContain('no record is of the release v1.3, so nothing was checked');
  await run(`--mute ${CART} --mute ${idOf('new')}`);
  expect((await run('--check 1.3')).code).toBe(0);
});

test('--check warns when no release came before, since everything is then new', async () => {
  const { code, stderr } = await shop().run('--check 1.0');
  expect([code, stderr]).toEqual([3, expect.stringContaining('no release before 1.0')]);
});

test.each(['resolve', 'mute'])('warns of a problem that has another id than --%s saw', async (action) => {
  const title = 'long '.repeat(30).trim();
  const as = (fingerprint, release) => failure({ message: title, fields: { release, fingerprint } });
  const [mapped, minified] = [as('mapped', '1.0'), [as('minified', '1.0'), as('minified', '1.1')]];
  const cwd = folderWith({ 'a.jsonl': ndjson([mapped]), 'b.jsonl': ndjson(minified) });
  const [before, after] = [[mapped], minified].map((records) => problemsOf(records)[0].id);
  await hindlog(cwd, 'problems', 'a.jsonl', `--${action}`, before);
  const warning = new RegExp(`${after} has the title of .*${before}.*same --source-maps and span`);
  expect((await hindlog(cwd, 'problems', 'b.jsonl', '--check', '1.1')).stderr).toMatch(warning);
  expect((await hindlog(cwd, 'problems', 'b.jsonl')).stderr).toMatch(warning);
  // With both in the list they are two problems that share a title.
  expect((await hindlog(cwd, 'problems', '.', '--check', '1.1')).stderr).toBe('');
});

test('commands that write at once lose nothing', async () => {
  const names = [...'abcdefgh'];
  const { cwd, run, statuses } = shop(names.map((name) => fails(name, '1.1')));
  await Promise.all(names.map((name) => run(`--mute ${idOf(name)}`)));
  expect((await statuses()).filter((each) => each.endsWith('muted'))).toHaveLength(names.length);
  expect(readdirSync(cwd).sort()).toEqual(['a.jsonl', 'hindlog-problems.json']);
});

test.each([
  [`--mute ${PAY} --resolve zz`, '--resolve cannot be "zz": no problem has that id'],
  [`--mute ${MAP} --resolve ${MAP}`, 'named twice'],
  [`--mute ${PAY} --check 1.1`, 'cannot be given together'],
  ['--check 1.1 --state typo.json', 'the state file typo.json does not exist'],
  ['--state typo.json', 'the state file typo.json does not exist'],
  ['--check=', '--check cannot be empty'],
  ['--mute=', '--mute cannot be empty'],
  [`--mute ${PAY} --state a.jsonl`, 'cannot read a.jsonl'],
])('refuses %s, and changes nothing', async (flags, message) => {
  const { cwd, run } = shop();
  expect(await run(flags)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  expect(existsSync(join(cwd, 'hindlog-problems.json'))).toBe(false);
});
