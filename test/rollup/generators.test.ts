import { expect, test } from 'vitest';
import { traces, transform } from './support/run.ts';

/** The contexts of what a generator logs, while `driver` calls it from task a. */
async function contexts(body, driver) {
  const code = `async function* make() { ${body} } async function main() { const it = make(); ${driver} }`;
  const { actual } = await traces(code, transform(code).code, [{ context: 'a', delay: 0 }]);
  return actual.filter(({ label }) => label === 'step' || label === 'leak').map(({ context }) => context);
}

const STEPS = "for (;;) { await 0; t.log('step'); yield; }";

test('each step has the context of the caller of next, or none if that has none', async () => {
  const driver = "await it.next(); await t.run('b', () => it.next()); await t.run(undefined, () => it.next());";
  expect(await contexts(STEPS, driver)).toEqual(['a', 'b', undefined]);
});

test('a queued step keeps the context of the step before it', async () => {
  expect(await contexts(STEPS, 'await Promise.all([it.next(), it.next(), it.next()]);')).toEqual(['a', 'a', 'a']);
});

test('clean-up after return() has the context of the last step', async () => {
  const body = "try { yield; } finally { t.log('step'); }";
  expect(await contexts(body, "await t.run('b', () => it.next()); await it.return();")).toEqual(['b']);
});

test('a generator that suspends only to return is rewritten', async () => {
  const code = `async function* make() { try { return 1; } finally { t.log('step'); } } const main = () => make().next();`;
  const { expected, actual } = await traces(code, transform(code).code);
  expect(actual).toEqual(expected);
});
