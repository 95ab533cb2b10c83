import { expect, test } from 'vitest';
import { inBrowsers } from '../support/suite.ts';
import { openStarted } from './support.ts';

inBrowsers('errors that a handler logs', (web) => {
  test('are folded as uncaught ones are, and their repeats release nothing', async () => {
    const tab = await openStarted(web);
    const logged = await tab.evaluate(async () => {
      for (let row = 0; row < 3000; row++) {
        log.debug('drawing');
        log.error('{component} failed', { component: 'Row', error: new Error(`row ${row} has no price`) });
      }
      const before = records.length;
      await kit.flush();
      const errors = records.filter(({ error }) => error);
      return { before, counts: errors.map(({ repeats = 1 }) => repeats), page: errors.at(-1).page.url };
    });
    expect(logged).toEqual({ before: 20, counts: [...Array(10).fill(1), 2990], page: `${web.server.origin}/app` });
  });

  test('are all kept if their fields, tasks or requests differ, and with `errors: false`', async () => {
    const tab = await openStarted(web);
    const counts = await tab.evaluate(() => {
      const count = (work) => {
        for (let id = 0; id < 30; id++) work(id);
        return records.splice(0).filter(({ level }) => level === 'error').length;
      };
      const request = (id) => ({ config: { method: 'get', url: `/api/${'a'.repeat(id)}` } });
      const counts = [
        count((id) => log.error('order {id} failed', { id, error: new Error('no stock') })),
        count(() => log.action('save', () => log.error(new Error('no stock')))),
        count((id) => log.error(Object.assign(new Error('Request failed'), request(id)))),
      ];
      restart({ errors: false });
      return [...counts, count(() => log.error(new Error('no stock')))];
    });
    expect(counts).toEqual([30, 30, 30, 30]);
  });
});
