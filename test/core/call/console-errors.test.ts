import { captureConsole } from 'hindlog/browser';
import { expect, onTestFinished, test, vi } from 'vitest';
import { capture } from '../../support/capture.ts';

const err = new RangeError('too far');

test.each([
  ["pino's order", [{ err }, 'saving %s failed', 'cart'], 'saving cart failed', undefined],
  ['a child of pino', [{ part: 'cart' }, { err, id: 7 }, 'failed'], 'failed', [{ part: 'cart' }, { id: 7 }]],
  ["pino's asObject", [{ level: 50, err, msg: 'failed' }], 'failed', [{ level: 50, msg: 'failed' }]],
  ["pino's serialize", [{ err: { type: 'RangeError', msg: 'too far', stack: err.stack } }, 'failed'], 'failed'],
  ['an object after the text', ['failed', { reason: err }], 'failed', undefined],
  ['an object alone', [{ error: err }], 'RangeError: too far', undefined],
])('a captured console call keeps an error that lies in an object: %s', (_, args, message, rest) => {
  const { records } = capture();
  vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(captureConsole());
  console.error(...args);
  expect([records[0].message, records[0].fields.args]).toEqual([message, rest]);
  expect(records[0].error).toMatchObject({ name: 'RangeError', message: 'too far', stack: err.stack });
});
