import { runInNewContext } from 'node:vm';
import { transform } from 'esbuild';
import { createProblemFinder, createStackMapper } from 'hindlog/tree';
import { expect, test } from 'vitest';
import { countsOf, errorOf, failure, problemsOf, uncaught } from './support.ts';

const thrown = (...texts) => texts.map((text) => uncaught(errorOf(text)));
const idsOf = (records) => records.map((record) => problemsOf([record])[0].id);

test.each([
  ['Error: Order 12 not found', 'Error: Order 9c1e-77ab not found', 'Error: Order deadbeef not found'],
  ['Error: No mail for ann@shop.test at 10.0.0.1', 'Error: No mail for bo@a.test at [::1]:25'],
  ['Error: Cannot open https://a.test/x?y', 'Error: Cannot open /home/ann/x', 'Error: Cannot open notes.txt'],
  ['Error: User Ann is locked', "Error: User Zoë O'Neil is locked", "Error: User 'bo b' is locked"],
  ['NonError: {"code":401,"who":"ann"}', 'NonError: {"code":401,"who":"bo"}'],
  ['HttpError: GET http://a.test/api/items/1?x answered 502', 'HttpError: GET http://b.test/api/items/77 answered 503'],
  [
    "TypeError: Cannot read properties of undefined (reading 'amount')",
    "TypeError: Cannot read property 'amount' of null",
    'TypeError: can\'t access property "amount", e.price is undefined',
    "TypeError: undefined is not an object (evaluating 't.price.amount')",
  ],
  [
    'TypeError: e.apply is not a function',
    "TypeError: n.apply is not a function. (In 'n.apply(t)', 'n.apply' is undefined)",
  ],
  ['TypeError: e is not a function', 'TypeError: Xt is not a function'],
  ['ReferenceError: gtag is not defined', "ReferenceError: Can't find variable: gtag"],
  ['RangeError: Maximum call stack size exceeded', 'InternalError: too much recursion'],
  [
    'TypeError: Failed to fetch',
    'TypeError: NetworkError when attempting to fetch resource.',
    'TypeError: Load failed',
  ],
  [
    'TypeError: Failed to fetch dynamically imported module: http://a.test/a.js',
    'TypeError: error loading dynamically imported module: http://a.test/b.js',
    'TypeError: Importing a module script failed.',
  ],
  [
    'SyntaxError: Unexpected token \'<\', "<!doctype "... is not valid JSON',
    'SyntaxError: JSON.parse: unexpected character at line 1 column 1 of the JSON data',
    "SyntaxError: JSON Parse error: Unrecognized token '<'",
  ],
])('%s has one id in all its wordings', (...texts) => {
  expect(new Set(idsOf(thrown(...texts))).size).toBe(1);
});

test.each([
  ['Error: Order 1 not found', 'Error: Coupon 1 not found', 'RangeError: Order 1 not found'],
  [
    "TypeError: Cannot read properties of null (reading 'x')",
    "TypeError: Cannot read properties of null (reading 'y')",
  ],
  ['TypeError: e.price is undefined', 'TypeError: e.owner is undefined'],
  ['ReferenceError: gtag is not defined', 'ReferenceError: $ is not defined', 'ReferenceError: ga is not defined'],
  [
    'HttpError: GET /api/cart answered 500',
    'HttpError: GET /api/user answered 500',
    'HttpError: GET /api/cart answered 404',
  ],
  ['Error: could not save the cart', 'Error: could not load the cart'],
])('%s is not the problem of its neighbours', (...texts) => {
  expect(countsOf(thrown(...texts))).toEqual(texts.map(() => 1));
});

test('a word that varies is a name once one place has thrown two, or four were logged', () => {
  const at = (name) => uncaught(errorOf(`Error: user ${name} has no plan`, 'e (http://a.test/main.js:1:900)'));
  expect(problemsOf(['ann', 'bo'].map(at))).toMatchObject([{ count: 2, id: idsOf([at(7)])[0] }]);
  const logged = ['ann', 'bo', 'cy', 'di', 'ed', 7].map((name) => failure({ message: `user ${name} has no plan` }));
  expect(countsOf(logged)).toEqual([6]);
});

test("Firefox's shorter wording joins the only problem that it can be", () => {
  const texts = [
    "TypeError: undefined is not an object (evaluating 't.price.amount')",
    'TypeError: e.price is undefined',
  ];
  expect(countsOf(thrown(...texts))).toEqual([2]);
});

test('a record without an error is grouped by its logger and template', () => {
  const stock = (sku, logger) => failure({ logger, template: 'no {sku}', message: `no ${sku}` });
  expect(countsOf([stock('hats', 'a'), stock('red socks', 'a'), stock('hats', 'b')])).toEqual([2, 1]);
});

