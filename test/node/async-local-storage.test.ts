import { getLogger, withContext } from 'hindlog';
import { startAsyncContext } from 'hindlog/node';
import { expect, onTestFinished, test } from 'vitest';
import { capture, range, tick } from '../support/capture.ts';

const log = getLogger('app');

test('actions, scopes and fields follow await and timers, until it is undone', async () => {
  const { records } = capture({ tracking: true });
  const stop = startAsyncContext();
  onTestFinished(stop);
  const job = (n) =>
    withContext({ fields: { n } }, () =>
      log.action('job', {}, async () => {
        await tick(n % 3);
        await new Promise((resolve) => setTimeout(() => resolve(log.debug('step'))));
        if (n % 10 === 0) throw new Error('no');
      }),
    );
  await Promise.allSettled(range(0, 50).map(job));
  const steps = records.filter((record) => record.message === 'step');
  expect(steps.map((step) => step.fields.n).sort((a, b) => a - b)).toEqual([0, 10, 20, 30, 40]);
  for (const step of steps) expect(step.action).toBe(records[step.fields.n].action);

  stop();
  await log.action('job', {}, async () => (await tick(), log.info('unaided')));
  expect(records.at(-2)).not.toHaveProperty('action');
});
