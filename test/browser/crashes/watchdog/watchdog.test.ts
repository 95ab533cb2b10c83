// What the page lets its watchdog do.
import { beforeEach, expect, test } from 'vitest';
import { SCRIPT } from '../../../../src/browser/crashes/watchdog/script.ts';
import { isHeadlessShell } from '../../support/engines.ts';
import { inBrowsers } from '../../support/suite.ts';
import { allowWatchdog, appPage, freezesIn, openWatched, receive } from '../support.ts';

const lastSignal = () => posts.findLast(({ signal }) => signal && signal !== 'answer')?.signal;

inBrowsers(
  'the page',
  (web) => {
    beforeEach(() => allowWatchdog(web));

    test('withdraws the address at once whenever the app would have a say', async () => {
      receive(web, (response) => response.writeHead(429, { 'retry-after': '60' }).end());
      const tab = await openWatched(web, appPage(web));
      const allowed = await tab.evaluate(async () => {
        const seen = {};
        const look = (name) => (seen[name] = posts.findLast(({ outlets }) => outlets).outlets.some(Boolean));
        const filters = [() => true];
        const shippers = {
          plain: {},
          'fixed headers': { headers: { a: 'b' }, gzip: true, level: 'error' },
          'a function for headers': { headers: () => ({}) },
          'its filters': { filters },
          'only fatal records': { level: 'fatal' },
          'another format': { format: 'otlp' },
          'paused at first': { paused: true },
        };
        for (const [name, options] of Object.entries(shippers)) {
          const shipper = kit.ship(ring, { url: '/logs', ...options });
          look(name);
          await shipper.stop();
        }
        const shipper = kit.ship(ring, { url: '/logs' });
        for (const method of ['pause', 'resume']) look(method, shipper[method]());
        const configs = {
          "the root's filters": { filters },
          "a logger's filters": { loggers: { audit: { filters } } },
          'a logger kept from the ring': { loggers: { audit: { propagate: false } } },
          'no ring': { sinks: [] },
          "a logger's level": { loggers: { audit: { level: 'warn' } } },
        };
        for (const [name, config] of Object.entries(configs)) look(name, kit.configure({ sinks: [ring], ...config }));
        log.error('e');
        look('Retry-After', await shipper.flush());
        look('stop', await shipper.stop());
        for (const options of [{ filters }, { level: 'info' }]) {
          posts.length = 0;
          const { ring } = kit.start({ console: false, ring: options });
          const shipper = kit.ship(ring, { url: '/logs', cursor: 'other', interval: 60_000 });
          look(`the ring's ${Object.keys(options)}`, await kit.until(() => watched));
          await shipper.stop();
        }
        return Object.keys(seen).filter((name) => seen[name]);
      });
      expect(allowed).toEqual(['plain', 'fixed headers', 'resume', "a logger's level"]);
    });

    test.each(['alert', 'confirm', 'prompt', 'print'])('is excused for as long as %s() lasts', async (name) => {
      const stub = `(name) => void (window[name] = (text) => [text, (${lastSignal})()])`;
      const tab = await openWatched(web, appPage(web, stub, name));
      const seen = await tab.evaluate(`log.action('ask', () => [${name}('text'), (${lastSignal})()])`);
      expect(seen).toEqual([['text', 'excused'], 'began']);
    });

    test.each(['beforeprint', 'beforeunload', 'blur'])(
      'is excused after %s, whatever the app does in it',
      async (type) => {
        const tab = await openWatched(web, appPage(web));
        await tab.evaluate((type) => addEventListener(type, () => log.action('prepare', () => {})), type);
        const signalAfter = (event) => tab.evaluate(`save.click(), ${event}, (${lastSignal})()`);
        expect(await signalAfter("card.dispatchEvent(new Event('blur', { bubbles: false }))")).toBe('began');
        expect(await signalAfter(`dispatchEvent(new Event('${type}'))`)).toBe('excused');
        await expect.poll(() => signalAfter('0')).toBe('began');
      },
    );

    // A headless shell hides no tab.
    test.skipIf(isHeadlessShell())('is not watched while hidden, or while `hindlog.freeze` is off', async () => {
      const tab = await openWatched(web, appPage(web));
      const afterAction = () => tab.evaluate(`log.startAction('a'), (${lastSignal})()`);
      await tab.evaluate(() => kit.getLogger('hindlog.freeze').setLevel('off'));
      expect(await afterAction()).toBe('excused');
      await tab.evaluate(() => kit.getLogger('hindlog.freeze').setLevel('info'));
      expect(await afterAction()).toBe('began');
      await web.open();
      await expect.poll(() => tab.evaluate(() => document.hidden)).toBe(true);
      expect(await afterAction()).toBe('excused');
    });

    test('reports five freezes', async () => {
      // This watchdog's time runs ten times as fast.
      const hasten = `{ const [now, every] = [performance.now.bind(performance), setInterval];
        performance.now = () => now() * 10; setInterval = (tick, ms) => every(tick, ms / 10); }`;
      web.server.serve('/watchdog.js', hasten + SCRIPT);
      const tab = await openWatched(
        web,
        appPage(web, () => ({ crashes: { worker: '/watchdog.js' } })),
      );
      const freezeOnce = async () => {
        log.action('slow', () => spin(800));
        await kit.sleep(100);
        await kit.flush();
        return kit.all(ring);
      };
      await expect.poll(async () => freezesIn(await tab.evaluate(freezeOnce)), { timeout: 60_000 }).toHaveLength(10);
      const reports = freezesIn(await tab.evaluate(freezeOnce));
      expect([reports.length, new Set(reports.map(({ fields }) => fields.freeze)).size]).toEqual([10, 5]);
      expect(await tab.evaluate(lastSignal)).toBe('excused');
    });
  },
  ['chromium'],
);
