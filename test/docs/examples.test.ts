import { expect, test } from 'vitest';
import { examplesIn, printedBy, stable } from './examples.ts';

test.each(['guide/log', 'logging', 'tracking'].map((name) => [name, examplesIn(`docs/${name}.md`)]))(
  'the examples in %s.md print what it says',
  async (_name, examples) => {
    expect(examples).not.toEqual([]);
    for (const { code, output } of examples) expect(stable(await printedBy(code))).toBe(stable(output));
  },
);
