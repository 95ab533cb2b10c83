// What must be hidden and what must be kept, crossed with every way of writing a key and a value.
// All values are made up, and keys with a provider's shape are built from parts.
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { copyValue, createCopier } from '../../../src/core/sanitize/copy.ts';
import { createRedactor } from '../../../src/core/sanitize/redact.ts';
import { KEY_PREFIXES, OTHER_SHAPES, WORD_SHAPES } from '../../../src/core/sanitize/shapes.ts';

const redactor = createRedactor({ keys: ['iban'], allow: ['nextPageToken'] });
const copy = (value) => copyValue(value, createCopier(redactor));
const json = JSON.stringify;

const SECRET_KEYS =
  'password password_new newPassword PASSWORD_CONFIRMATION password2 Pwd pass access_token token_hash X-CSRF-Token client_secret apiKey x-api-key AccountKey set-cookie Authorization oobCode code_verifier SAMLResponse newPass SMTP_PASS accessTokens passwordInput otpCode id_token_hint client_assertion userIban'.split(
    ' ',
  );
const PLAIN_KEYS = 'user tokenCount tokens author passwordLength passenger bypass cookieBanner nextPageToken'.split(
  ' ',
);
const NO_SECRETS = [null, undefined, true, false, ''];
// No part of a secret may stay, so each part has the mark.
const SIMPLE = 'Zq9Zq9';
const AWKWARD = [
  'Zq9 Zq9',
  'Zq9"Zq9',
  "Zq9'Zq9",
  `Zq9'"Zq9`,
  'Zq9\\',
  'Zq9&n=Zq9',
  'Zq9;n=Zq9',
  'Zq9}Zq9]Zq9',
  'Zq9%éZq9',
];

// Each way has a neighbour, which must survive.
const object = (key, value) => ({ [key]: value, after: 'Stays' });
const STRUCTURES = {
  object,
  nested: (key, value) => ({ a: [{ b: object(key, value) }] }),
  Map: (key, value) => new Map(Object.entries(object(key, value))),
  pairs: (key, value) => Object.entries(object(key, value)),
  'name and value': (name, value) => [{ name, value }, 'Stays'],
  'flat list': (key, value) => ({ rawHeaders: ['Host', 'a', key, value, 'after', 'Stays'] }),
};
const each = (ways, name, change) =>
  Object.entries(ways).map(([way, write]) => [`${way}, ${name}`, (key, value) => change(write(key, value))]);
const { Map: _, ...AS_JSON } = STRUCTURES;

/** These quote or escape, so they can hold any value. */
const QUOTING = Object.fromEntries([
  ...each(AS_JSON, 'as JSON', json),
  ...each(AS_JSON, 'as indented JSON', (value) => json(value, null, '\t')),
  ...each(AS_JSON, 'as JSON in JSON', (value) => json({ body: json(value) })),
  ...each(STRUCTURES, 'inspected', (value) => inspect(value, { depth: 9 })),
  ...each(STRUCTURES, 'inspected in colour', (value) => inspect(value, { depth: 9, colors: true })),
  ['query', (key, value) => `/a?${new URLSearchParams(object(key, value))}`],
  ['nested query', (key, value) => `${new URLSearchParams(object(`user[${key}]`, value))}`],
  ['connection string, braces', (key, value) => `Server=a;${key}={${`${value}`.replaceAll('}', '}}')}};After=Stays`],
  ['connection string, quotes', (key, value) => `${key}="${`${value}`.replace(/["\\]/g, '$&$&')}";After=Stays`],
]);
const SPACES = ['', ' ', '  ', '\t', '\n', '\r\n  ', '\u00a0', '\u3000'];
const BARE = Object.fromEntries([
  ['connection string', (key, value) => `Server=a;${key}=${value};After=Stays`],
  ...SPACES.flatMap((space) =>
    [`:${space}`, `${space}=${space}`, `${space}:${space}`, `${space}=>${space}`].map((separator) => [
      `separated by ${json(separator)}`,
      (key, value) => `sent ${key}${separator}${value}\nStays`,
    ]),
  ),
]);
const ENCODINGS = {
  plain: (text) => text,
  'percent-encoded': encodeURIComponent,
  'partly encoded': (text) => encodeURI(text),
  'in a form': (text) => `${new URLSearchParams({ state: text })}`,
  'encoded twice': (text) => encodeURIComponent(encodeURIComponent(text)),
};

