import { captureCallSites, getLogger } from 'hindlog';
import { runInThisContext } from 'node:vm';
import { expect, test } from 'vitest';
import { copyError } from '../../../src/core/sanitize/copy-error.ts';
import { createCopier } from '../../../src/core/sanitize/copy.ts';
import { createRedactor } from '../../../src/core/sanitize/redact.ts';
import { cleanUrl } from '../../../src/core/sanitize/url.ts';
import { capture } from '../../support/capture.ts';

const redactor = createRedactor();
const SITE = 'https://example.com';
const HEX = '0123456789abcdef'.repeat(3).slice(0, 40);
const UUID = '3f2b8c1e-7a4d-4e9b-8c5f-1d2e3f4a5b6c';
const BASE64 = 'Zq9x7K'.repeat(3) + '-_' + 'Zq9x7K'.repeat(4);

test.each([
  [`/reset-password/${HEX}`, '/reset-password/[redacted]'],
  [`/${'f'.repeat(40)}/edit`, '/[redacted]/edit'],
  [`/share/${BASE64}`, '/share/[redacted]'],
  [`/invite/${UUID}`, '/invite/[redacted]'],
  [`/reset/MQ/c3k9x1-${HEX.slice(0, 32)}/`, '/reset/MQ/[redacted]/'],
  [`/calendar/${HEX}.ics`, '/calendar/[redacted]'],
  [`/#/share/${HEX}?a=1`, '/#/share/[redacted]'],
  ['/a?mail=ann#top', '/a'],
  ['/a?b=1#!/orders/7?c=1', '/a#!/orders/7'],
  ['/a#/access_token=x&b=1', '/a'],
])('%s is recorded as %s', (path, expected) => {
  expect(cleanUrl(`https://ann:x@example.com${path}`, redactor)).toBe(SITE + expected);
  expect(cleanUrl(SITE + expected, redactor)).toBe(SITE + expected);
});

test.each([
  '/orders/1234567890123456789',
  `/orders/${UUID}/items/${UUID.toUpperCase()}`,
  `/orders/confirmation/${UUID}`,
  '/users/507f1f77bcf86cd799439011',
  '/events/01ARZ3NDEKTSV4RRFFQ69G5FAV',
  '/users/user_2NNEqL2nrIRdJ194ndJqAHwEfxC',
  '/blog/10-things-about-internationalization-in-2026',
  '/wiki/List_of_2026_Winter_Olympics_medal_winners',
  '/reset-password/step-2-choose-a-new-one',
  `/ann/shop/commit/${HEX}`,
  `/tx/0x${HEX}`,
  `/assets/main.${HEX}.js`,
  `/builds/${HEX}/static/main.js`,
  `/avatars/${HEX}.png`,
  '/@ann/a@b',
])('%s is kept', (path) => {
  expect(cleanUrl(SITE + path, redactor)).toBe(SITE + path);
  expect(redactor.clean(`GET ${SITE}${path} failed`)).toBe(`GET ${SITE}${path} failed`);
});

const FRAMES = [
  (url) => `    at pay (${url}:12:34)`,
  (url) => `    at ${url}:12:34`,
  (url) => `    at async ${url}:12:34`,
  (url) => `    at eval (eval at pay (${url}:12:34), <anonymous>:1:2)`,
  (url) => `pay@${url}:12:34`,
  (url) => `@${url} line 12 > eval:1:2`,
  (url) => `global code@${url}`,
];
const stackOf = (url) => ['Error: no', ...FRAMES.map((frame) => frame(url))].join('\n');

test.each(['?mail=ann', '?token=x', '#a:1', '?a=(1)&b=@c#d'])('frames lose %s, and keep their position', (rest) => {
  const [stack, expected] = [stackOf(`${SITE}/share/${HEX}${rest}`), stackOf(`${SITE}/share/[redacted]`)];
  const error = Object.assign(new Error('no'), { stack });
  const sink = capture();
  getLogger().error(stack, { error: new Error('outer', { cause: error }), text: JSON.stringify({ stack }) });
  expect(sink.records).toMatchObject([
    { message: expected, error: { cause: { stack: expected } }, fields: { text: JSON.stringify({ stack: expected }) } },
  ]);

  const older = { ...createRedactor(false), url: undefined };
  expect(copyError(error, createCopier(older)).stack).toBe(expected);
});

test("the app's function has the last word, in frames and call sites too", () => {
  const url = (cleaned, original) => cleaned.replace(/ann/, ':name') + (/\?page=\d+/.exec(original)?.[0] ?? '');
  const sink = capture({ redact: { url } });
  const undo = captureCallSites();
  runInThisContext('(log) => log.error(new Error())', { filename: `${SITE}/users/ann?page=2&q=x` })(getLogger());
  undo();
  const [{ site, error }] = sink.records;
  expect(site).toMatchObject({ file: `${SITE}/users/:name?page=2`, line: 1 });
  expect(error.stack).toContain(`at ${SITE}/users/:name?page=2:1:20\n`);
});

test('a function that fails hides the URL, and any other option is refused', () => {
  for (const url of [() => JSON.parse(''), () => undefined])
    expect(cleanUrl(SITE, createRedactor({ url }))).toBe('[redacted: redact.url failed]');
  expect(() => createRedactor({ url: true })).toThrow('redact.url cannot be true. Use a function.');
});

test('the allow-list keeps the segment after a name', () => {
  const allowing = createRedactor({ allow: ['docs'] });
  expect(cleanUrl(`${SITE}/docs/${HEX}/key/${HEX}`, allowing)).toBe(`${SITE}/docs/${HEX}/key/[redacted]`);
});

test('with redaction off, a recorded URL still loses its query', () =>
  expect(cleanUrl(`${SITE}/${HEX}?a=1`, createRedactor(false))).toBe(`${SITE}/${HEX}`));
