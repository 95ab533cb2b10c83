// The rules must hide just what those of release 0.2 did, but for lists and objects under keys such as `tokens`.
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { createRedactor } from '../../../src/core/sanitize/redact.ts';
import { buildRelease, HAS_HISTORY, RELEASES } from '../../browser/support/release.ts';
import { SEEDED } from '../../support/capture.ts';

if (!HAS_HISTORY)
  console.log("Left out: the comparison of redaction with release 0.2, which this clone's history lacks.");

const words = (text) => fc.constantFrom(...text.split(/\s+/));
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const several = (part, maxLength) => fc.array(part, { maxLength }).map((texts) => texts.join(''));

const key = joined(
  fc.oneof(fc.constant(''), words('x- user_ new DB_ old confirm current admin smtp mail by API. my oauth_')),
  words(`password passwd Passphrase passcodes pwd Pwd pass token accessTokens id_token_hint jwt secret secrets cookie
    Cookies credentials apiKey access_keys AccountKey secret_key_base privateKey signingKey encryptionKey Authorization
    oobCode otp_code code_verifier verifier client_assertion SAMLResponse jsessionid PHPSESSID auth otp key code sig
    ticket __clerk_ticket device_code X-Signature iban nextPageToken user name value n`),
  fc.oneof(fc.constant(''), fc.constant(''), several(words('Value _hash 2 Confirmation Count -header Raw again'), 3)),
);
const lead = fc.constantFrom(
  ...['', ' ', '?', '&', '#', ';', '; ', '&amp;', '\\u0026', '%26', '%253F', '{"', '\\"'],
  ...[...['[["', '["', ", [ '", 'API ', 'api+', 'a[', 'db://', '\n', '"name":"', '/']],
);
const separator = fc.constantFrom(
  ...[
    '=',
    '=',
    ' = ',
    ':',
    ': ',
    ': ',
    '":',
    '": ',
    '\\":',
    "': ",
    ' => ',
    ':=',
    '==',
    ']=',
    '%5D=',
    '"]=',
    ':\\n',
    ':+',
  ],
  ...['","', '", ', "', '", '","value":', '\\",\\"value\\":', "', value: ", '%3D', '%22%3A', ':1:2', '://', ' '],
);
const random = (length) => 'Zq9x7K'.repeat(20).slice(0, length);
const shape = fc.oneof(
  joined(
    words(`sk- sk_live_ rk_test_ whsec_ ghp_ ghs_ github_pat_ glpat- xoxb- xapp- AIza GOCSPX- ya29. SG. shpat_ shpss_
      sb_secret_ npm_ hf_ gsk_ xai- eyJ Bearer+ slack.com/services/ https://a.example/reset/ https://a.example/b/`),
    fc.constantFrom(
      random(8),
      random(16),
      random(36),
      `${random(22)}.${random(43)}`,
      'circle-fade-dot-wrapper',
      'token',
    ),
  ),
  fc.constantFrom(['AK', 'IA', random(16).toUpperCase()].join(''), `BEGIN RSA PRIVATE KEY${'-'.repeat(5)}\nZq9\n`),
  words('db://ann:Zq9@host db://ann:Z/q9@host http://a:80/b@c http://a:80?b@c'),
);
const atom = fc.oneof(
  words(`Zq9 email 7 42 123 404 null undefined true include [] {} {t} {token} {password} {Zq9} {a}}b} expired malformed
    invalid_grant ECONNRESET TypeError signature user jwt not testing session %22 %7B %41b %0A \x1b[32m`),
  words(`" " ' \` \\" \\\\\\" \\ [ ] { } ( ) , ; & = : + . ;Db=b &n=1 ;; @ "" <Buffer > Login`),
  fc.constantFrom(' ', ' ', '\n', 'Bearer ', 'basic ', '[Object: null prototype] ', "' +\n  '"),
  shape,
);
const text = several(joined(lead, key, separator, several(atom, 6)), 4);
const encoded = fc.oneof(text, text, text.map(JSON.stringify), text.map(encodeURIComponent), text.map(encodeURI));

describe.runIf(HAS_HISTORY).each([[{}], [{ keys: ['iban'], allow: ['nextPageToken', 'code'] }]])(
  'with %j',
  (options) => {
    const today = createRedactor(options);
    const numRuns = process.env.HINDLOG_THOROUGH ? 200_000 : 10_000;
    let released;
    beforeAll(async () => {
      const code = await buildRelease(
        ['core/sanitize/redact.ts'],
        { format: 'iife', globalName: 'old' },
        RELEASES['0.2'],
      );
      released = new Function(`${code}; return old`)().createRedactor(options);
    });

    test('the same keys are secret', () => {
      const same = (name) => today.isSecret(name) === released.isSecret(name);
      fc.assert(fc.property(key, same), { ...SEEDED, numRuns });
    });

    test('a text comes out the same', () => {
      let changed = 0;
      fc.assert(
        fc.property(encoded, (given) => {
          // Joined parts can spell one of the newer keys.
          fc.pre(!/(tokens|jwts)/i.test(given.replaceAll('accessTokens', '')) && !/accessTokens[\w-]/.test(given));
          const clean = today.clean(given);
          if (clean !== given) changed++;
          if (clean !== released.clean(given)) expect(clean).toBe(released.clean(given));
        }),
        { ...SEEDED, numRuns },
      );
      expect(changed).toBeGreaterThan(numRuns / 4);
    }, 600_000);
  },
);
