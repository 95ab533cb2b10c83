import { expect, test } from 'vitest';
import { inBrowsers } from '../support/suite.ts';
import { openStarted } from './support.ts';

inBrowsers('record.page', (web) => {
  test('is on errors only, as the page was at the call, unless it is turned off', async () => {
    const tab = await openStarted(web, { html: '<img name="baseURI"><form name="visibilityState"></form>' });
    const { pages, userAgent } = await tab.evaluate(() => {
      history.pushState(null, '', '/cart?PRIVATE#PRIVATE');
      log.warn('warn');
      log.error('error');
      history.pushState(null, '', '/pay/ann@example.com');
      restart({ level: 'fatal', tracking: { trigger: 'fatal' }, redact: { patterns: [kit.redactEmails] } });
      log.error('held');
      history.pushState(null, '', '/done');
      log.fatal('fatal');
      restart({ sinks: [{ write: () => JSON.parse('') }] });
      log.startAction('save').fail(new Error('no'));
      restart({ page: false });
      log.error('off');
      const pages = records.filter(({ level }) => level !== 'debug').map(({ level, page }) => [level, page ?? null]);
      return { pages, userAgent: navigator.userAgent };
    });
    const at = (path) => expect.objectContaining({ url: web.server.origin + path, userAgent, visibility: 'visible' });
    expect(pages).toEqual([
      ['warn', null],
      ['error', at('/cart')],
      ['error', at('/pay/[redacted]')],
      ['fatal', at('/done')],
      ['info', null],
      ['error', at('/done')],
      ['error', at('/done')],
      ['error', null],
    ]);
  });

  test("a worker's error has the URL of that moment, even if the page has moved on", async () => {
    const script = web.server.module(() => {
      kit.forwardLogs();
      onmessage = () => {
        kit.getLogger().error('in the worker');
        void fetch('/logged');
      };
    });
    let logged = false;
    web.server.route('/logged', (_, response) => response.end(String((logged = true))));
    web.server.route('/has-logged', (_, response) => response.end(String(logged)));
    const tab = await openStarted(web);
    const record = await tab.evaluate(async (script) => {
      const worker = kit.spawn(script);
      kit.receiveLogs(worker);
      await kit.flush();
      worker.postMessage(0);
      // The page is too busy to hear the worker until it has navigated.
      for (let answer, tries = 0; answer !== 'true' && tries < 500; tries++) {
        const xhr = new XMLHttpRequest();
        xhr.open('GET', '/has-logged', false);
        xhr.send();
        answer = xhr.responseText;
        for (const end = performance.now() + 5; performance.now() < end;);
      }
      history.pushState(null, '', '/next');
      return kit.until(() => records.find(({ level }) => level === 'error'));
    }, script);
    expect(record.page.url).toBe(`${web.server.origin}/app`);
  });

  test('an error that was logged before start() has the page as it was at the call', async () => {
    const tab = await web.open('/?PRIVATE');
    const page = await tab.evaluate(() => {
      kit.getLogger('app').error('early');
      history.pushState(null, '', '/later');
      const sink = kit.collector();
      kit.start({ console: false, ring: false, sinks: [sink] });
      return sink.records[0].page;
    });
    expect(page).toMatchObject({ url: `${web.server.origin}/`, userAgent: expect.stringContaining('Mozilla') });
  });
});
