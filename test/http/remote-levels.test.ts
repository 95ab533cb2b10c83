import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getLogger, overrideLevels, setFields, shutdown } from 'hindlog';
import { remoteLevels } from 'hindlog/http';
import { createCollector } from 'hindlog/node';
import { afterEach, expect, test, vi } from 'vitest';
import { getShared } from '../../src/core/internal.ts';
import { tempDir } from '../node/support.ts';
import { samplesIn } from '../package/project.ts';
import { capture } from '../support/capture.ts';
import { serve, startReceiver } from './receiver.ts';

const inMinutes = (minutes, from = Date.now()) => new Date(from + minutes * 60_000).toISOString();
const rule = (more) => ({ levels: 'debug', until: inMinutes(10), ...more });

async function setUp(reply) {
  const server = await startReceiver(() => reply);
  const told = capture({ fields: { user: { id: 7, plan: 'pro' }, release: '2.3.0' } });
  const remote = remoteLevels({ url: server.url });
  const isOn = (name = 'app') => (
    getLogger(name).debug('detail'),
    told.records.at(-1)?.message === 'detail' && !!told.records.pop()
  );
  return { server, told, remote, isOn, read: await remote.refresh() };
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  overrideLevels('');
});

test.each([
  [{}, true],
  [{ fields: { user: { id: 7 } } }, true],
  [{ fields: { user: { id: '7' }, release: '2.3.0' } }, true],
  [{ fields: { user: { id: [6, 7] } } }, true],
  [{ fields: { user: { id: 8 } } }, false],
  [{ fields: { user: { id: 7 }, release: '2.1.0' } }, false],
  [{ fields: { user: '[object Object]' } }, false],
  [{ fields: { team: 'undefined' } }, false],
  [{ session: 'another' }, false],
  [{ until: '2020-01-01T00:00Z' }, false],
  [{ until: '2999-01-05 18:00Z' }, true],
  [{ until: '2999-01-05t18:00:00.5z' }, true],
  [{ until: '2999-01-05 18:00 UTC' }, true],
  [{ until: `${inMinutes(10).slice(0, 19)}+0000` }, true],
  [{ until: `${inMinutes(10).slice(0, 19)}+01` }, false],
  [{ until: `${inMinutes(-10).slice(0, 19).replace('T', ' ')} -0030` }, true],
])('a rule with %j applies: %s', async (more, applies) => {
  const { isOn, read } = await setUp({ body: [rule(more)] });
  expect([read, isOn()]).toEqual([true, applies]);
});

test('a rule for this session applies', async () => {
  const { identity } = getShared();
  const { session } = identity;
  identity.session = 'mine';
  const { isOn } = await setUp({ body: [rule({ session: 'mine' })] });
  identity.session = session;
  expect(isOn()).toBe(true);
});

test("the page's sample is a valid file", async () => {
  const [text] = samplesIn('docs/configuration.md', 'json');
  const { isOn } = await setUp({ text: text.replaceAll(/"20\d\d-/g, '"2999-') });
  expect([isOn('shop.cart'), isOn('app')]).toEqual([true, false]);
});

test('it follows a logout and a login, is announced once, and gives the overrides back', async () => {
  overrideLevels('mine=debug');
  const { isOn, told, remote } = await setUp({ body: [rule({ levels: 'app=debug', fields: { user: { id: 7 } } })] });
  await remote.refresh();
  expect(told.messages()).toEqual([expect.stringContaining('has set the levels to app=debug until')]);
  setFields({ user: undefined });
  expect([isOn(), isOn('mine')]).toEqual([false, true]);
  setFields({ user: { id: 7 } });
  expect(isOn()).toBe(true);
  remote.stop();
  expect([isOn(), await remote.refresh()]).toEqual([false, false]);
});

test("a rule expires by the server's clock with no request, and leaves no timer", async () => {
  vi.useFakeTimers();
  const fetch = vi.fn(async () =>
    Response.json([rule({ until: inMinutes(10, 9e11) })], { headers: { date: new Date(9e11).toUTCString() } }),
  );
  vi.stubGlobal('fetch', fetch);
  const told = capture();
  remoteLevels({ url: 'http://127.0.0.1:1/' });
  await vi.advanceTimersByTimeAsync(599_000);
  getLogger('app').debug('before');
  await vi.advanceTimersByTimeAsync(2000);
  getLogger('app').debug('after');
  expect([told.messages().slice(1), fetch.mock.calls.length, vi.getTimerCount()]).toEqual([['before'], 1, 0]);
});

test.each([
  [503, '503'],
  [{ text: '<!doctype html>' }, 'JSON'],
  [{ body: {} }, 'Use an array'],
  [{ body: [rule({ user: 7 })] }, 'one of levels, until, session, fields'],
  [{ body: [rule({ until: undefined })] }, 'rules[0].until'],
  [{ body: [rule({ until: '2999-01-01T00:00' })] }, 'with a zone'],
  [{ body: [rule({ until: '2999-01-05' })] }, 'with a zone'],
  [{ body: [rule({ levels: 'loud' })] }, 'loud'],
])('the answer %j is reported once and changes nothing', async (reply, reason) => {
  const { server, told, remote, isOn } = await setUp({ body: [rule()] });
  server.answer = () => reply;
  expect([await remote.refresh(), await remote.refresh(), isOn()]).toEqual([false, false, true]);
  expect(told.messages().slice(1)).toEqual([expect.stringContaining(reason)]);
});

test.each([[404], [204], [{ body: [] }]])('the answer %j ends a rule', async (reply) => {
  const { server, remote, isOn } = await setUp({ body: [rule()] });
  server.answer = () => reply;
  expect([await remote.refresh(), isOn()]).toEqual([true, false]);
});

test('shutdown() stops it', async () => {
  const { remote } = await setUp({ body: [rule()] });
  await shutdown();
  expect([getShared().config.remoteLevels, await remote.refresh()]).toEqual([undefined, false]);
});

test.each([[{ url: undefined }], [{ maxAge: 0 }], [{ interval: 5 }]])('refuses %j', (options) => {
  expect(() => remoteLevels({ url: 'http://127.0.0.1:1/', ...options })).toThrow(Object.keys(options)[0]);
});

test('a collector gives out the file as it is now, and only for its token', async () => {
  capture();
  const levels = join(tempDir(), 'levels.json');
  const url = await serve(createCollector({ sinks: [{ write() {} }], token: 't', levels }));
  const get = async () => (await fetch(url, { headers: { authorization: 'Bearer t' } })).json();
  expect(await get()).toEqual([]);
  writeFileSync(levels, '[{}]');
  expect([await get(), (await fetch(url)).status]).toEqual([[{}], 401]);
});
