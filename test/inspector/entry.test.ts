import { expect, test } from 'vitest';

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
