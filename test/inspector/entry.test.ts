import { expect, test } from 'vitest';

test('the entry points load with no DOM, and add nothing global', async () => {
  const before = Reflect.ownKeys(globalThis);
  await import('hindlog/tree');
  (await import('hindlog/inspector')).defineInspector();
  expect(Reflect.ownKeys(globalThis)).toEqual(before);
});
