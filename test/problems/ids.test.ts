// Users have saved the ids of release 0.2, so its finder is built from history and given the same logs as today's.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { transform } from 'esbuild';
import fc from 'fast-check';
import * as today from 'hindlog/tree';
import { runInNewContext } from 'node:vm';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildRelease, HAS_HISTORY, RELEASES } from '../browser/support/release.ts';
import { folderWith } from '../cli/support.ts';
import { SEEDED } from '../support/capture.ts';
import { read } from '../tree/support.ts';
import { chrome, firefox, logged, safari, SITE } from './cases.ts';
import { crashOf, uncaught } from './support.ts';

const SHOP = '../shared/shop/logs';
if (!HAS_HISTORY) console.log('This clone lacks release 0.2, so the comparison of problem ids is left out.');

async function idsBy({ createProblemFinder, createStackMapper }, records, map) {
  const [finder, mapStacks] = [
    createProblemFinder(),
    createStackMapper((script) => (script.startsWith(SITE) ? map : undefined)),
  ];
  for (const record of records) finder.add(record, map && (await mapStacks(record)));
  return finder
    .list()
    .map(({ id, count, occurrences: [{ record }] }) => `${id} ${count} ${record.error?.message ?? record.message}`);
}

const ERRORS = [
  'Error: Order 404 not found',
  'Error: Order 17 not found',
  'Error: Ticket #418 is closed',
  'Error: Payment 9c1e failed with 502',
  'Error: Loading profile 19 failed.',
  'Error: user ann has no plan',
  'Error: user bo has no plan',
  'Error: Cannot open https://a.test/x',
  'NotFoundError: No such order',
  'NonError: {"code":401,"who":"ann"}',
  'ZodError: [\n  {\n    "message": "Required"\n  }\n]',
  "TypeError: Cannot read properties of undefined (reading 'amount')",
  'TypeError: e.price is undefined',
  "TypeError: undefined is not an object (evaluating 't.price.amount')",
  'TypeError: e.apply is not a function',
  'TypeError: Failed to fetch',
  'TypeError: Load failed',
  'InternalError: too much recursion',
  'SyntaxError: JSON.parse: unexpected character',
  'QuotaExceededError: The quota has been exceeded.',
];
const FRAMES = [
  'e@900',
  '@70',
  'loadCart@500',
  'assert@20',
  'ApiError@30',
  'get@https://www.shop.test/node_modules/x/x.js:1:1',
  'total@https://cdn.shop.test/app.js:1:9',
  'total@/srv/app/src/cart.js:12:3',
];

const pick = (...values) => fc.constantFrom(...values);
const anyError = fc
  .tuple(pick(chrome, firefox, safari), pick(...ERRORS), fc.array(pick(...FRAMES), { maxLength: 3 }), fc.boolean())
  .map(([engine, text, frames, isLogged]) => {
    const record = engine(text, frames);
    return isLogged ? logged('cannot go on', { error: record.error }) : record;
  });
const anyOther = pick(
  () => logged('no stock of 7'),
  () => logged('no stock of hats', { template: 'no stock of {sku}' }),
  () => logged('x', { fields: { fingerprint: ['payments', 2] } }),
  () =>
    logged('fetch', {
      status: 'failed',
      error: { name: 'HttpError', message: 'GET http://a.test/v1/items/7 answered 502' },
    }),
  () => safari('TypeError: Importing a module script failed.'),
  () => crashOf('dead', {}),
).map((make) => make());

describe.runIf(HAS_HISTORY)('ids are those of 0.2', () => {
  let released;
  beforeAll(async () => {
    released = await buildRelease(['tree'], { format: 'esm' }, RELEASES['0.2']);
  });
  const load = () => import(/* @vite-ignore */ `${folderWith({ 'tree.mjs': released })}/tree.mjs`);

  test('for any log of the kinds whose rule has not changed', async () => {
    const before = await load();
    const property = fc.asyncProperty(
      fc.array(fc.oneof(anyError, anyError, anyOther), { maxLength: 12 }),
      async (log) => {
        expect(await idsBy(today, log)).toEqual(await idsBy(before, log));
      },
    );
    await fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });

  test('with source maps', async () => {
    const source = `class Cart { total(line) { return line.price.amount; } }
      function parseAmount(text) { throw new Error(\`The amount \${text} is invalid\`); }
      function assert(holds, message) { if (!holds) throw new Error(message); }
      function checkOut(cart) { assert(cart, 'the cart is missing'); }
      calls.push(() => new Cart().total({}), () => parseAmount('7,5'), checkOut, () => [null].map((each) => each.id));`;
    const { code, map } = await transform(source, {
      minify: true,
      format: 'iife',
      sourcemap: true,
      sourcefile: 'src/a.js',
    });
    const calls = [];
    runInNewContext(code, { calls }, { filename: `${SITE}/main.js` });
    const errors = await Promise.all(
      calls.map((call) =>
        Promise.resolve()
          .then(call)
          .catch((error) => error),
      ),
    );
    const log = errors.map(({ name, message, stack }) => uncaught({ name, message, stack }));
    const ids = await idsBy(today, log, map);
    expect(ids).toEqual(await idsBy(await load(), log, map));
    expect(ids).toHaveLength(4);
    expect(ids).not.toEqual(await idsBy(today, log));
  });

  test.runIf(existsSync(SHOP))(
    "for the shop's problems, but the one with a cause and the crash in an action",
    async () => {
      const logs = await Promise.all(readdirSync(SHOP).map((name) => read(readFileSync(`${SHOP}/${name}`))));
      const log = logs.flatMap(({ entries }) => entries);
      const [now, before] = [await idsBy(today, log), await idsBy(await load(), log)];
      expect(now.filter((id) => !before.includes(id))).toEqual([
        expect.stringMatching(/ 9 Profile \d+ is damaged/),
        expect.stringMatching(/ 8 Session .* during export orders/),
      ]);
    },
  );
});