/** The cases that `isRight` refuses, so that one run shows them all. */
function wrong(ways, keys, values, isRight) {
  const failures = [];
  for (const [way, write] of ways) {
    for (const key of keys) {
      for (const value of values) {
        const given = write(key, value);
        const got = copy(given);
        if (!isRight(json(got), given, way) || json(copy(got)) !== json(got)) failures.push({ way, given, got });
      }
    }
  }
  return [...new Map(failures.map((failure) => [failure.way, failure])).values()];
}
const isHidden = (got) => !got.includes('Zq9') && got.includes('[redacted]');
const isKept = (got) => !got.includes('[redacted]');

describe('as data', () => {
  const ways = Object.entries({
    ...STRUCTURES,
    'value and name': (name, value) => [{ value, name }, 'Stays'],
    'Name and Value': (Name, Value) => [{ Name, Value }, 'Stays'],
    "a validator's field": (field, value) => ({ field, value, message: 'Stays' }),
    "a validator's path": (path, value) => ({ type: 'field', value, msg: 'Stays', path }),
  });
  test('a secret is hidden, and its neighbour stays', () =>
    expect(wrong(ways, SECRET_KEYS, [SIMPLE, ...AWKWARD], (got) => isHidden(got) && got.includes('Stays'))).toEqual(
      [],
    ));
  test('another key keeps its value', () => expect(wrong(ways, PLAIN_KEYS, [SIMPLE], isKept)).toEqual([]));
  test('what cannot be a secret is kept', () =>
    expect(wrong(ways, SECRET_KEYS, [...NO_SECRETS, 'Bearer undefined'], isKept)).toEqual([]));
});

describe.each(Object.entries(ENCODINGS))('as text, %s', (name, encode) => {
  const quoting = each(QUOTING, name, encode);
  const all = [...quoting, ...each(BARE, name, encode)];
  test('a secret is hidden', () => {
    expect(wrong(all, SECRET_KEYS, [SIMPLE], isHidden)).toEqual([]);
    // `encodeURI` leaves a value's '&' to read as the end of a parameter.
    const awkward = AWKWARD.filter((value) => name !== 'partly encoded' || !value.includes('&'));
    expect(wrong(quoting, ['password', 'set-cookie'], awkward, isHidden)).toEqual([]);
  });
  // Where a separator is left as it is and the spaces are not, nothing tells where a value ends.
  if (name !== 'partly encoded') {
    test('its neighbour stays', () =>
      expect(wrong(all, ['password', 'x-api-key'], [SIMPLE], (got) => got.includes('Stays'))).toEqual([]));
    test('what cannot be a secret is kept', () => {
      const unquoted = all.filter(([way]) => !way.includes('braces'));
      expect(wrong(unquoted, ['token', 'Authorization'], [null, false], isKept)).toEqual([]);
    });
  }
  test('another key keeps its value', () =>
    expect(wrong(all, PLAIN_KEYS, [SIMPLE], (got, given) => got === json(given))).toEqual([]));

  const random = (length) => 'Zq9x7K'.repeat(20).slice(0, length);
  const dashes = '-'.repeat(5);
  test('a secret with a known shape needs no key', () => {
    const shapes = [
      ...'sk-,sk-proj-,sk-ant-api03-,sk_live_,rk_test_,whsec_,ghp_,gho_,github_pat_,glpat-,xoxb-12-,xapp-1-,AIza,GOCSPX-,ya29.,shpat_,sb_secret_,npm_,hf_,gsk_,xai-'
        .split(',')
        .map((prefix) => prefix + random(36)),
      ['SG', random(22), random(43)].join('.'),
      ['AK', 'IA', random(16).toUpperCase()].join(''),
      ['eyJ' + random(20), random(20), random(20)].join('.'),
      `Bearer ${random(8)}`,
      `postgres://ann:${random(8)}@db.example.com/a`,
      ['https://hooks.slack.com', 'services', 'T1', 'B1', random(24)].join('/'),
      ['BEGIN', 'END']
        .map((edge) => `${dashes}${edge} RSA PRIVATE KEY${dashes}`)
        .join(`\n${random(64)}\n${random(8)}\n`),
      `/reset-password/${random(20)}`,
      `https://example.com/share/${random(43)}`,
      ...['code', 'ticket', '__clerk_ticket', 'confirmation_code', 'sig'].map((key) => `/back?a=1&${key}=${random(8)}`),
    ];
    const around = [
      (text) => text,
      (text) => `Incorrect API key provided: ${text}. Try again.`,
      (text) => json([text]),
    ];
    const ways = around.map((write, index) => [index, (_, shape) => encode(write(shape))]);
    for (const shape of shapes) expect(wrong(ways, [''], [shape], (got) => !/zq9/i.test(got))).toEqual([]);
  });
});

