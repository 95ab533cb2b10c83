// Random programs for run.ts. Each `#` becomes a number of its own, so that no two log lines look alike.

import fc from 'fast-check';

const ticks = fc.integer({ min: 1, max: 4 });

/** A template whose holes are arbitraries. */
const js = (strings, ...holes) => fc.tuple(...holes).map((parts) => String.raw(strings, ...parts));

const awaited = fc.oneof(
  { weight: 4, arbitrary: js`t.wait(${ticks}, #)` },
  { weight: 4, arbitrary: fc.constantFrom('#', 'Promise.resolve(#)', 't.thenable(#)', 't.foreign(#)', 't.log(#, #)') },
  { weight: 1, arbitrary: js`t.fail(${ticks}, { e: # })` },
);

const ends = fc.constantFrom('', 'return() { t.log(#); return {}; },', 'return() { throw t.log(#, { e: # }); },');
const step = '{ done: t.log(#, n++) > 1, value: # }';
const plainSource = fc.oneof(
  js`[${awaited}, #]`,
  js`(function* () { try { yield t.log(#, #); yield ${awaited}; } finally { t.log(#); } })()`,
  js`((n) => ({ [Symbol.iterator]() { t.log(#); return this; }, next: () => (${fc.constant(step)}), ${ends} }))(0)`,
  js`((n) => ({ [Symbol.asyncIterator]() { t.log(#); return this; }, ${ends}
    next: () => t.wait(${ticks}, ${fc.constant(step)}) }))(0)`,
);

const cache = new Map();
const cached =
  (make) =>
  (...args) => {
    const key = make.name + JSON.stringify(args);
    if (!cache.has(key)) cache.set(key, make(...args));
    return cache.get(key);
  };

// `shared` marks a generator that is driven from several contexts. It closes no other generator, because clean-up
// keeps the context of the last step, where AsyncLocalStorage has that of the closer. generators.test.ts has that case.

const generator = cached(function generator(depth, shared) {
  const body = block(depth, { generator: true, shared });
  return js`(async function* () { t.log(#, yield #); ${body} t.log(#, yield ${awaited}); })()`;
});

const expression = cached(function expression(depth, place) {
  const choices = [js`await ${awaited}`];
  if (place.generator) choices.push(js`(yield ${awaited})`, js`(yield* ${plainSource})`);
  if (!depth) return fc.oneof(...choices);
  const inner = expression(depth - 1, place);
  const body = block(depth - 1, {});
  if (place.generator) choices.push(js`(yield* ${generator(depth - 1, place.shared)})`);
  return fc.oneof(
    ...choices,
    js`[${inner}, t.log(#), ${inner}]`,
    js`t?.log(#, ${inner})`,
    js`(${inner} ? t.log(#) : ${inner})`,
    js`await (async () => (${expression(depth - 1, {})}))()`,
    js`await t.run('c#', async () => { ${body} })`,
    js`await t.run(undefined, async function () { ${body} })`,
    js`await Promise.allSettled([({ async m() { ${body} } }).m(), t.run('c#', async () => { ${body} })])`,
  );
});

/** Calls a generator's methods by hand. A call that is not awaited leaves the next one to be queued. */
function drive(depth) {
  const calls = (call) =>
    fc
      .array(fc.tuple(call, fc.constantFrom('', 'await all.at(-1);', 'await 0;')), { minLength: 2, maxLength: 6 })
      .map((list) => list.map(([text, pause]) => `all.push(Promise.allSettled([${text}])); ${pause}`).join('\n'));
  const method = fc.constantFrom('it.next(#)', 'it.next(#)', 'it.next(#)', 'it.throw({ e: # })');
  const own = fc.oneof({ weight: 4, arbitrary: method }, { weight: 1, arbitrary: fc.constant('it.return(#)') });
  const other = fc.oneof(
    { weight: 3, arbitrary: js`t.run('c#', () => ${method})` },
    { weight: 1, arbitrary: fc.constant('(await Promise.all(all), t.run(undefined, () => it.next(#)))') },
  );
  return fc.oneof(
    js`{ const all = [], it = ${generator(depth, false)}; ${calls(own)} t.log(#, await Promise.all(all)); }`,
    js`{ const all = [], it = ${generator(depth, true)}; ${calls(other)} t.log(#, await Promise.all(all)); }`,
  );
}

const statement = cached(function statement(depth, place) {
  const value = expression(depth, place);
  const simple = fc.oneof(
    { weight: 8, arbitrary: js`t.log(#, ${value});` },
    { weight: 1, arbitrary: fc.oneof(js`return ${value};`, js`return ${awaited};`, js`throw { e: ${value} };`) },
  );
  if (!depth) return simple;
  const body = block(depth - 1, place);
  const source = place.shared ? plainSource : fc.oneof(plainSource, generator(depth - 1, false));
  const binding = fc.constantFrom('const x', 'let x', 'const { x = t.log(#) }', 'let { x = await t.log(#) }');
  const exit = fc.constantFrom('', '', 'break;', 'continue;');
  const handler = fc.constantFrom('catch', 'catch (e)', 'catch ({ e, f = t.log(#) })');
  return fc.oneof(
    simple,
    js`try { ${body} } ${handler} { t.log(#); ${body} }`,
    js`try { ${body} } finally { t.log(#); ${body} }`,
    js`for await (${binding} of ${source}) { t.log(#, x); ${body} ${exit} } t.log(#);`,
    js`for (const x of (function* () { try { yield #; } finally { t.log(#); } })()) { ${body} }`,
    js`t.run('c#', async () => { ${block(depth - 1, {})} }).catch(() => {}); t.log(#);`,
    drive(depth - 1),
  );
});

const block = cached(function block(depth, place) {
  return fc.array(statement(depth, place), { minLength: 1, maxLength: 2 }).map((lines) => lines.join('\n'));
});

export const program = js`async function main() { ${block(3, {})} t.log(#); }`.map((code) => {
  let count = 0;
  return code.replaceAll('#', () => ++count);
});

export const tasks = fc
  .array(fc.nat(6), { minLength: 2, maxLength: 4 })
  .map((delays) => delays.map((delay, index) => ({ delay, context: index === 2 ? undefined : `task${index}` })));
