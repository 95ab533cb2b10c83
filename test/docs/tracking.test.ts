import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { samplesIn } from '../package/project.ts';
import { examplesIn, printedBy, stable } from './examples.ts';

const PAGE = 'test/docs/tracking-rules.md';
const [setUp, ...blocks] = samplesIn(PAGE, 'js');
const examples = examplesIn(PAGE);

// The part of a page that the rule on uncaught errors uses.
const page = new EventTarget();
vi.stubGlobal('addEventListener', page.addEventListener.bind(page));
vi.stubGlobal('removeEventListener', page.removeEventListener.bind(page));
vi.stubGlobal('reportError', (error) =>
  page.dispatchEvent(Object.assign(new Event('error'), { error, message: error.message })),
);

test('each rule has an example, and each example its output', () => {
  const rules = readFileSync('docs/tracking.md', 'utf8').match(/^\d+(?=\. )/gm);
  expect(examples.flatMap(({ heading }) => heading.match(/^\d+/) ?? [])).toEqual([...rules]);
  expect(examples.map(({ code }) => code)).toEqual(blocks);
});

test.each(examples)('$heading', async ({ code, output }) => {
  expect(stable(await printedBy(setUp + code))).toBe(stable(output));
});
