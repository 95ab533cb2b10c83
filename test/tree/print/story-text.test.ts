import { expect, test } from 'vitest';
import { folderWith, hindlog } from '../../cli/support.ts';
import { errorOf, failure, uncaught } from '../../problems/support.ts';
import { ndjson } from '../support.ts';

test("a story's steps say each thing once, and an earlier failure reads as its title does", async () => {
  const session = 's';
  const printed = { session, level: 'info', template: '%s has %d items' };
  const complaints = JSON.stringify([{ code: 'invalid_type', path: ['count'], message: 'Expected number' }], null, 2);
  const records = [
    failure({ ...printed, message: 'ann has 3 items', fields: { args: ['ann', 3] } }),
    failure({ ...printed, message: 'bob has 2 items', fields: { args: ['bob', 2.5] } }),
    uncaught({ name: 'ZodError', message: complaints }, { session, message: `Uncaught ZodError: ${complaints}` }),
    uncaught(errorOf('Error: the last', 'pay (http://a/a.js:1:1)'), { session, time: 2e12 }),
  ];
  const cwd = folderWith({ 'a.log': ndjson(records) });
  const problems = JSON.parse((await hindlog(cwd, 'problems', 'a.log', '--format=json')).stdout);
  const { id } = problems.find(({ title }) => title.includes('the last'));
  const { stdout } = await hindlog(cwd, 'problems', 'a.log', '--story', id);
  expect(stdout).toContain('ann has 3 items\n');
  expect(stdout).toContain('bob has 2 items args=["bob",2.5]\n');
  expect(stdout).toContain('Uncaught ZodError: count: Expected number\n');
});