test.each([
  ['Pwd={Zq9};', 'Pwd=[redacted];'],
  ['https://example.com/cart;jsessionid=Zq9', 'https://example.com/cart;jsessionid=[redacted]'],
  ['/cart?PHPSESSID=Zq9&n=1', '/cart?PHPSESSID=[redacted]&n=1'],
  ['SECRET_KEY_BASE=Zq9', 'SECRET_KEY_BASE=[redacted]'],
  ['Pwd={Zq9}', 'Pwd=[redacted]'],
  ['Server=a;Password=&Zq9;Db=b', 'Server=a;Password=[redacted];Db=b'],
  ['postgres://ann:#Zq9@db/a', 'postgres://[redacted]@db/a'],
  ['code=Zq9&grant_type=x', 'code=[redacted]&grant_type=x'],
  ['{"body":"code=Zq9&n=1"}', '{"body":"code=[redacted]&n=1"}'],
  ['/back?n=1&amp;code=Zq9', '/back?n=1&amp;code=[redacted]'],
  ['"/back?n=1\\u0026code=Zq9"', '"/back?n=1\\u0026code=[redacted]"'],
  ['Password=Zq9 Zq9;Server=a', 'Password=[redacted];Server=a'],
  ['Server=a; Password=Zq9 Zq9', 'Server=a; Password=[redacted]'],
  ["password=Zq9'Zq9,Zq9 then", 'password=[redacted] then'],
  ['db://password=Zq9', 'db://password=[redacted]'],
  ['BEARER Zq9', 'BEARER [redacted]'],
  ['password: testing', 'password: [redacted]'],
  ['https://x-access-token:Zq9@example.com/a', 'https://[redacted]@example.com/a'],
  ['password: expired1', 'password: [redacted]'],
  ['password="expired"', 'password="[redacted]"'],
  ['Authorization: JWT Zq9', 'Authorization: [redacted]'],
  ['{"token":123,"n":1}', '{"token":[redacted],"n":1}'],
  ["{ credentials: Login { a: 'Zq9}' }, secret: <Buffer 61 62> }", '{ credentials: [redacted], secret: [redacted] }'],
  ['[["token","abc"]]', '[["token","[redacted]"]]'],
  ['a=%7B%22password%22%3A%22Zq9%22%7D&b=%c3', 'a=%7B%22password%22%3A%22[redacted]%22%7D&b=%c3'],
  [
    ['set-cookie', 'sid=Zq9'],
    ['set-cookie', '[redacted]'],
  ],
  [
    { token: 0, password: 'expired' },
    { token: '[redacted]', password: '[redacted]' },
  ],
])('%j becomes %j', (given, expected) => expect(copy(given)).toEqual(expected));

test.each(
  [
    'Invalid token: expired',
    'Invalid token: jwt malformed',
    'Invalid token: {reason}',
    'Invalid token: signature verification failed',
    'Invalid token: audience mismatch',
    'Failed to refresh token: invalid_grant',
    'Failed to refresh token: ECONNRESET',
    'Failed to refresh token: Load failed',
    'auth: session restored',
    'exited with code=1 signal=none',
    'Server=a;Password=;Db=b',
    'Failed to refresh token: TypeError: Failed to fetch',
    'Invalid password: must be at least 8 characters',
    'auth: user signed in',
    'Token: refreshed',
    'POST /oauth/token: 400 Bad Request',
    'render pass: 2',
    'WWW-Authenticate: Bearer realm="api", error="invalid_token"',
    'chat at https://example.com/?t=10:30:45',
    'Authorization: Bearer undefined',
    'Missing Bearer token.',
    'Unexpected token: }',
    `Unexpected token '<', "<!DOCTYPE "... is not valid JSON`,
    "Cannot read properties of undefined (reading 'token'), retrying",
    'missing fields: ["password","email"]',
    '/back?error_description=Invalid+token%3A+expired&n=1',
    '100% done, 5%d and %zz',
    'div.sk-circle-fade-dot-wrapper npm_package_devDependencies_x SG.renderEverythingAgain',
    'https://example.com/a?from=10:30:45',
    ['password', 'email'],
    ['Vary', 'Cookie', 'Content-Type', 'text/html'],
    ['Invalid token', 'Sign in again'],
    { credentials: 'include', hasPassword: true, token: null },
  ].map((given) => [given]),
)('%j is kept', (given) => expect(copy(given)).toEqual(given));

