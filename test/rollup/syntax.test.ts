import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { parsers, traces, transform } from './support/run.ts';

const bodies = {
  'arguments, templates and spreads': 't.log(1, [...(await [1]), `${await 2}${t.log(2)}`, { [await "k"]: await 3 }]);',
  'optional chains':
    'const o = { v: 1, m() { return this.v } }; t.log(1, [(await o)?.m(), o.no?.(await 1), o?.[await "m"]()]);',
  'compound assignment': 'let a = 1, b; a += await (a = 5); b ??= await 2; b **= await 3; t.log(1, [a, b]);',
  operators: 't.log(1, [typeof await 1, -await 2, (await 2) ** 2, await (1, 2), await await 3, new (await Array)(1)]);',
  'loop heads': `for (let i = await 0; t.log(1, i < await 2); i += await 1) t.log(2);
    for (var k in await { a: 1 }) t.log(3, k); for (const v of await [1]) t.log(4, v);
    while (await t.log(5, 0)); do await 0
    while (t.log(6, 0)); switch (await 1) { case await 1: t.log(7) }`,
  'arrow bodies': `const f = async (a = () => 1) /* => */ => // =>
    ({ a: await a(), b: t.log(1) }), g = async x=>async y=>await x+t.log(2, y), h = async () => (await 1, t.log(3));
    t.log(4, [await f(), await (await g(1))(2), await h(), f.name, f.length]);`,
  'methods, super, this and arguments': `class A { m() { return 1 } }
    class B extends (await A) { static async #p() { await 0; return t.log(1, this.name) } static p() { return B.#p() }
      f = async () => { await 0; t.log(2) }; async [await 'm']() { await 0; return t.log(3, super.m() + arguments[0]) } }
    await B.p(); await new B().f(); await new B().m(2);`,
  'lines without semicolons': `let x = 1
    await x++
    (t.log(1))
    let y = await x--
    [t.log(2)]
    const f = async () => await x++
    (t.log(3))
    if (y) await f()
    else await 0
    for await (const v of (async function* () { yield
      [t.log(4)]
      return
    })()) t.log(5, v) // the end`,
  'minified code':
    'for await(const{a}of[{a:1}])t.log(1,await(a));for await(var b of async function*(){yield*[1];yield(2);return"x"}())t.log(2,b)',
  directives: `async function f() { 'use strict'
    await 0; return this } async function g() {"use strict";await 0;return this}
    t.log(1, [await f() === undefined, await g() === undefined]);`,
  labels: `a: b: for await (const x of [1, 2, 3]) { c: for await (const y of [1, 2]) { t.log(1, [x, y]);
    if (x === 1) continue a; if (x === 2) continue c; break b; } } t.log(2);
    if (true) for await (const z of []); else t.log(3); t.log(4);`,
  'targets of for await': `let a; const o = { set p(v) { t.log(1, v) } };
    for await (o.p of [1]); for await ((o.p) of [2]) await 0
    for await ({ a = t.log(2, 5) } of [{}]) t.log(3, a); for await ([a] of [[1]]) { let a = 2; t.log(4, a) }
    const kept = []; for await (const [b] of [[1], [2]]) kept.push(() => b); t.log(5, kept.map((f) => f()));`,
  hoisting:
    't.log(1, await early()); const late = 2; t.log(2, read()); function early() { return 1 } function read() { return late }',
  redeclaration: `async function f(p) {function a() { return a }function b() { return 1 }async function b() { return await 2 }
      t.log(1, [a.name, await b(), c(), p()]); const first = a; var a = 3, { c } = { c: 4 }; t.log(2, [first(), c])
      function c() { return 5 }
      (t.log(3)); function p() { return 6 } }
    async function g() { 'use strict'; await 0; t.log(4, a()); function a() { return 1 } function a() { return 2 } }
    async function h() { await 0; function a() { return 1 } { function a() { return 2 } } t.log(5, a()) }
    await f(); await g(); await h();`,
  'catch and finally': `try { await t.fail(2, {}) } catch ({ a = t.log(1), b = await 1, c = t.log(2) }) { t.log(3, b) }
    try { try { await t.fail(1, 1) } finally {t.log(4)} } catch (e) { var e; t.log(5, e) }
    try { await t.fail(1, 1) } catch {} t.log(6);
    try { try { await t.fail(1, null) } catch ({ a }) {} } catch (e) { t.log(7, e) }`,
  'things that are not iterable': `const bad = [null, 1, {}, { [Symbol.asyncIterator]: 1 }, { [Symbol.asyncIterator]: () => 1 },
      { [Symbol.asyncIterator]: () => ({}) }, { [Symbol.iterator]: () => ({ next: () => 1 }) }, 'ab'];
    for (const each of bad) {
      try { for await (const x of each) t.log(1, x) } catch (e) { t.log(2, e) }
      try { t.log(3, await (async function* () { yield* each })().next()) } catch (e) { t.log(4, e) } }`,
  'names that the helper uses': `const $hindlog = 1, $hindlog2Frame = 2, error = 3; await 0;
    for await (const x of (async function* () { yield $hindlog + $hindlog2Frame + error })()) t.log(1, x);
    } const Symbol = 0, Promise = 0, Reflect = 0, Object = 0, undefined = 1; {`,
  'text outside ASCII': 't.log("é😀", await "😀"); t.log(1);',
};

const resource = `const r = (n, key = Symbol.asyncDispose) => ({ n, [key]() { t.log('dispose', this.n); return t.wait(2) } });`;
const resources = {
  'await using': `{ await using a = r(1), b = await r(2), c = r(3, Symbol.dispose)
    t.log(1, a.n) } t.log(2); await using d = r(4); t.log(3);`,
  'await using of nothing': '{ await using a = null; } t.log(1); { await using a = r(1), b = undefined; } t.log(2);',
  'using and a rejection': 'try { using a = r(1, Symbol.dispose); await t.fail(1, 1); } catch (e) { t.log(1, e); }',
  'using in loop heads': `for (await using a of [r(1), r(2)]) t.log(1, a.n); for await (await using a of [r(3)]) t.log(2);
    t.log(3);`,
};

// Not every supported Node has `using`.
const lower = (code) => ts.transpile(code, { target: ts.ScriptTarget.ES2022, alwaysStrict: false });

async function expectSame(code, rewritten) {
  const { expected, actual } = await traces(code, rewritten);
  expect(expected.filter(({ label }) => label === 'result')).toHaveLength(3);
  expect(actual).toEqual(expected);
}

describe.each(Object.entries(parsers))("with %s's parser", (_, parse) => {
  test.each(Object.entries(bodies))('%s', (_, body) => {
    const code = `async function main() {${body}\n}`;
    return expectSame(code, transform(code, { parse }).code);
  });

  test.each(Object.entries(resources))('%s', (_, body) => {
    const code = `${resource} async function main() {${body}\n}`;
    return expectSame(lower(code), lower(transform(code, { parse }).code));
  });
});
