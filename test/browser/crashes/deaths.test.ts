import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { range, tick } from '../../support/capture.ts';
import { launchChromium, PLAIN_HOST } from '../support/engines.ts';
import { die, killFrozen } from '../support/kill.ts';
import { inBrowsers } from '../support/suite.ts';
import { addControls, allowWatchdog, spyOnWorkers } from './support.ts';

/** A page that has started, holds a record, has an action open and has stored all that. */
const app = (web, options = {}) =>
  web.server.page(
    `(...args) => ((${spyOnWorkers})(), (${(options, hasWatchdog) => {
      window.ring = kit.start({ console: false, fields: { release: location.search }, ...options }).ring;
      window.log = kit.getLogger('app');
      addEventListener('pageshow', ({ persisted }) => (window.restored = persisted));
      // A page that is hidden from the start has no watchdog yet.
      window.ready = kit.until(() => !hasWatchdog || watched || document.hidden).then(kit.flush);
      window.settled = async () => {
        await ready;
        await kit.flush();
        return kit.all(ring);
      };
      window.busy = async () => {
        await ready;
        log.debug('held');
        log.startAction('open', {}, { level: 'debug' });
        await kit.inDatabase('hindlog', () => {});
      };
    }})(...args))`,
    options,
    web.hasWatchdog,
  );

const settled = (tab) => tab.evaluate(() => window.settled());
const origins = [
  ['https-like', (web) => web.server.origin],
  ['plain http', (web) => `http://${PLAIN_HOST}:${web.server.port}`],
];

/** Every promise holds whichever thread writes. */
const inEitherPlace = (define) => (web) =>
  describe.each(web.engine === 'webkit' ? ['page'] : ['page', 'watchdog'])('written by the %s', (place) => {
    beforeEach(async () => {
      web.hasWatchdog = place === 'watchdog';
      if (web.hasWatchdog) await allowWatchdog(web);
    });
    define(web);
  });

inBrowsers(
  'no crash is reported',
  inEitherPlace((web) => {
    // Firefox and WebKit reach the plain host through their proxy, which is another server.
    const open = (origin, path) => {
      for (const each of ['/', path, path.replace(/\d+\.html/, (name) => `${parseInt(name) - 1}.js`)])
        web.proxy.route(each, web.server.handler(each));
      return web.open(origin(web) + path);
    };

    test.each(origins)('for a reload, a navigation, a close or a live tab, on %s', async (name, origin) => {
      const path = app(web);
      const tab = await open(origin, path);
      expect(await tab.evaluate(() => [isSecureContext, !!navigator.locks, !!crypto.randomUUID])).toEqual(
        Array(3).fill(name !== 'plain http'),
      );
      await tab.evaluate(() => busy());
      expect(await settled(tab)).toEqual([]);
      await tab.reload();
      await tab.evaluate(() => busy());
      await tab.goto(`${origin(web)}/`);
      await tab.goto(origin(web) + path);
      await tab.evaluate(() => busy());

      const beside = await web.open(origin(web) + path, { type: 'window' });
      await beside.evaluate(() => busy());
      expect(await settled(beside)).toEqual([]);
      await web.close(beside);
      await tab.reload();
      await tab.evaluate(() => log.info('works'));
      expect((await settled(tab)).map((record) => record.message)).toEqual(['works']);
      const left = await tab.evaluate(async () => ({
        entries: (await kit.inDatabase('hindlog', ({ sessions }) => kit.request(sessions.getAllKeys()))).filter(
          (key) => typeof key === 'string',
        ).length,
        marks: localStorage.length,
      }));
      expect(left.entries).toBeLessThanOrEqual(1);
      expect(left.marks).toBe(0);
    });
  }),
);

