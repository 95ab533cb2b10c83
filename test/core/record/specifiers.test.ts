import { getLogger } from 'hindlog';
import { expect, test } from 'vitest';
import { adopt } from '../../../src/core/for/threads.ts';
import { getShared } from '../../../src/core/internal.ts';
import { capture } from '../../support/capture.ts';

const log = getLogger('app');

test.each([
  [['user %s has %d items', 'ann', 3], 'user ann has 3 items', { args: ['ann', 3] }],
  [['%i, %f and %.2f', 1.9, 1.9, 1.9], '1, 1.9 and 1.90', { args: [1.9, 1.9, 1.9] }],
  [['got %o and %j', { a: 1 }, 'b'], 'got {"a":1} and "b"', { args: [{ a: 1 }, 'b'] }],
  [['got %O', { a: 1 }], 'got {"a":1}', { args: [{ a: 1 }] }],
  [['%d%% done', 50], '50% done', { args: [50] }],
  [['%cready', 'color: red'], 'ready', { args: ['color: red'] }],
  [['%s and %s', 'a'], 'a and %s', { args: ['a'] }],
  [['%s', 'a', 'b'], 'a', { args: ['a', 'b'] }],
  [['%s for {id}', 'paid', { id: 7 }], 'paid for 7', { id: 7, args: ['paid'] }],
  [['%s', '{id} %s', { id: 7 }], '{id} %s', { id: 7, args: ['{id} %s'] }],
  [['%s is %s', 'id', undefined], 'id is [undefined]', { args: ['id', '[undefined]'] }],
  [['user %s', 'ann', { args: 1 }], 'user ann', { args: 1, moreArgs: ['ann'] }],
])('%j is filled in, and keeps its template', (args, message, fields) => {
  const { records } = capture();
  log.warn(...args);
  expect(records[0]).toMatchObject({ message, template: args[0] });
  expect([records[0].fields, records[0].error]).toEqual([fields, undefined]);
});

test("pino's order is filled in too, and an Error among the values is the record's", () => {
  const { records } = capture();
  log.error({ id: 7 }, 'saving %s failed: %s', 'cart', new RangeError('too far'));
  expect(records[0]).toMatchObject({
    message: 'saving cart failed: RangeError: too far',
    fields: { id: 7 },
    error: { name: 'RangeError' },
  });
});

test.each([
  [['100% done'], {}],
  [['100%% of %s'], {}],
  [['100% done', { id: 1 }], { id: 1 }],
  [['100% done', 3], { value: 3 }],
  [['50%off', { id: 1 }], { id: 1 }],
  [['GET /caf%c3%a9/%d0%b1', { id: 1 }], { id: 1 }],
])('%j is left alone', (args, fields) => {
  const { records } = capture();
  log.info(...args);
  expect([records[0].message, records[0].template, records[0].fields]).toEqual([args[0], undefined, fields]);
});

test.each([
  [['user %s, password=%s, try %d', 'ann', 'S3CRET', 2], 'user ann, password=[redacted], try 2'],
  [['sent Bearer %s', 'S3CRET-abcdef-123456'], 'sent Bearer [redacted]'],
  [['postgres://%s:%s@db/shop', 'root', 'S3CRET'], 'postgres://[redacted]@db/shop'],
  [['%s=%s', 'token', 'S3CRET'], 'token=[redacted]'],
  [['got %o', { token: 'S3CRET' }], 'got {"token":"[redacted]"}'],
  [[{ id: 1 }, '%s has token: %s', 'ann', 'S3CRET'], 'ann has token: [redacted]'],
])('the secret in %j is hidden in the message and among the arguments', (args, message) => {
  const { records } = capture();
  log.info(...args);
  expect(records[0].message).toBe(message);
  expect(JSON.stringify(records)).not.toContain('S3CRET');
});

test("a record from before the configuration, or from a worker, is filled in again under the app's rules", () => {
  const { records } = capture();
  log.info('user %s has ssn=%s', 'ann', '078-05-1120');
  capture({ redact: { keys: ['ssn'] } });
  expect(adopt(getShared(), records[0])).toMatchObject({
    message: 'user ann has ssn=[redacted]',
    template: 'user %s has ssn=%s',
    fields: { args: ['ann', '[redacted]'] },
  });
});
