// Real freezes, of the real length. silence.test.ts has the rules of timing.
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { tick } from '../../../support/capture.ts';
import { die, killFrozen } from '../../support/kill.ts';
import { inBrowsers } from '../../support/suite.ts';
import { allowWatchdog, appPage, freezesIn, openWatched, receive } from '../support.ts';

/** Long enough for a freeze to be seen and sent on a loaded machine. */
const LONG = 7500;

const messagesOf = (records) => records.map(({ message }) => message.replace(/\d{4,}/, 'N'));
const inRing = (tab) => tab.evaluate(() => kit.flush().then(() => kit.all(ring)));
const storedFreezes = (tab) =>
  tab.evaluate(async () => {
    const keys = await kit.inDatabase('hindlog', ({ sessions }) => kit.request(sessions.getAllKeys()));
    return keys.filter((key) => key[1] === 'freeze').length;
  });

inBrowsers(
  'a freeze',
  (web) => {
    beforeEach(() => allowWatchdog(web));

    test('in a click is sent while it lasts, with its story, and its duration follows', async () => {
      const sent = receive(web);
      const tab = await openWatched(
        web,
        appPage(web, () => ({ fields: { release: '2.3.0' } })),
      );
      await tab.evaluate(async (ms) => {
        window.shipper = kit.ship(ring, { url: '/logs', interval: 60_000, headers: { 'x-key': 'k' } });
        log.info('sent before');
        await shipper.flush();
        log.info('not sent yet');
        log.debug('held', { password: 'hunter2' });
        save.onclick = () => {
          log.debug('in the handler');
          window.ended = spin(ms);
        };
      }, LONG);
      await tab.click('#save');
      const ended = await tab.evaluate(() => ended);
      const story = ['sent before', 'not sent yet', 'held', 'click on body > button#save', 'in the handler'];
      const during = 'click on body > button#save';
      const early = sent.filter(({ arrived }) => arrived < ended);
      expect(messagesOf(early)).toEqual([...story, `The page froze during ${during}`]);
      const { session } = early[0];
      const freeze = early.at(-1);
      expect(freeze).toMatchObject({
        level: 'error',
        logger: 'hindlog.freeze',
        session,
        fields: { release: '2.3.0', session, during, input: { type: 'click' }, actions: [], released: 3 },
        page: { visibility: 'visible' },
        headers: { 'x-key': 'k', 'content-type': 'application/x-ndjson', accept: expect.stringContaining('clock=') },
      });
      expect(freeze.time - freeze.fields.lastSeen).toBeGreaterThanOrEqual(5000);
      expect(JSON.stringify(sent)).not.toContain('hunter2');

      // Nothing comes twice, to the server or to the ring, even with a later error.
      await expect.poll(async () => freezesIn(await inRing(tab))).toHaveLength(2);
      await tab.evaluate(() => (log.error('later'), shipper.flush()));
      const all = [...messagesOf(early), 'The page answered again after N ms', 'later'];
      expect([messagesOf(sent), messagesOf(await inRing(tab))]).toEqual([all, all]);
      const { level, fields } = freezesIn(sent)[1];
      expect([level, fields.freeze]).toEqual(['warn', freeze.fields.freeze]);
      expect(fields.duration).toBeGreaterThan(LONG - 2500);
      expect(fields.duration).toBeLessThan(LONG + 5000);
      expect(await storedFreezes(tab)).toBe(0);
    });

    test('in an action waits for the page if a filter must see it, and keeps what the action held', async () => {
      const sent = receive(web);
      const tab = await openWatched(web, appPage(web));
      const ended = await tab.evaluate(async (ms) => {
        window.shipper = kit.ship(ring, { url: '/logs', filters: [({ message }) => message !== 'private'] });
        const action = log.startAction('export', { pages: 9 });
        action.debug('private');
        action.debug('inside');
        await shipper.flush();
        await kit.sleep(200);
        log.debug('outside');
        const ended = action.action('render', () => spin(ms));
        action.succeed();
        // It releases 'outside' before the watchdog's copy of that comes.
        log.error('too slow');
        return ended;
      }, LONG);
      await expect.poll(() => freezesIn(sent)).toHaveLength(2);
      expect(messagesOf(sent.filter(({ arrived }) => arrived < ended))).toEqual(['export']);
      expect(messagesOf(sent.filter(({ released }) => released)).sort()).toEqual(['inside', 'outside']);
      expect(freezesIn(sent)[0]).toMatchObject({
        message: 'The page froze during export, render',
        fields: { during: 'render', actions: [{ type: 'export', fields: { pages: 9 } }, { type: 'render' }] },
      });
    });

    test('is not a dialog that stays open, but is what comes after it', async () => {
      const tab = await openWatched(web, appPage(web));
      let answered;
      tab.on('dialog', (dialog) => tick(6500).then(() => ((answered = Date.now()), dialog.accept())));
      await tab.evaluate((ms) => void (save.onclick = () => confirm('Sure?') && spin(ms)), LONG);
      await tab.click('#save');
      await expect.poll(async () => freezesIn(await inRing(tab)), { timeout: 40_000 }).toHaveLength(2);
      const [{ fields }] = freezesIn(await inRing(tab));
      expect(fields.lastSeen).toBeGreaterThan(answered - 100);
      expect(fields.during).toBe('click on body > button#save');
    });
  },
  ['chromium', 'firefox'],
);

