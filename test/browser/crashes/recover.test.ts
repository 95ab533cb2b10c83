// @vitest-environment happy-dom
import 'fake-indexeddb/auto';
import { configure, flush } from 'hindlog';
import { start } from 'hindlog/browser';
import { ringBuffer } from 'hindlog/idb';
import { createStore, get, set } from 'idb-keyval';
import { beforeEach, expect, test, vi } from 'vitest';
import { all, collector, record } from '../../support/capture.ts';

vi.mock('../../../src/browser/crashes/is-alive.ts', () => ({ isAlive: async () => false }));

const REPORT = ['held', 'Session dead died while visible'];
let rings = 0;
let name;
const entry = () => get(`${name}:1`, createStore(name, 'sessions'));

async function crash(time = Date.now()) {
  await ringBuffer({ name }).close();
  const tail = [[1, JSON.stringify(record(0, { message: 'held' }))]];
  const left = { session: 'dead', source: 'page-dead', time, actions: [], held: [1], omitted: 0, tail };
  await set(`${name}:1`, left, createStore(name, 'sessions'));
}

/** What the ring has after a visit that calls `then` right after `start()`. */
async function visit(then, options) {
  const { ring, stop } = start({ console: false, ring: { name }, ...options });
  await then?.(ring, stop);
  await flush();
  const records = await all(ring);
  await stop();
  return records.map(({ message }) => message);
}

beforeEach(() => {
  name = `ring ${rings++}`;
  vi.spyOn(console, 'warn').mockImplementation(() => {});
});

test.each([
  ['has no sinks', () => configure({ sinks: [] })],
  ['has only another sink', () => configure({ sinks: [collector()] })],
  ['routes reports nowhere', (ring) => configure({ sinks: [ring], loggers: { hindlog: { propagate: false } } })],
  ['stops at once', (_, stop) => stop()],
])('a crash outlasts a visit that %s, and is then reported once', async (_, then) => {
  await crash();
  expect(await visit(then)).toEqual([]);
  expect(await visit()).toEqual(REPORT);
  expect(await visit()).toEqual(REPORT);
  expect(await entry()).toBeUndefined();
});

test('an app that never uses the ring hears of a crash once', async () => {
  const sink = collector();
  await crash();
  for (let n = 0; n < 3; n++) await visit(() => configure({ sinks: [sink] }));
  expect(sink.records.map(({ message }) => message)).toEqual(REPORT);
});

test('an entry waits for the ring for 30 days', async () => {
  await crash(Date.now() - 31 * 86_400_000);
  await visit(() => configure({ sinks: [] }));
  expect(await entry()).toBeUndefined();
});

test('a report that a filter drops is not made again', async () => {
  await crash();
  expect(await visit(undefined, { filters: [({ logger }) => logger !== 'hindlog.crash'] })).toEqual(['held']);
  expect(await visit()).toEqual(['held']);
});
