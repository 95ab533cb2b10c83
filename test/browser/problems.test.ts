import { expect, test } from 'vitest';
import { problemsOf, uncaught } from '../problems/support.ts';
import { inBrowsers } from './support/suite.ts';

/** The name and message of each fault, as the engine that runs this words them. */
function faults() {
  const cart = { lines: {} };
  const recurse = () => 1 + recurse();
  return [
    () => cart.price.amount,
    () => cart.owner.greet(),
    () => (cart.lines.first.count = 1),
    () => cart.lines.apply(1),
    () => new cart.lines.Maker(),
    () => gtag(),
    () => recurse(),
    () => JSON.parse('<html>'),
    () => JSON.stringify(Object.assign(cart, { cart })),
    () => new Date(NaN).toISOString(),
    () => new Array(-1),
    () => decodeURIComponent('%'),
    () => new Intl.NumberFormat('en', { style: 'currency', currency: 'X1' }),
    () => Object.assign(Object.freeze({ total: 1 }), { total: 2 }),
  ].map((fault) => {
    try {
      return fault();
    } catch ({ name, message }) {
      return { name, message };
    }
  });
}

inBrowsers('problems', (web) => {
  test("an engine's errors are the same problems as Node's, by their messages alone", async () => {
    const tab = await web.open();
    const [theirs, ours] = [await tab.evaluate(faults), faults()];
    const problems = problemsOf([...theirs, ...ours].map((error) => uncaught(error)));
    expect(problems.filter(({ count }) => count !== 2).map(({ title }) => title)).toEqual([]);
    expect(problems).toHaveLength(ours.length);
  });
});