test("a secret's getter that throws gives nothing away", () => {
  const fields = Object.defineProperty({}, 'token', { enumerable: true, get: () => JSON.parse('Zq9') });
  expect(copy(fields)).toEqual({ token: '[redacted]' });
});

test('the allow-list takes whole names, and an allowed value is still searched', () => {
  const { isSecret, clean } = createRedactor({ allow: ['token', 'code'] });
  expect([isSecret('Token'), isSecret('accessToken')]).toEqual([false, true]);
  expect(clean('/a?code=SPRING&token=1 token: Bearer Zq9')).toBe('/a?code=SPRING&token=1 token: Bearer [redacted]');
  expect(() => createRedactor({ allow: ['a.b'] })).toThrow('redact.allow[0]');
});

describe('a key such as `tokens`', () => {
  const keys = ['tokens', 'sessionTokens', 'id_tokens', 'jwts', 'tokenSet', 'token_cache'];
  const { object, nested, Map, pairs } = STRUCTURES;
  const ways = [
    ...Object.entries({ object, nested, Map, pairs }),
    ...each({ object, nested, pairs }, 'as JSON', json),
    ...each({ object }, 'as JSON in JSON', (value) => json({ body: json(value, null, 2) })),
    ...each({ object, Map }, 'inspected', (value) => inspect(value, { depth: 9 })),
  ];
  test('hides a list or object with any text in it', () => {
    const groups = [{ refresh: SIMPLE }, [SIMPLE], ['1234'], { expires: 5, google: { access: 'Zq9: 1' } }];
    expect(wrong(ways, keys, groups, (got) => isHidden(got) && got.includes('Stays'))).toEqual([]);
  });
  test('keeps counts', () => {
    const counts = [512, { input: 12, output: 40.5, cached: null }, [1, 2], []];
    expect(wrong(ways, [...keys, 'max_tokens'], counts, isKept)).toEqual([]);
  });
  test('keeps no number under a secret key', () =>
    expect(json(ways.map(([, write]) => copy(write('tokens', { otp: 987654 }))))).not.toContain('987654'));
  test('can be allowed', () => {
    const copier = createCopier(createRedactor({ allow: ['tokens'] }));
    expect(copyValue({ tokens: ['a', '+'] }, copier)).toEqual({ tokens: ['a', '+'] });
  });
});

describe('each named shape has an example', () => {
  const random = 'Zq9x7K'.repeat(6);
  const keys = {
    openAiOrAnthropic: 'sk-',
    groqOrXai: 'gsk_',
    npmOrHuggingFace: 'hf_',
    stripe: 'sk_test_',
    gitHub: 'ghp_',
    gitLab: 'glpat-',
    slack: 'xoxb-',
    google: 'AIza',
    sendGrid: `SG.${random.slice(0, 22)}.`,
    shopify: 'shpat_',
    supabase: 'sb_secret_',
  };
  const shapes = {
    bearerToken: 'Bearer Zq9',
    slackWebhook: `slack.com/services/T1/B1/${random}`,
    jwt: 'eyJZq9x.Zq9.Zq9',
    providerKey: keys.gitHub + random,
    awsKeyId: ['AK', 'IA', random.slice(0, 16).toUpperCase()].join(''),
    urlCredentials: 'db://ann:Zq9@host',
    privateKey: `BEGIN PRIVATE KEY${'-'.repeat(5)}Zq9`,
  };
  test.each(Object.entries({ ...KEY_PREFIXES, ...WORD_SHAPES, ...OTHER_SHAPES }))('%s', (name, pattern) => {
    const example = shapes[name] ?? keys[name] + random;
    expect(example).toMatch(pattern);
    expect(copy(example)).not.toMatch(/zq9/i);
  });
});
