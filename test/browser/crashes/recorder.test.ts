// @vitest-environment happy-dom
import 'fake-indexeddb/auto';
import { flush, setFields } from 'hindlog';
import { start } from 'hindlog/browser';
import { ringBuffer } from 'hindlog/idb';
import { entries, createStore, get, set } from 'idb-keyval';
import { expect, onTestFinished, test, vi } from 'vitest';
import { all } from '../../support/capture.ts';

vi.mock('../../../src/browser/crashes/is-alive.ts', () => ({ isAlive: () => Promise.reject(new Error('no')) }));

function begin(name, options) {
  const { ring, stop } = start({ console: false, ring: { name }, ...options });
  onTestFinished(stop);
  return ring;
}

test("a dead page's entry stays when reporting it fails", async () => {
  await ringBuffer({ name: 'a' }).close();
  const entry = { session: 's', actions: [], held: [] };
  await set('a:1', entry, createStore('a', 'sessions'));
  const ring = begin('a');
  await flush();
  expect(await all(ring)).toMatchObject([{ message: expect.stringMatching(/^The check for crashes failed/) }]);
  expect(await get('a:1', createStore('a', 'sessions'))).toEqual(entry);
});

test('the entry follows setFields(), and has no page under `page: false`', async () => {
  begin('b', { page: false, fields: { user: 'alice' } });
  await flush();
  await flush(setFields({ user: undefined }));
  const [[, { fields, page }]] = await entries(createStore('b', 'sessions'));
  expect([fields, page]).toEqual([{}, undefined]);
});

test.each([[{ throttle: '1s' }], [{ delay: 1 }], [{ worker: 1 }], [{ worker: '' }], [{ worker: {} }], ['yes']])(
  'refuses crashes: %j',
  (crashes) => {
    expect(() => start({ crashes })).toThrow(/hindlog: .*crashes/);
  },
);
