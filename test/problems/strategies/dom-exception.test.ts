import { expect, test } from 'vitest';
import { chrome, firefox, groups, inRelease, safari, SITE, thrown } from '../cases.ts';
import { problemsOf } from '../support.ts';

const code = { code: 8 };
const inChrome = (frame, callee = 'removeChild') =>
  chrome(
    `NotFoundError: Failed to execute '${callee}' on 'Node': The node is not a child of this node.`,
    [frame],
    code,
  );
const everywhere = (name, column) => [
  inChrome(`${name}@${column}`),
  firefox(
    'NotFoundError: Node.removeChild: The node to be removed is not a child',
    [`${name || 't/<'}@${column}`],
    code,
  ),
  safari(
    'NotFoundError: The object can not be found here.',
    ['removeChild@[native code]', `${name}@${column + 11}`],
    code,
  ),
];
const NEXT = `${SITE}/assets/main-Z8Q2LM4A.js`;
const stackless = (engine, words) => engine(`EncodingError: ${words}`, [], { code: 0 });

groups({
  'two places with one name and call': [everywhere('xf', 500), everywhere('Ef', 540)],
  'two callbacks side by side': [everywhere('', 500), everywhere('', 522)],
  'one fault in two releases': [
    [inRelease('1', inChrome('xf@500')), inRelease('2', inChrome(`Ab@${NEXT}:3:70`))],
    [inRelease('2', inChrome(`Cd@${NEXT}:3:900`, 'insertBefore'))],
  ],
  'a release in which only Firefox, which names no call, had it': [
    [
      chrome("SecurityError: Failed to execute 'pushState' on 'History': no", ['a@50'], { code: 18 }),
      firefox('SecurityError: The operation is insecure.', [`b@${NEXT}:1:90`], { code: 18 }),
    ],
  ],
  'a minified release joins the function that it can only be': [
    [inChrome('closeMenu@500'), inChrome(`Ab@${NEXT}:3:70`)],
  ],
  'no stack, and one wording in each engine': [
    [
      stackless(chrome, 'The source image cannot be decoded.'),
      stackless(firefox, 'Invalid encoded image data.'),
      stackless(safari, 'Loading error.'),
    ],
  ],
  'no stack, and two wordings in one engine': [
    [stackless(chrome, 'The source image cannot be decoded.')],
    [stackless(chrome, 'Unable to decode audio data')],
    [stackless(safari, 'Loading error.')],
  ],
  "an app's own error of that name": [
    ['NotFoundError: No such order'],
    [thrown('NotFoundError: Nobody has that name', { code: 404 })],
    [inChrome('e@900')],
  ],
});

test('the id is the same for each browser and release that names the call', () => {
  const records = [...everywhere('xf', 500), inChrome(`Ab@${NEXT}:3:70`)];
  expect(new Set(records.map((record) => problemsOf([record])[0].id)).size).toBe(1);
});
