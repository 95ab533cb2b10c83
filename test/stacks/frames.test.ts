import { createStackMapper } from 'hindlog/tree';
import { expect, test } from 'vitest';
import { framesOf, parseStack } from '../../src/stacks/frames.ts';
import { record } from '../support/capture.ts';

const URL = 'http://127.0.0.1:80/@app/(shop)/page.js';

test.each([
  ['    at pay (%:3:7)', 'pay'],
  ['    at %:3:7', undefined],
  ['    at async %:3:7', undefined],
  ['    at async Cart.pay (%:3:7)', 'Cart.pay'],
  ['    at new Cart (%:3:7)', 'Cart'],
  ['    at get total (%:3:7)', 'total'],
  ['    at Object.yf [as coupon] (%:3:7)', 'Object.yf'],
  ['    at Object.<anonymous> (%:3:7)', undefined],
  ['    at pays (slowly) (%:3:7)', 'pays (slowly)'],
  ['    at pay (%:3:7) {', 'pay'],
  ['    at pay (%:3:7)\r', 'pay'],
  ['    at eval (eval at run (%:3:7), <anonymous>:1:1)', 'eval'],
  ['    at inner (eval at <anonymous> (eval at run (%:3:7)), <anonymous>:1:1)', 'inner'],
  ['pay@%:3:7', 'pay'],
  ['@%:3:7', undefined],
  ['%:3:7', undefined],
  ['get total@%:3:7', 'total'],
  ['async*run/<@%:3:7', 'run/<'],
  ['setTimeout handler*pay@%:3:7', 'pay'],
  ['steps["@pay"]@%:3:7', 'steps["@pay"]'],
  ['module code@%:3:7', undefined],
])('parses %j', (shape, name) => {
  const text = shape.replace('%', URL);
  expect(parseStack(text)).toEqual([{ text, function: name, file: URL, line: 3, column: 7, owner: 'app' }]);
});

test.each([
  ['    at C:\\Program Files (x86)\\a.js:3:7', { file: 'C:\\Program Files (x86)\\a.js', function: undefined }],
  ['    at f (C:\\Program Files (x86)\\a.js:3:7)', { file: 'C:\\Program Files (x86)\\a.js', function: 'f' }],
  ['    at f (/a/b)/c.js:3:7)', { file: '/a/b)/c.js', function: 'f' }],
  [`@${URL} line 3 > eval line 1 > Function:1:1`, { file: URL, line: 3, column: undefined }],
  ['    at Array.map (<anonymous>)', { function: 'Array.map', file: undefined, owner: 'runtime' }],
  ['    at async Promise.all (index 0)', { function: 'Promise.all', file: undefined, owner: 'runtime' }],
  ['map@[native code]', { function: 'map', file: undefined, owner: 'runtime' }],
  ['    at run (node:internal/main:3:7)', { owner: 'runtime' }],
  ['    at f (chrome-extension://abc/a.js:3:7)', { owner: 'runtime' }],
  ['    at f (/app/node_modules/react/index.js:3:7)', { owner: 'library' }],
  ['    at f (/app/node_modules/hindlog/dist/core/index.js:3:7)', { owner: 'hindlog' }],
])('parses %j', (text, frame) => {
  expect(parseStack(text)).toMatchObject([frame]);
});

test('a message is not taken for frames', () => {
  const message = 'ann@db:1:2 said\n    at theirs (b.js:1:1)';
  const stack = `Error: ${message}\n    at ours (a.js:1:1)`;
  expect(framesOf({ message, stack })).toMatchObject([{ function: 'ours' }]);
  expect(parseStack('Error: write to ann@example.com')).toEqual([]);
});

test('a mapped frame has its owner and its line of source', async () => {
  const map = JSON.stringify({
    version: 3,
    sources: ['../src/a.js', '../vendor/b.js', '../node_modules/hindlog/dist/c.js'],
    sourcesContent: ['  throw error;'],
    ignoreList: [1, 2],
    names: [],
    mappings: 'AAAA;ACAA;ACAA',
  });
  const error = { name: 'E', message: '', stack: '@app.js:1:1\n@app.js:2:1\n@app.js:3:1' };
  const mapped = await createStackMapper(() => map)(record(1, { error }));
  expect(framesOf(mapped.error)).toMatchObject([
    { file: 'src/a.js', owner: 'app', code: 'throw error;', mapped: true },
    { file: 'vendor/b.js', owner: 'library' },
    { owner: 'hindlog' },
  ]);
});