inBrowsers(
  'a freeze',
  (web) => {
    beforeEach(() => allowWatchdog(web));

    test('that ends in death is sent once, and the next visit adds the crash', async () => {
      const sent = receive(web);
      const path = appPage(web);
      const tab = await openWatched(web, path);
      await tab.evaluate(() => {
        kit.ship(ring, { url: '/logs' });
        // The handler returns, and what it began freezes the page.
        save.onclick = () => setTimeout(freeze, 700);
      });
      const kill = async () => {
        await expect.poll(() => freezesIn(sent)).toHaveLength(1);
        await tick(500);
        await killFrozen(tab);
      };
      await die(tab, () => tab.click('#save'), kill, { inPage: false });
      const [{ session, fields }] = freezesIn(sent);
      expect(fields.during).toBe('click on body > button#save');
      expect(await inRing(await web.open(path))).toMatchObject([
        { logger: 'hindlog.breadcrumb.click' },
        { logger: 'hindlog.crash', fields: { session } },
      ]);
    });

    test.each([
      ['the shipper is paused', { paused: true }, undefined],
      ['the server answers with a page', {}, (response) => response.end('<!doctype html>')],
    ])('is kept for the next visit if %s', async (_, options, answer) => {
      const sent = receive(web, answer);
      const path = appPage(web);
      const tab = await openWatched(web, path);
      const other = await web.open('/', { type: 'window' });
      await tab.evaluate((options) => void kit.ship(ring, { url: '/logs', ...options }), options);
      const work = () => (log.debug('held'), log.action('export', {}, freeze, { level: 'debug' }));
      await die(tab, work, async () => {
        await expect.poll(() => storedFreezes(other)).toBe(1);
        await expect.poll(() => freezesIn(sent)).toHaveLength(answer ? 1 : 0);
        await killFrozen(tab);
      });
      expect(sent).toHaveLength(answer ? 3 : 0);
      const next = await web.open(path);
      expect(messagesOf(await inRing(next))).toEqual([
        'held',
        'export',
        'The page froze during export',
        expect.stringMatching(/died while visible during export$/),
      ]);
      expect(await storedFreezes(next)).toBe(0);
    });

    test('tells nothing once another tab has cleared the ring', async () => {
      const sent = receive(web);
      const tab = await openWatched(web, appPage(web));
      const other = await web.open('/', { type: 'window' });
      await tab.evaluate(() => (kit.ship(ring, { url: '/logs' }), kit.flush(log.debug('alice'))));
      const frozen = tab.evaluate((ms) => log.action('export', {}, () => spin(ms), { level: 'debug' }), LONG);
      await tick(1000);
      await other.evaluate(() => kit.ringBuffer().clear());
      await frozen;
      await tick(500);
      expect(JSON.stringify([await inRing(tab), sent])).not.toContain('alice');
      await expect.poll(() => storedFreezes(other)).toBe(0);
    });

    test('is not a machine that sleeps', async () => {
      const tab = await openWatched(web, appPage(web));
      const devTools = await tab.browser().target().createCDPSession();
      const { processInfo } = await devTools.send('SystemInfo.getProcessInfo');
      const signal = (name) =>
        processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => process.kill(id, name));
      onTestFinished(() => devTools.detach());
      const began = new Promise((resolve) => tab.once('console', resolve));
      const busy = tab.evaluate(() => log.action('export', () => (console.log('began'), spin(1500))));
      await began;
      await tick(200);
      signal('SIGSTOP');
      await tick(6500);
      signal('SIGCONT');
      await busy;
      await tick(1000);
      expect(messagesOf(await inRing(tab))).toEqual(['export', 'export']);
    });

    test('is what a paused debugger looks like', async () => {
      const tab = await openWatched(web, appPage(web));
      const devTools = await tab.createCDPSession();
      await devTools.send('Debugger.enable');
      devTools.once('Debugger.paused', () => tick(LONG).then(() => devTools.send('Debugger.resume')));
      await tab.evaluate('log.action("step", () => { debugger; })');
      await expect.poll(async () => freezesIn(await inRing(tab))).toHaveLength(2);
    });
  },
  ['chromium'],
);
