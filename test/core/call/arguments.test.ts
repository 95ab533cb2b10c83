import { getLogger } from 'hindlog';
import { expect, test } from 'vitest';
import { capture } from '../../support/capture.ts';

const log = getLogger('app');
const error = new RangeError('too far');
const other = new TypeError('also');
const asError = { name: 'RangeError', message: 'too far' };
const copied = expect.objectContaining(asError);

test.each([
  ['error', ['saving failed', { id: 1 }, error], 'saving failed', { id: 1 }, asError],
  ['error', ['saving failed', error, { id: 1 }], 'saving failed', { id: 1 }, asError],
  ['error', ['saving {id}', () => ({ id: 1 }), error], 'saving 1', { id: 1 }, asError],
  ['error', [{ id: 1 }, 'saving {id} failed'], 'saving 1 failed', { id: 1 }],
  ['error', [{ id: 1 }, 'saving failed', error], 'saving failed', { id: 1 }, asError],
  ['error', [{ id: 1, error }, 'saving failed'], 'saving failed', { id: 1 }, asError],
  ['error', [{ err: error }, 'saving failed'], 'saving failed', {}, asError],
  ['error', [{ err: error }], 'too far', {}, asError],
  ['error', [{ id: 1, error }], 'too far', { id: 1 }, asError],
  ['error', [{ id: 1 }, error], 'too far', { id: 1 }, asError],
  ['error', ['m', 7, { error }], 'm', { args: [7] }, asError],
  ['error', ['failed: {err}', { err: error }], 'failed: RangeError: too far', { err: copied }, asError],
  ['warn', ['m', { id: 1, e: error, other }], 'm', { id: 1, e: copied, other: expect.anything() }, asError],
  ['error', [{ cause: error }, 'm'], 'm', { cause: copied }, asError],
  ['error', ['m', { last: other }, error], 'm', { last: expect.anything() }, asError],
  ['error', ['m', { form: { name: 'a', message: 'b' } }], 'm', { form: { name: 'a', message: 'b' } }],
  ['info', ['recovered', { last: error }], 'recovered', { last: copied }],
  ['info', ['got', null], 'got', { value: null }],
  ['error', ['got', null], 'got', { value: null }],
  ['error', [error, 'saving failed'], 'saving failed', {}, asError],
  ['error', [error, 'saving failed', { id: 1 }], 'saving failed', { id: 1 }, asError],
  ['error', [error, other], 'too far', { args: [expect.objectContaining({ message: 'also' })] }, asError],
  ['error', ['m', { error: 'code 7' }, error], 'm', { error: 'code 7' }, asError],
  ['error', ['m', 'thrown', { id: 1 }], 'm', { id: 1 }, { name: 'NonError', message: 'thrown' }],
  ['error', ['m', 'a.js', 3, 4, error], 'm', { args: ['a.js', 3, 4] }, asError],
  ['warn', ['got', 1, 2], 'got', { args: [1, 2] }],
  ['info', ['got', 1], 'got', { value: 1 }],
  ['info', ['got', 'a', 'b'], 'got', { args: ['a', 'b'] }],
  ['info', ['got', [1], [2]], 'got', { args: [[1], [2]] }],
  ['info', ['got', { a: 1 }, { a: 2 }], 'got', { a: 1, args: [{ a: 2 }] }],
  ['info', ['got', null, 0, false], 'got', { args: [null, 0, false] }],
  ['info', ['got', undefined, 1], 'got', { args: ['[undefined]', 1] }],
  ['info', ['got', { a: 1 }, undefined], 'got', { a: 1 }],
  ['info', ['got', { args: 1 }, 2], 'got', { args: 1, moreArgs: [2] }],
  [
    'info',
    ['got', 1, { password: 'S3CRET' }, { token: 'S3CRET' }],
    'got',
    { password: '[redacted]', args: [1, { token: '[redacted]' }] },
  ],
  ['info', ['got', 1, 2, error], 'got', { args: [1, 2] }, asError],
  ['info', [{ id: 7 }], '{"id":7}', { id: 7 }],
  ['info', [{ id: 7, msg: 'saved {id}' }], 'saved 7', { id: 7, msg: 'saved {id}' }],
  ['warn', [{ message: 'slow', err: error }], 'slow', { message: 'slow' }, asError],
  ['info', [{ a: 1 }, { b: 2 }], '{"a":1}', { b: 2 }],
])('call %#, of %s, loses no argument', (level, args, message, fields, thrown) => {
  const { records } = capture();
  log[level](...args);
  expect(records).toEqual([expect.objectContaining({ message, fields })]);
  expect(records[0].error).toEqual(thrown && expect.objectContaining(thrown));
});

test("an Error in a logger's bound fields is not the error of its records", () => {
  const { records } = capture();
  log.with({ last: error }).error('saving failed', { id: 1 });
  expect(records[0].fields).toEqual({ last: copied, id: 1 });
  expect(records[0].error).toBeUndefined();
});

test.each([
  ['password:', 'S3CRET'],
  ['token', 'S3CRET'],
  ['using API key = ', 'S3CRET'],
  ['token: %s', 'S3CRET'],
  ['otp:', 735912],
  ['user:', 'ann', 'iban:', 'S3CRET'],
])('a value that follows the label %j is hidden', (...args) => {
  const { records } = capture({ redact: { keys: ['iban'] } });
  log.info(...args);
  log.error(...args);
  expect(records).toHaveLength(2);
  for (const { message, fields, error } of records)
    expect(JSON.stringify([message, fields, error])).not.toMatch(/S3CRET|735912/);
});

test.each([
  ['Invalid token:', 'expired'],
  ['token:', null],
  ['user:', 'ann'],
  ['auth', 'session restored'],
  ['password', 'email'],
  ['refreshing the token', 'user-7'],
  ['nextPageToken:', 'page-2'],
])('a value that follows %j is kept', (label, value) => {
  const { records } = capture({ redact: { allow: ['nextPageToken'] } });
  log.info(label, value);
  expect(records[0].fields).toEqual({ value });
});

test('a call with very many arguments is bounded', () => {
  const { records } = capture();
  log.info('m', ...Array(10_000).fill('x'));
  expect(records[0].fields.args).toHaveLength(100);
});
