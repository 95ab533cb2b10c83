import { expect, test } from 'vitest';
import { logged, thrown } from './cases.ts';
import { crashOf, problemsOf } from './support.ts';

const pretty = (value) => JSON.stringify(value, null, 2);
const issue = (message, ...path) => ({ code: 'invalid_type', path, message });
const ID = 'bd60362ea599fc7f';

test.each([
  ['ZodError: email: Required', thrown(`ZodError: ${pretty([issue('Required', 'email')])}`)],
  [
    'ZodError: lines.0.price: Too small (and 1 more)',
    thrown(`ZodError: ${pretty([issue('Too small', 'lines', 0, 'price'), issue('x')])}`),
  ],
  ['ZodError: a: Required', thrown(`ZodError: ${pretty([issue('Required', 'a'), issue('x')]).slice(0, -20)}[cut]`)],
  [
    'Error: Bad order: /qty: must be integer',
    thrown('Error: Bad order: [{"instancePath":"/qty","message":"must be integer"}]'),
  ],
  [
    'ApiError: body.age: too low',
    thrown(`ApiError: ${pretty({ detail: [{ loc: ['body', 'age'], msg: 'too low' }] })}`),
  ],
  ['Error: { "email": [ "is taken" ] }', thrown(`Error: ${pretty({ email: ['is taken'] })}`)],
  ['Error: The form is wrong: - no name', thrown('Error: The form is wrong:\n  - no name')],
  ['Error: no name', thrown('Error: \n  no name\n')],
  [
    'ValidationError: a is required (and 1 more)',
    thrown('ValidationError: 2 errors occurred', { errors: ['a is required', 'b'] }),
  ],
  ['Error: card_declined', thrown('Error: [object Object]', { code: 'card_declined' })],
  ['Error: cannot pay', logged('cannot pay', { error: { name: 'Error', message: '' } })],
  ['Error: no stock\nTry later', thrown('Error: no stock\nTry later')],
  [
    'Error: Saving failed, caused by RangeError: full',
    thrown('Error: Saving failed', { cause: thrown('RangeError: full').error }),
  ],
  ['Error: HTTP 500 (PUT /api/carts/*)', thrown('Error: HTTP 500', { method: 'PUT', url: '/api/carts/7' })],
  ['A page died while visible (oom)', crashOf(ID, { reason: 'oom' }, { message: `Session ${ID} died while visible` })],
  ['page-… lost its worker', logged(`page-${ID} lost its worker`, { session: ID })],
])('%s', (title, record) => {
  expect(problemsOf([record])[0].title).toBe(title);
});
