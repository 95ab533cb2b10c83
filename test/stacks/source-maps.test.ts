import { createStackMapper } from 'hindlog/tree';
import { expect, test, vi } from 'vitest';
import { framesOf } from '../../src/stacks/frames.ts';
import { record } from '../support/capture.ts';
import { format, SOURCE_MAP } from '../tree/support.ts';

const SCRIPT = 'http://127.0.0.1:80/@app/app.js';
const failure = (stack, more) => record(1, { error: { name: 'E', message: '', stack, ...more } });
const mapper = () => createStackMapper((script) => (script === SCRIPT ? SOURCE_MAP : undefined));

test.each(['    at resize (%)', '    at %', '    at async %', '    at new A.b (%)', 'resize@%', '@%', 'async*run/<@%'])(
  'maps the frame %j',
  async (frame) => {
    const { error } = await mapper()(failure(frame.replace('%', `${SCRIPT}:1:11`)));
    expect(error.stack).toBe(frame.replace('%', 'src/resize.ts:3:5'));
  },
);

test('maps causes, included errors and the call site, and leaves the rest', async () => {
  const stack = `E: see ${SCRIPT}:1:11\n    at ${SCRIPT}:1:10\n    at ${SCRIPT}:9:1\n    at other.js:1:11`;
  const inner = { name: 'E', message: '', stack: `@${SCRIPT}:1:11` };
  const given = {
    ...failure(stack, { cause: inner, errors: [inner, 5] }),
    site: { file: SCRIPT, line: 1, column: 11 },
  };
  const before = structuredClone(given);
  const mapped = { stack: '@src/resize.ts:3:5' };
  expect(await mapper()(given)).toMatchObject({
    error: { stack: stack.replace(`${SCRIPT}:1:10`, 'src/resize.ts:1:1'), cause: mapped, errors: [mapped, 5] },
    site: { file: 'src/resize.ts', line: 3, column: 5 },
  });
  expect(given).toEqual(before);
});

test.each(['<html>', '{}'])('a map that is %s is reported once', async (text) => {
  const onError = vi.fn();
  const given = failure(`@${SCRIPT}:1:11\n@${SCRIPT}:1:12`);
  expect(await createStackMapper(() => text, onError)(given)).toEqual(given);
  expect(onError.mock.calls).toMatchObject([[{ message: expect.stringContaining(`${SCRIPT} cannot be read`) }]]);
});

test('maps where an error with no stack was thrown, but not the like fields of an app', async () => {
  const fields = { user: 7, file: SCRIPT, line: 1, column: 11 };
  const given = record(1, { logger: 'hindlog.uncaught', fields, error: { name: 'NotAllowedError', message: '' } });
  const mapped = await mapper()(given);
  expect(mapped).toEqual({ ...given, fields: { user: 7, file: 'src/resize.ts', line: 3, column: 5 } });
  expect(framesOf(mapped.error)).toMatchObject([{ file: 'src/resize.ts', line: 3 }]);
  expect((await mapper()({ ...given, logger: 'csv' })).fields).toEqual(fields);
});

test("maps a profile's stacks", async () => {
  const stacks = [{ ms: 90, stack: `    at f (${SCRIPT}:1:11)` }];
  const given = record(1, { logger: 'hindlog.profile', fields: { stacks } });
  expect(JSON.parse(await format([given], { format: 'ndjson', mapStacks: mapper() })).fields).toEqual({
    stacks: [{ ms: 90, stack: '    at f (src/resize.ts:3:5)' }],
  });
});