test("a function is the same in each engine's stack, and a library's frames are passed over", () => {
  const stacks = [
    'TypeError: a\n    at Array.map (<anonymous>)\n    at Object.loadCart (http://a.test/main-1.js:1:900)',
    'loadCart@http://a.test/main-2.js:7:4000\nclick/<@http://a.test/main-2.js:1:1',
    'map@[native code]\nget@http://a.test/node_modules/x/x.js:1:1\nloadCart@http://a.test/main-2.js:7:4010',
    'loadUser@http://a.test/main-2.js:7:5000',
  ];
  const records = stacks.map((stack, at) => uncaught({ name: 'TypeError', message: 'abca'[at], stack }));
  expect(problemsOf(records)).toMatchObject([
    { count: 3, location: 'loadCart' },
    { count: 1, location: 'loadUser' },
  ]);
});

test('a fingerprint in the fields or on the error overrides the grouping', () => {
  const error = errorOf('Error: one');
  expect(
    countsOf([
      failure({ message: 'other', fields: { fingerprint: 'payments' } }),
      failure({ error: { ...error, fingerprint: ['payments'] } }),
      failure({ error, fields: { fingerprint: ['payments', 2] } }),
      failure({ error }),
    ]),
  ).toEqual([2, 1, 1]);
});

const APP = `
function assert(holds, message) { if (!holds) throw new Error(message); }
function loadCart() { throw new Error('request failed'); }
function loadUser() { throw new Error('request failed'); }
function findUser(name) { throw new Error(name + ' is unknown'); }
function checkCart() { assert(false, 'invariant'); }
function checkUser() { assert(false, 'invariant'); }
function render(props) {
  const price = props.price.amount;
  return price + props.owner.name;
}
function pick(table, key) { return table[key]; }
function viaMenu() { loadCart(); }
calls.push(loadCart, viaMenu, loadUser, checkCart, checkUser, () => findUser('ann'), () => findUser('old bo'));
calls.push(() => render({}), () => render({ price: {} }), () => pick(null, 'ann'), () => pick(null, 'bo'));
`;

/** What a minified build of the app throws, in which \`before\` has moved the lines and changed the short names. */
async function release(name, before) {
  const options = { minifyIdentifiers: true, minifyWhitespace: true, format: 'iife', sourcemap: true };
  const { code, map } = await transform(before + APP, { ...options, sourcefile: 'src/app.js' });
  const calls = [];
  runInNewContext(code, { calls }, { filename: `http://a.test/main-${name}.js` });
  const mapStacks = createStackMapper((script) => (script.endsWith(`${name}.js`) ? map : undefined));
  const records = calls.map((call) => {
    try {
      return call();
    } catch ({ name: type, message, stack }) {
      return uncaught({ name: type, message, stack }, { fields: { release: name } });
    }
  });
  return Promise.all(records.map(async (record) => [record, await mapStacks(record)]));
}

test('with source maps, each fault is one problem with one id, in releases whose lines and names have moved', async () => {
  const list = (pairs) => {
    const finder = createProblemFinder();
    for (const pair of pairs) finder.add(...pair);
    return finder.list();
  };
  const [first, second] = [
    await release('1.0', ''),
    await release('1.1', '\nfunction extra() {}\nthis.x = [extra, extra];\n'),
  ];
  expect(second[0][0].error.stack.split('(')[0]).not.toBe(first[0][0].error.stack.split('(')[0]);
  const both = list([...first, ...second]);
  expect(both.map(({ location, count }) => `${location.split(' ')[0]} ${count}`).sort()).toEqual([
    'checkCart 2',
    'checkUser 2',
    'findUser 4',
    'loadCart 4',
    'loadUser 2',
    'pick 4',
    'render 2',
    'render 2',
  ]);
  for (const pairs of [first, second]) expect(list(pairs).map(({ id }) => id)).toEqual(both.map(({ id }) => id));
  expect(first.map(([record]) => record)).toContain(list(first)[0].occurrences[0].record);

  // A release whose map is lost joins where its message allows only one problem.
  const mixed = list([...first, ...second.slice(7, 9).map(([record]) => [record])]);
  expect(mixed.filter(({ releases }) => '1.1' in releases).map(({ count }) => count)).toEqual([2, 2]);
});

test('methods of one name in two classes of one file are two problems', async () => {
  const source = `class Users { save(o) { return o.user.id; } }
    class Orders { save(o) { return o.order.id; } }
    globalThis.works = [new Users(), new Orders()].map((each) => () => each.save({}));`;
  const { code, map } = await transform(source, { minify: true, sourcemap: true, sourcefile: 'src/x.js' });
  const context = {};
  runInNewContext(code, context, { filename: 'http://a.test/main.js' });
  const mapStacks = createStackMapper(() => map);
  const finder = createProblemFinder();
  for (const work of context.works) {
    const { name, message, stack } = await Promise.resolve()
      .then(work)
      .catch((error) => error);
    const record = uncaught({ name, message, stack });
    finder.add(record, await mapStacks(record));
  }
  expect(
    finder
      .list()
      .map(({ location }) => location.split(' ')[0])
      .sort(),
  ).toEqual(['Orders.save', 'Users.save']);
});
