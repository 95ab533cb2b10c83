import fc from 'fast-check';
import { expect, test } from 'vitest';
import { program, tasks } from './support/programs.ts';
import { parsers, traces, transform } from './support/run.ts';

function holds(rewrite, numRuns) {
  const property = fc.asyncProperty(program, tasks, async (code, started) => {
    const { expected, actual } = await traces(code, rewrite(code), started);
    expect(actual).toEqual(expected);
  });
  return fc.assert(property, { seed: 1, numRuns });
}

const once = (code, parse) => transform(code, { parse })?.code ?? code;

test('a rewritten program has the contexts of AsyncLocalStorage, and its own results, order and ticks', () =>
  holds((code) => once(code, parsers.rollup), 400));

test('so has one that was rewritten, changed by another tool and rewritten again', () =>
  holds((code) => once(`${once(code, parsers.vite)}// changed`, parsers.vite), 60));
