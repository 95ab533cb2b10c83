import { getLogger } from 'hindlog';
import { expect, test } from 'vitest';
import { capture } from '../../support/capture.ts';

const log = getLogger('app');

function thrower(message, cause) {
  return new Error(message, cause && { cause });
}

test.each([
  ['an Error', (message) => thrower(message)],
  ['an error that was made plain', (message) => ({ name: 'Error', message, stack: thrower(message).stack })],
  ['an Error whose message was changed', (message) => Object.assign(thrower(message), { message: 'short' })],
])('%s keeps its frames, however long its message', (_, make) => {
  const { records } = capture();
  for (const message of ['x'.repeat(9990), 'line\n'.repeat(50_000)]) log.error('failed', { error: make(message) });
  for (const { error } of records) {
    expect(error.stack).toMatch(/^Error: \w+.*\n {4}at thrower /);
    expect(error.message.length).toBeLessThanOrEqual(10_000);
  }
});

test('frames that a long message quotes are not taken for its own', () => {
  const { records } = capture();
  log.error(thrower(`failed:${'\n    at quoted (a.js:1:1)'.repeat(1000)}`));
  expect(records[0].error.stack).toMatch(/^Error: failed:\n {4}at thrower /);
});

test('long messages do not crowd out the last cause or its frames', () => {
  const { records } = capture();
  let error = thrower('the disk is full');
  for (let depth = 0; depth < 8; depth++) error = thrower('x'.repeat(20_000), error);
  log.error(error);
  let last = records[0].error;
  while (last.cause) last = last.cause;
  expect(last).toMatchObject({ message: 'the disk is full', stack: expect.stringContaining('at thrower') });
});
