// Runs a program twice: as written under AsyncLocalStorage, and rewritten under the cell. The traces must be equal.

import { AsyncLocalStorage } from 'node:async_hooks';
import { asyncContext } from 'hindlog/rollup';
import { parseAst } from 'rollup/parseAst';
import { parseAst as parseWithVite } from 'vite';

export const parsers = { rollup: parseAst, vite: parseWithVite };

export const cell = (globalThis[Symbol.for('hindlog.context')] ??= { current: undefined });

function refuseWarning(message) {
  throw new Error(message);
}

export function transform(code, { id = '/app/main.js', parse = parseAst, warn = refuseWarning, options, meta } = {}) {
  return asyncContext(options).transform.handler.call({ parse, warn }, code, id, meta);
}

const viaCell = {
  get: () => cell.current,
  foreign: () => cell.current,
  run(context, work) {
    const outer = cell.current;
    cell.current = context;
    try {
      return work();
    } finally {
      cell.current = outer;
    }
  },
};

const storage = new AsyncLocalStorage();
const viaStorage = {
  get: () => storage.getStore(),
  foreign: () => undefined,
  run: (context, work) => storage.run(context, work),
};

const show = (value) => (value instanceof Error ? value.name : JSON.stringify(value));

/** `code` declares `main(t)`. A clock of microtasks stamps every line of the trace, so one extra tick shows. */
async function trace(code, contexts, tasks) {
  const lines = [];
  const due = new Map();
  let tick = 0;
  const note = (label, value, context) => (lines.push({ tick, label, value: show(value), context }), value);
  const later = (ticks, work) => due.set(tick + ticks, [...(due.get(tick + ticks) ?? []), work]);
  const t = {
    run: contexts.run,
    log: (label, value) => note(label, value, contexts.get()),
    wait: (ticks, value) => new Promise((resolve) => later(ticks, () => resolve(value))),
    fail(ticks, error) {
      const failing = new Promise((_, reject) => later(ticks, () => reject(error)));
      // A program may leave a loop before it gets to this one.
      failing.catch(() => {});
      return failing;
    },
    thenable: (value) => ({ then: (resolve) => resolve(note('then', value, contexts.foreign())) }),
    foreign: async (value) => note('foreign', await value, contexts.foreign()),
  };
  const main = new Function('t', `${code}\nreturn main;`)(t);

  let open = tasks.length;
  for (const { context, delay } of tasks) {
    const end = (label) => (value) => (open--, note(label, value, contexts.foreign()));
    later(delay + 1, () =>
      contexts.run(context, () => {
        main(t).then(end('result'), end('error'));
        t.log('caller');
      }),
    );
  }
  // It goes on a little, for the work that nobody waited for.
  for (let quiet = 0; quiet < 50; quiet = open || due.size ? 0 : quiet + 1) {
    if (++tick > 100_000) throw new Error('the program never ended');
    due.get(tick)?.forEach((work) => work());
    due.delete(tick);
    await undefined;
    if (cell.current) note('leak', undefined, cell.current);
    cell.current = undefined;
  }
  return lines;
}

const THREE = [
  { context: 'a', delay: 0 },
  { context: 'b', delay: 0 },
  { context: undefined, delay: 1 },
];

export async function traces(code, rewritten, tasks = THREE) {
  return { expected: await trace(code, viaStorage, tasks), actual: await trace(rewritten, viaCell, tasks) };
}
