import { expect, test } from 'vitest';
import { sortSliced } from '../../src/inspector/slices.ts';
import { range } from '../support/capture.ts';

test('the entry points load with no DOM, and add nothing global', async () => {
  const before = Reflect.ownKeys(globalThis);
  const [tree, inspector] = [await import('hindlog/tree'), await import('hindlog/inspector')];
  inspector.defineInspector();
  expect(Reflect.ownKeys(globalThis)).toEqual(before);
  expect(Object.keys(inspector)).toEqual(['defineInspector']);
  expect(Object.keys(tree).sort()).toEqual([
    'LogFileError',
    'buildTasks',
    'createFilter',
    'createStackMapper',
    'formatLog',
    'readLog',
  ]);
});

test.each([0, 4097, 20_000])('sorting %i items in slices sorts them', (count) => {
  const items = range(0, count).map((at) => (at * 7919) % count);
  const expected = items.toSorted((a, b) => a - b);
  Array.from(sortSliced(items, (a, b) => a - b));
  expect(items.join()).toBe(expected.join());
});
