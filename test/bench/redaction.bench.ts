// Redaction on text that is made to be slow, at two lengths, and on ordinary text beside release 0.2.
import { test } from 'vitest';
import { createRedactor } from '../../src/core/sanitize/redact.ts';
import { buildRelease, RELEASES } from '../browser/support/release.ts';
import { against } from './measure.ts';

/** The least CPU time of a few runs, in microseconds for each call. */
function cost(work, calls) {
  const run = () => {
    const began = process.cpuUsage();
    for (let call = 0; call < calls; call++) work();
    const { user, system } = process.cpuUsage(began);
    return (user + system) / calls;
  };
  return Math.min(run(), run(), run());
}

const STARTS = ['', 'token=', 'token: ', '"token":', ';pwd=', 'cookie: ', 'tokens:', 'a://', 'Bearer '];
const UNITS = [
  ...'a1 "\\{[;%+-',
  'token=',
  'token: {',
  'tokens:{',
  'tokens:[1,',
  '"token",',
  'pwd={',
  ';a',
  '-eyJ',
  'sk-',
  '://',
  ':a',
];

test('time grows as the text does', () => {
  const { clean } = createRedactor();
  const growths = STARTS.flatMap((start) =>
    UNITS.map((unit) => {
      const [short, long] = [5000, 40_000].map((length) => `${start}${unit.repeat(length / unit.length)} token=1`);
      return { text: start + unit, growth: cost(() => clean(long), 2) / cost(() => clean(short), 16) };
    }),
  );
  const [worst] = growths.sort((a, b) => b.growth - a.growth);
  console.log(against(`× the time for 8 times the text, at worst (${worst.text}…)`, worst.growth, '≤', 24));
});

test('ordinary text', async () => {
  const code = await buildRelease(['core/sanitize/redact.ts'], { format: 'iife', globalName: 'old' }, RELEASES['0.2']);
  const released = new Function(`${code}; return old`)().createRedactor();
  const texts = [
    'GET https://shop.example/api/cart?page=2&access_token=abc123 failed: 503',
    JSON.stringify({ user: 'ann', status: 'ok', code: 7, items: [{ sku: 'A-1042', qty: 2 }] }),
    new Error('Invalid token: expired').stack,
  ];
  const [today, before] = [createRedactor(), released].map(({ clean }) => cost(() => texts.forEach(clean), 3000));
  console.log(against('× release 0.2', today / before, '≤', 1.2));
});
