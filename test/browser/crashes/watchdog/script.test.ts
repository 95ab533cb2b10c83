import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scriptModule } from '../../../../src/browser/crashes/watchdog/build.mjs';
import { SCRIPT } from '../../../../src/browser/crashes/watchdog/script.ts';

test('script.ts is what its source builds to', async () => {
  const isFresh = readFileSync('src/browser/crashes/watchdog/script.ts', 'utf8') === (await scriptModule());
  expect(isFresh, 'run `npm run watchdog`').toBe(true);
});

test('it is a whole script that loads nothing', () => {
  expect(() => new Function(SCRIPT)).not.toThrow();
  expect(SCRIPT).not.toMatch(/\b(import|importScripts|require)\(|<\/script|process\.env/);
});
