import { expect, test } from 'vitest';
import { inBrowsers } from '../support/suite.ts';
import { openStarted } from './support.ts';

inBrowsers('what is no fault of the app', (web) => {
  test('any reason for an abort cancels an action, but for a deadline or a bug', async () => {
    web.server.route('/slow', () => {});
    const tab = await openStarted(web);
    const endings = await tab.evaluate(async () => {
      const reasons = ['user left', { why: 'newer search' }, new Error('unmounted')];
      for (const reason of [...reasons, new DOMException('late', 'TimeoutError'), new TypeError('x is null')]) {
        const controller = new AbortController();
        const loading = log.action('load', () =>
          fetch('/slow', { signal: controller.signal }).catch(() => Promise.reject(controller.signal.reason)),
        );
        controller.abort(reason);
        await loading.catch(() => {});
      }
      await log.action('load', () => Promise.reject('session ended')).catch(() => {});
      return records.filter(({ status }) => status === 'failed').map(({ level, cancelled }) => [level, !!cancelled]);
    });
    expect(endings).toEqual([...Array(3).fill(['info', true]), ...Array(3).fill(['error', false])]);
  });

  test('a request that leaving the page cuts short is stored as no error, however the app hears of it', async () => {
    let waiting = 0;
    web.server.route('/slow', () => waiting++);
    // The old page lives on until the next one comes.
    web.server.route('/next', (request, response) => setTimeout(web.server.handler('/'), 700, request, response));
    function load() {
      void fetch('/slow?1');
      fetch('/slow?2').catch((cause) => log.error('loading failed', new Error('no cart', { cause })));
      fetch('/slow?3').catch((error) => log.error(`loading failed: ${error.message}`));
      log.action('load', () => fetch('/slow?4')).catch(() => {});
    }
    function leave() {
      location.href = '/next';
      log.error('sending the user away', new TypeError('Failed to fetch'));
    }
    const tab = await openStarted(web, { functions: { load, leave }, options: { ring: true } });
    await tab.evaluate(() => window.load());
    await expect.poll(() => waiting).toBe(4);
    await tab.evaluate(() => window.leave());
    await expect
      .poll(() => tab.evaluate(() => location.pathname === '/next' && !!window.kit).catch(() => 0))
      .toBe(true);
    const errors = () =>
      tab.evaluate(async () =>
        (await kit.all(kit.ringBuffer())).filter(({ level }) => level === 'error').map(({ message }) => message),
      );
    await expect.poll(errors).toEqual(['sending the user away']);
  });

  test('a page that stays after all has its network errors again', async () => {
    const tab = await openStarted(web);
    const levels = await tab.evaluate(async () => {
      dispatchEvent(new Event('beforeunload'));
      await Promise.resolve();
      log.error('cut short', new TypeError('Load failed'));
      log.error('a bug', new TypeError('x is null'));
      await kit.sleep(1100);
      log.error('offline', new TypeError('Load failed'));
      return records.map(({ message, level }) => `${level} ${message}`);
    });
    expect(levels).toEqual(['debug cut short', 'error a bug', 'error offline']);
  });
});