inBrowsers(
  'the flight recorder',
  inEitherPlace((web) => {
    const freezeInAction = () => {
      for (let n = 0; n < 3; n++) log.debug('step {n}', { n });
      log.action('done', {}, () => log.debug('of a task that ended'), { level: 'debug' });
      log.info('shown');
      log.action('export', { pages: 9 }, (action) => {
        action.debug('inside');
        action.action('render', {}, freeze);
      });
    };

    test.each(origins)('tells the story of a freeze once, to tabs that open together, on %s', async (_, origin) => {
      const url = origin(web) + app(web);
      await die(await web.open(`${url}?old#token=abc`), freezeInAction);
      const tabs = [await web.open(), await web.open(), await web.open()];
      await Promise.all(tabs.map((tab) => tab.goto(url)));
      await Promise.all(tabs.map(settled));
      await tabs[0].reload();
      const records = await settled(tabs[0]);
      expect(records.map(({ message, released }) => [message, !!released])).toEqual([
        ['shown', false],
        ['export', false],
        ['render', false],
        ...['step 0', 'step 1', 'step 2', 'inside'].map((message) => [message, true]),
        [`Session ${records[0].session} died while visible during export, render`, false],
      ]);
      expect(records.at(-1)).toMatchObject({
        level: 'fatal',
        logger: 'hindlog.crash',
        page: { url, userAgent: await tabs[0].evaluate(() => navigator.userAgent) },
        fields: {
          release: '?old',
          session: records[0].session,
          actions: [{ type: 'export', action: records[1].action, fields: { pages: 9 } }, { type: 'render' }],
        },
      });
    });

    test('keeps the newest held records, says how many it left out, and releases none twice', async () => {
      const path = app(web);
      await die(await web.open(path), async () => {
        log.debug('released already');
        await kit.sleep(100);
        log.error('e');
        const tracker = new kit.TrackingLogger('t', { capacity: 2000 });
        for (let n = 0; n < 2000; n++) {
          tracker.debug('m', { n });
          if (n % 100 === 0) await kit.flush();
        }
        window.stored = await kit.inDatabase('hindlog', ({ sessions }) => kit.request(sessions.getAll()));
        log.info('stored {size}', { size: JSON.stringify(stored).length });
        kit.flush();
        freeze();
      });
      const records = await settled(await web.open(path));
      expect(records.slice(0, 2).map((record) => record.message)).toEqual(['released already', 'e']);
      expect(records[2].fields.size).toBeLessThan(200_000);
      expect(records.slice(3, -1).map((record) => record.fields.n)).toEqual(range(1500, 2000));
      expect(records.at(-1).fields).toMatchObject({ released: 500, dropped: 1500, actions: [] });
    });

    test('a commit point outlives a freeze that comes in the middle of compacting under a lock', async () => {
      const path = app(web);
      await die(await web.open(path), async () => {
        await kit.inDatabase('hindlog', ({ heads }) => heads.add('damaged'));
        const { getAll } = IDBObjectStore.prototype;
        IDBObjectStore.prototype.getAll = function () {
          if (this.transaction.mode === 'readwrite') queueMicrotask(() => freeze(log.error('last words')));
          return getAll.call(this);
        };
        for (;;) await kit.flush(log.info('m'));
      });
      const records = await settled(await web.open(path));
      expect(records.filter((record) => record.logger !== 'hindlog.ring').slice(-2)).toMatchObject([
        { message: 'last words' },
        { logger: 'hindlog.crash' },
      ]);
    });

    test('outlives the whole browser being killed', async () => {
      const userDataDir = mkdtempSync(join(tmpdir(), 'hindlog-profile-'));
      const url = web.server.origin + app(web);
      async function visit() {
        const browser = await launchChromium({ userDataDir });
        const tab = await browser.newPage();
        await tab.goto(url);
        return { browser, tab };
      }
      const first = await visit();
      await die(first.tab, freezeInAction, async () => {
        // What the frozen page handed over must reach the disk, and nothing says when it has.
        await tick(1500);
        process.kill(-first.browser.process().pid, 'SIGKILL');
      });
      await tick(500);
      const { browser, tab } = await visit();
      onTestFinished(async () => {
        await browser.close();
        rmSync(userDataDir, { recursive: true, force: true, maxRetries: 5 });
      });
      const records = await settled(tab);
      expect([records.length, records.at(-1).logger]).toEqual([8, 'hindlog.crash']);
    });

    test('says nothing of a tab that is discarded while hidden, and has stored what it logged', async () => {
      const path = app(web);
      const tab = await web.open(path);
      await tab.evaluate(() => ready.then(() => void (window.action = log.startAction('a', {}, { level: 'debug' }))));
      await web.open();
      await die(tab, async () => {
        await kit.until(() => document.hidden);
        log.info('while hidden');
        action.succeed();
        await 0;
        freeze();
      });
      expect((await settled(await web.open(path))).map((record) => record.message)).toEqual(['while hidden']);
    });

    test.each(['before', 'after'])('warns of a page that dies hidden in an action begun %s it hid', async (when) => {
      const path = app(web, { breadcrumbs: false });
      const tab = await web.open(path);
      await tab.evaluate(() => ready.then(() => log.debug('clicked')));
      if (when === 'before') await tab.evaluate(() => void (window.action = log.startAction('export')));
      await web.open();
      await die(tab, async () => {
        await kit.until(() => document.hidden);
        await kit.inDatabase('hindlog', () => {});
        window.action ??= log.startAction('export');
        freeze();
      });
      const records = await settled(await web.open(path));
      expect(records.map(({ level, message }) => [level, message])).toEqual([
        ['info', 'export'],
        ['debug', 'clicked'],
        ['warn', `Session ${records[0].session} died while hidden during export`],
      ]);
    });

    test('keeps an entry until its report is stored, whatever becomes of the visits that find it', async () => {
      const path = app(web);
      await die(await web.open(path), freezeInAction);
      // The first cannot store the report, and the second dies as it makes it.
      const failing = await web.open();
      await failing.evaluate(async () => {
        const { add } = IDBObjectStore.prototype;
        IDBObjectStore.prototype.add = function (...args) {
          if (this.name === 'heads') this.transaction.abort();
          return add.apply(this, args);
        };
        kit.start({ console: false });
        await kit.flush();
      });
      await failing.goto('about:blank');
      await die(await web.open(), () => void kit.start({ console: false, sinks: [{ write: freeze }] }));
      const tab = await web.open(path);
      await settled(tab);
      await tab.reload();
      const records = await settled(tab);
      const told = records.filter(({ session, fields }) => [session, fields.session].includes(records[0].session));
      expect(told.map((record) => record.message).slice(3)).toEqual([
        ...['step 0', 'step 1', 'step 2', 'inside'],
        expect.stringMatching(/died while visible during export, render$/),
      ]);
    });

    test.each([{}, { throttle: 1000 }])(
      'tells all of the freeze of a page that has long been busy (%j)',
      async (crashes) => {
        const path = app(web, { crashes, level: 'warn', breadcrumbs: false });
        const busy = await web.open(path);
        await die(busy, async () => {
          for (let n = 0; n < 60; n++) {
            for (let each = 0; each < 10; each++) log.debug('m', { n: n * 10 + each });
            log.action('quick', {}, () => log.debug('of a task that ended'));
            await kit.sleep(20);
          }
          log.debug('last');
          log.action('slow', {}, freeze);
        });
        const tab = await web.open(path);
        const records = await settled(tab);
        const numbers = records.slice(0, -3).map((record) => record.fields.n);
        expect(numbers).toEqual(range(numbers[0], numbers[0] + 498));
        expect(records.slice(-3).map((record) => record.message)).toEqual([
          'last',
          'slow',
          expect.stringMatching(/during slow$/),
        ]);
      },
    );

    test.each([
      ['click', (tab) => tab.click('#save'), 'click on body > button#save'],
      ['keydown', (tab) => tab.type('#card', 'Z'), 'key press on body > input#card'],
    ])('names the %s whose handler never returned, with what that logged', async (type, operate, step) => {
      const path = app(web);
      const tab = await web.open(path);
      await tab.evaluate(addControls);
      await tab.evaluate((type) => addEventListener(type, () => freeze(log.debug('held'), log.info('shown'))), type);
      await die(tab, () => operate(tab), undefined, { inPage: false });
      const records = await settled(await web.open(path));
      expect(records.map(({ message }) => message)).toEqual([
        'shown',
        step,
        'held',
        `Session ${records[0].session} died while visible during ${step}`,
      ]);
      expect(records.at(-1).fields.during).toBe(step);
      expect(JSON.stringify(records.map(({ fields, message }) => [fields, message]))).not.toContain('Z');
    });

    test('blames no click that was handled long before', async () => {
      const path = app(web);
      const tab = await web.open(path);
      await tab.evaluate(addControls);
      await tab.evaluate(() => ready);
      await tab.click('#save');
      await die(tab, () => kit.sleep(0).then(kit.flush).then(freeze));
      expect((await settled(await web.open(path))).at(-1).message).toMatch(/died while visible$/);
    });

    test('tells of a page that runs out of memory', async () => {
      const browser = await launchChromium({ args: ['--js-flags=--max-old-space-size=64'] });
      onTestFinished(() => browser.close());
      const url = web.server.origin + app(web);
      const tab = await browser.newPage();
      await tab.goto(url);
      await tab.evaluate(() => ready);
      const died = new Promise((resolve) => tab.once('error', resolve));
      const hoard = () => {
        log.debug('clicked');
        log.action('load all', () => {
          for (const all = []; ;) all.push(new Array(10_000).fill(all));
        });
      };
      tab.evaluate(hoard).catch(() => {});
      await died;
      const next = await browser.newPage();
      await next.goto(url);
      expect((await settled(next)).slice(-2)).toMatchObject([
        { message: 'clicked' },
        { fields: { during: 'load all' } },
      ]);
    });

    test('says nothing of a live tab that is frozen', async () => {
      const path = app(web);
      const tab = await web.open(path);
      let records;
      await die(tab, freezeInAction, async () => {
        records = await settled(await web.open(path, { type: 'window' }));
        await killFrozen(tab);
      });
      expect(records.map((record) => record.message)).toEqual(['shown', 'export', 'render']);
    });

    test.each(origins)(
      'leaves the page in the back/forward cache, and records again after it, on %s',
      async (_, origin) => {
        const url = origin(web) + app(web);
        const tab = await web.open(url);
        await tab.evaluate(() => busy());
        await tab.evaluate(() => log.info('pending'));
        await tab.goto(`${url}?next`);
        expect((await settled(tab)).map((record) => record.message)).toEqual(['pending']);
        await tab.goBack();
        expect(await tab.evaluate(() => window.restored)).toBe(true);
        await die(tab, () => log.action('again', {}, freeze));
        const records = await settled(await web.open(url));
        expect(records.map((record) => record.message)).toEqual([
          'pending',
          'again',
          'held',
          'open',
          'the page is hidden',
          'the page is visible',
          expect.stringMatching(/during open, again$/),
        ]);
      },
    );
  }),
  ['chromium'],
);
