// Errors that a minified build threw in V8, mapped back to their source.

import { runInNewContext } from 'node:vm';
import { transform } from 'esbuild';
import { createProblemFinder, createStackMapper } from 'hindlog/tree';
import { expect, test } from 'vitest';
import { uncaught } from './support.ts';

/** The function that is blamed when `caller` runs. */
async function blamed(helper, call) {
  const source = `${helper}\nconst TEXTS = { empty: 'empty' };\nfunction caller(cart) {\n  ${call};\n}\nglobalThis.run = caller;`;
  const options = { minify: true, format: 'iife', sourcemap: true, sourcefile: 'src/app.ts', loader: 'ts' };
  const { code, map } = await transform(source, options);
  const context = {};
  runInNewContext(code, context, { filename: 'http://a.test/main.js' });
  const { name, message, stack } = await Promise.resolve({ id: 7 })
    .then(context.run)
    .then(
      () => expect.unreachable(),
      (error) => error,
    );
  const record = uncaught({ name, message, stack });
  const finder = createProblemFinder();
  finder.add(record, await createStackMapper((script) => (script.endsWith('/main.js') ? map : undefined))(record));
  return finder.list()[0].location.split(' ')[0];
}

test.each([
  ['function must(ok, text) { if (!ok) throw new Error(text); }', 'must(false, TEXTS.empty)'],
  ['const need = (ok: unknown, why = "failed"): void => { if (!ok) throw TypeError(why); };', 'need(0, TEXTS.empty)'],
  ['function check(ok, t) { if (!ok) throw new Error(t ?? "The check failed"); }', 'check(0, TEXTS.empty)'],
  ['function check(t) { throw new Error(typeof t === "function" ? t() : t); }', 'check(() => TEXTS.empty)'],
  ['function stop({ text }) { const error = new Error(text); error.at = 1; throw error; }', 'stop({ text: "x" })'],
  ['function stop(t) { const said = String(t); throw new Error(said); }', 'stop(TEXTS.empty)'],
  ['function stop(message) { throw new Error(`Broken rule: ${message}`); }', 'stop(TEXTS.empty)'],
  ['function stop(s) { throw new Error("Rule [" + s + "] is broken"); }', 'stop(\n"a cart has lines",\n)'],
  ['function stop(...parts) { throw new Error(parts.join(" ")); }', 'stop(`Cart ${cart.id} has no lines`, 1)'],
  [
    'class Refusal extends Error {} function stop(code, message) { throw new Refusal(message); }',
    'stop(1, TEXTS.empty)',
  ],
  ['const guard = { that(ok, text) { if (!ok) throw new Error(text); } };', 'guard.that(0, TEXTS.empty)'],
  ['function problem(text) { return new Error(text); }', 'throw problem(TEXTS.empty)'],
  [
    'function bail(t) { throw new Error(t); } function must(ok, message) { ok || bail(message); }',
    'must(0, TEXTS.empty)',
  ],
  ['function bail(t) { throw new Error(t); } function must(ok, t) { ok || bail(t); }', 'must(0, "a cart has lines")'],
])('passes over %s', async (helper, call) => {
  expect(await blamed(helper, call)).toBe('caller');
});

test.each([
  ['function own(text) { throw new Error(`The amount "${text}" needs two decimals`); }', 'own("7,5")'],
  ['function own(city) { throw new Error(`Unknown city: ${city}`); }', 'own("New York")'],
  ['function own(message) { throw new Error(`Cannot send ${message} now`); }', 'own(cart.id)'],
  ['function own(message) { throw new Error(message.id); }', 'own(cart)'],
  ['function own(message) { return message.to.name(message); }', 'own(cart)'],
  ['class Missing extends Error {} function own(id) { throw new Missing(id); }', 'own(cart.id)'],
  ['function own(id) { throw new Error(`cannot load the cart ${id}`); }', 'own(1, "load the cart")'],
  ['function must(ok, t) { if (!ok) throw new Error(t); } function own(message) { must(message, "none"); }', 'own()'],
  [
    'function must(ok, t) { if (!ok) throw new Error(t); } function own(x) { must(!x, `${x} is taken`); }',
    'own(cart.id)',
  ],
])('blames %s', async (helper, call) => {
  expect(await blamed(helper, call)).toBe('own');
});
