import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { accessOf } from '../../../src/cli/view/access.ts';
import { failedJob, ndjson } from '../../tree/support.ts';
import { folderWith, launch } from '../support.ts';

const PASSWORD = 'pässword: of the team';
const ID = 'aaaaaaaaaaaa';
const MUTE = JSON.stringify({ [ID]: { status: 'muted' } });

async function start(env) {
  const cwd = folderWith({ 'a.log': ndjson(failedJob()) });
  const { child, output } = launch(cwd, ['view', 'a.log', '--state', 'team.json'], env);
  await once(child.stdout, 'data');
  const { origin } = new URL(/http:\S+/.exec(output.stdout)[0]);
  async function ask(path, headers = {}, body) {
    const given = Object.fromEntries(Object.entries(headers).filter(([, value]) => value));
    const [response] = await once(
      request(origin + path, { method: body ? 'POST' : 'GET', headers: given }).end(body),
      'response',
    );
    return { status: response.statusCode, headers: response.headers, text: (await response.toArray()).join('') };
  }
  const post = (headers, body = MUTE) =>
    ask('/marks', { origin, 'content-type': 'application/json', ...headers }, body);
  return { ask, post, output, state: join(cwd, 'team.json') };
}

test.each([
  ['0.0.0.0', undefined, 'Set HINDLOG_VIEW_PASSWORD'],
  ['::', undefined, 'Set HINDLOG_VIEW_PASSWORD'],
  ['127.0.0.1.shop.test', undefined, 'Set HINDLOG_VIEW_PASSWORD'],
  ['', PASSWORD, '--host cannot be empty'],
  ['0.0.0.0', '', 'too short'],
  ['127.0.0.1', 'secret', 'too short'],
])('does not listen on %j with the password %j', (host, password, message) => {
  expect(() => accessOf(host, password)).toThrow(message);
});

test('loopback needs no password, and any other host is taken with one', () => {
  const urls = [accessOf('::1'), accessOf('localhost'), accessOf('0.0.0.0', PASSWORD)].map(({ urlAt }) => urlAt(1));
  expect(urls).toEqual(['http://[::1]:1/', 'http://localhost:1/', 'http://0.0.0.0:1/']);
});

test("with a password, every route needs it, and a proxy's name is served", async () => {
  const { ask, post, output, state } = await start({ HINDLOG_VIEW_PASSWORD: PASSWORD });
  const basic = (text) => ({ authorization: `Basic ${Buffer.from(text).toString('base64')}` });
  const good = basic(`ann:${PASSWORD}`);
  for (const path of ['/', '/view.js', '/files', '/files/0', '/marks', '/problems', '/nothing'])
    for (const headers of [{}, basic('ann:'), basic(`ann:${PASSWORD}x`), { authorization: 'Basic %' }])
      expect(await ask(path, headers)).toMatchObject({
        status: 401,
        headers: { 'www-authenticate': expect.stringMatching(/^Basic/) },
      });
  expect((await post()).status).toBe(401);
  expect((await post({ ...good, origin: 'https://other.test' })).status).toBe(403);
  expect(existsSync(state)).toBe(false);

  const origin = 'https://logs.shop.test';
  expect((await ask('/', { ...good, host: 'logs.shop.test' })).status).toBe(200);
  expect((await post({ ...good, origin, host: 'logs.shop.test' })).status).toBe(200);
  expect((await post({ ...good, origin, 'x-forwarded-host': 'logs.shop.test' })).status).toBe(200);
  expect(output.stdout + output.stderr).not.toContain(PASSWORD);
});

test('only its own page changes a status, and only with a sound mark', async () => {
  const { ask, post, state } = await start();
  const refused = [
    [403, { origin: '' }],
    [403, { origin: 'null' }],
    [403, { origin: 'http://127.0.0.1:1' }],
    [403, { 'sec-fetch-site': 'same-site' }],
    [403, { origin: 'http://rebound.test', host: 'rebound.test' }],
    [415, { 'content-type': 'text/plain' }],
    [413, {}, ' '.repeat(70_000)],
    ...['{', '[]', '{"__proto__":null}', `{"${ID}":{"status":"resolved"}}`].map((body) => [400, {}, body]),
  ];
  for (const [status, headers, body] of refused) expect((await post(headers, body)).status).toBe(status);
  expect(existsSync(state)).toBe(false);

  expect([(await post()).text, (await ask('/marks')).text]).toEqual([MUTE, MUTE]);
  writeFileSync(state, '<<<<<<< HEAD\n');
  expect(await post()).toMatchObject({ status: 500, text: expect.stringContaining('merge conflict') });
  expect(readFileSync(state, 'utf8')).toBe('<<<<<<< HEAD\n');
});
