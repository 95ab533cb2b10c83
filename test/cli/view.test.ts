import { once } from 'node:events';
import { get } from 'node:http';
import { expect, test } from 'vitest';
import { failedJob, ndjson } from '../tree/support.ts';
import { folderWith, hindlog, startView } from './support.ts';

test('serves the named files and no others, on loopback, to its own host name only', async () => {
  const log = ndjson(failedJob());
  const cwd = folderWith({ 'a.log': log, 'other.txt': 'private' });
  const { url, child, done } = await startView(cwd, 'a.log');
  const { hostname, port } = new URL(url);
  async function statusOf(path, host = `localhost:${port}`) {
    const [response] = await once(get({ hostname, port, path, headers: { host } }), 'response');
    return response.resume().statusCode;
  }
  expect(hostname).toBe('127.0.0.1');
  expect(await (await fetch(`${url}files/0`)).text()).toBe(log);
  expect((await fetch(url)).headers.get('content-security-policy')).toContain("require-trusted-types-for 'script'");
  expect(await statusOf('/files/0')).toBe(200);
  for (const host of [`rebound.test:${port}`, '127.0.0.1.rebound.test'])
    expect(await statusOf('/files/0', host)).toBe(403);
  for (const path of ['/files/1', '/other.txt', '/files/../other.txt']) expect(await statusOf(path)).toBe(404);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
  expect(await hindlog(cwd, 'view', '--port', port, 'a.log')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`port ${port} is taken`),
  });
  child.kill('SIGINT');
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  [[], 2, 'name a folder or a log file'],
  [['a.csv'], 1, 'a.csv is not a hindlog or Eliot log'],
])('does not start for %j', async (args, code, message) => {
  const result = await hindlog(folderWith({ 'a.csv': 'a,b\n' }), 'view', ...args);
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringContaining(message) });
});
