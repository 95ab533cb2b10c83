import { expect, test } from 'vitest';
import { logChance } from '../../../src/problems/clues/fisher.ts';
import { range } from '../../support/capture.ts';

const choose = (n, k) => range(0, k).reduce((product, at) => (product * BigInt(n - at)) / BigInt(at + 1), 1n);

test.each([
  [4, 4, 4, 8],
  [3, 4, 4, 8],
  [9, 12, 20, 100],
  [30, 50, 90, 400],
])('%d of %d drawn, with %d marked among %d, has the chance that whole numbers give', (hits, drawn, marked, all) => {
  const ways = range(hits, drawn + 1).reduce((sum, k) => sum + choose(marked, k) * choose(all - marked, drawn - k), 0n);
  expect(logChance(hits, drawn, marked, all)).toBeCloseTo(Math.log(Number(ways) / Number(choose(all, drawn))), 5);
});
