// @vitest-environment happy-dom

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { recordSummary } from '../../src/inspector/cells.ts';
import { h } from '../../src/inspector/dom.ts';
import { createRowPool } from '../../src/inspector/row-pool.ts';
import { build, reshape, shape } from '../../src/inspector/shape.ts';
import { runWhole } from '../../src/inspector/slices.ts';
import { range, record, SEEDED } from '../support/capture.ts';

const text = fc.constantFrom('', 'a', '<b>', undefined);
const { shapes } = fc.letrec((tie) => ({
  shapes: fc.record({
    tag: fc.constantFrom('div', 'span'),
    attributes: fc.record({ class: text, title: text }, { requiredKeys: [] }),
    parts: fc.array(fc.oneof({ maxDepth: 3 }, text, fc.constant(false), tie('shapes')), { maxLength: 4 }),
  }),
}));

const contentOf = (node) =>
  node.data ?? [
    node.tagName,
    node.getAttribute('class'),
    node.getAttribute('title'),
    [...node.childNodes].map(contentOf),
  ];

test('a reshaped element keeps nothing of what it was', () => {
  fc.assert(
    fc.property(shapes, shapes, (from, other) => {
      const to = { ...other, tag: from.tag };
      expect(contentOf(reshape(build(from), from, to))).toEqual(contentOf(build(to)));
    }),
    SEEDED,
  );
});

function openPool() {
  const body = h('div');
  const pool = createRowPool(body, (row) => shape('div', '', `row ${row}`));
  const begin = (from, to, inOrder) =>
    pool.show(
      range(from, to).map((row) => ({ row, attributes: { id: `at${row}` } })),
      inOrder,
    );
  const shown = () => [...body.children].map(({ id, textContent }) => `${id} ${textContent}`);
  return { body, begin, shown, show: (...given) => runWhole(begin(...given)) };
}

test('scrolling makes no new rows, and they are in order once it ends', () => {
  const { body, show, shown } = openPool();
  show(0, 3, true);
  const [first, second, third] = body.children;
  show(1, 4, false);
  expect(shown()).toEqual(['at3 row 3', 'at1 row 1', 'at2 row 2']);
  show(1, 4, true);
  expect([second, third, first].map((element) => [...body.children].indexOf(element))).toEqual([0, 1, 2]);
  show(50, 52, true);
  expect(shown()).toEqual(['at50 row 50', 'at51 row 51']);
  expect(body.firstChild).toBe(second);
});

test('draws a few rows at a time', () => {
  const { begin, shown } = openPool();
  expect(Array.from(begin(0, 20, true), () => shown().length)).toEqual([6, 12, 18]);
});

test('drawing that is given up doubles no row, and the next leaves nothing of it', () => {
  const scroll = fc.record({ from: fc.nat(60), slices: fc.nat(5), inOrder: fc.boolean() });
  const property = fc.property(fc.array(scroll), fc.nat(60), (scrolls, last) => {
    const { begin, show, shown } = openPool();
    for (const { from, slices, inOrder } of scrolls) {
      const work = begin(from, from + 25, inOrder);
      for (let left = slices; left; left--) work.next();
      expect(new Set(shown()).size).toBe(shown().length);
      expect(shown().length).toBeLessThanOrEqual(25);
    }
    show(last, last + 25, true);
    expect(shown()).toEqual(range(last, last + 25).map((row) => `at${row} row ${row}`));
  });
  fc.assert(property, { ...SEEDED, numRuns: 50 });
});

test('a row says how many records a rate limit folded into it', () => {
  const textOf = (more) => h('div', '', ...recordSummary(record(1, { fields: {}, ...more }))).textContent;
  expect([textOf({ repeats: 1200 }), textOf({})]).toEqual(['m1 ×1,200', 'm1']);
});
