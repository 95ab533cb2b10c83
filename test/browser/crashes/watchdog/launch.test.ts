// Where the watchdog runs, and where the page goes on writing.
import { expect, test } from 'vitest';
import { SCRIPT } from '../../../../src/browser/crashes/watchdog/script.ts';
import { inBrowsers } from '../../support/suite.ts';
import { allowWatchdog, appPage, openWatched } from '../support.ts';

const WITH_WATCHDOG = ['chromium', 'firefox'];

/** Which thread stores the start of an action, once the page has had its chance to start a watchdog. */
async function whoWrites() {
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 10)));
  await kit.flush();
  await kit.inDatabase('hindlog', () => {});
  await kit.sleep(300);
  await kit.until(() => watched || workers.every((worker) => worker.isEnded));
  await kit.flush();
  let puts = 0;
  const { put } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.put = function (...args) {
    puts++;
    return put.apply(this, args);
  };
  const action = log.startAction('mark', {}, { level: 'debug' });
  const place = puts ? 'page' : 'watchdog';
  IDBObjectStore.prototype.put = put;
  await kit.flush();
  const stored = await kit.inDatabase('hindlog', ({ sessions }) => kit.request(sessions.getAll()));
  action.succeed();
  return stored.some(({ actions }) => actions?.some(({ type }) => type === 'mark')) ? place : 'nobody';
}

const noise = async () => [...errors, ...(await kit.messages(ring))];

inBrowsers('the watchdog', (web) => {
  test('writes the entry, but in WebKit', async () => {
    await allowWatchdog(web);
    const tab = await web.open(appPage(web));
    expect(await tab.evaluate(whoWrites)).toBe(web.engine === 'webkit' ? 'page' : 'watchdog');
    expect(await tab.evaluate(() => workers.length)).toBe(web.engine === 'webkit' ? 0 : 1);
    expect(await tab.evaluate(noise)).toEqual([]);
  });

  test('is turned off by `worker: false`', async () => {
    await allowWatchdog(web);
    const tab = await web.open(appPage(web, () => ({ crashes: { worker: false } })));
    expect([await tab.evaluate(whoWrites), await tab.evaluate(() => workers.length)]).toEqual(['page', 0]);
  });
});

inBrowsers(
  'the watchdog',
  (web) => {
    test.each([
      "default-src 'self'",
      "script-src 'self'",
      "worker-src 'none'",
      "require-trusted-types-for 'script'; trusted-types tests",
    ])('costs one violation and no error under %s', async (policy) => {
      await allowWatchdog(web, policy);
      const tab = await web.open(appPage(web));
      // An older Firefox has no Trusted Types.
      const isEnforced = !policy.includes('trusted') || (await tab.evaluate(() => !!window.trustedTypes));
      expect(await tab.evaluate(whoWrites)).toBe(isEnforced ? 'page' : 'watchdog');
      await expect.poll(() => tab.evaluate(() => kit.violations.length)).toBe(+isEnforced);
      expect(await tab.evaluate(noise)).toEqual([]);
      await tab.evaluate(() => ring.clear().then(() => localStorage.clear()));
      await tab.reload();
      await tab.evaluate(whoWrites);
      expect(await tab.evaluate(() => kit.violations)).toEqual([]);
    });

    test('costs one violation under a policy that only reports', async () => {
      await allowWatchdog(web);
      const path = appPage(web);
      const serve = web.server.handler(path);
      web.server.route('/reports', (_, response) => response.end());
      web.server.route(path, (request, response) => {
        response.setHeader('content-security-policy-report-only', "worker-src 'self'; report-uri /reports");
        serve(request, response);
      });
      const tab = await openWatched(web, path);
      await expect.poll(() => tab.evaluate(() => kit.violations.length)).toBe(1);
      await tab.evaluate(() => kit.inDatabase('hindlog', () => {}));
      await tab.reload();
      expect([await tab.evaluate(whoWrites), await tab.evaluate(() => kit.violations)]).toEqual(['page', []]);
    });

    test('runs from a named script under a strict policy, though the built-in one was refused', async () => {
      await (await web.open(appPage(web))).evaluate(whoWrites);
      const url = web.server.serve('/watchdog.js', SCRIPT);
      const tab = await web.open(appPage(web, (url) => ({ crashes: { worker: kit.trusted(url) } }), url));
      expect([await tab.evaluate(whoWrites), await tab.evaluate(() => kit.violations)]).toEqual(['watchdog', []]);
    });

    test.each([
      ['is missing', undefined, 'did not load'],
      ['throws', 'throw new Error("no")', 'did not load'],
      ['is of another release', 'postMessage({ ready: 0 })', 'is from another release'],
    ])('says so if a named script %s, and tries it again on the next visit', async (_, script, reason) => {
      await allowWatchdog(web);
      if (script) web.server.serve('/watchdog.js', script);
      const tab = await web.open(appPage(web, () => ({ crashes: { worker: '/watchdog.js' } })));
      expect(await tab.evaluate(whoWrites)).toBe('page');
      expect(await tab.evaluate(noise)).toEqual([expect.stringContaining(`crashes.worker ${reason}`)]);
      web.server.serve('/watchdog.js', SCRIPT);
      await tab.reload();
      expect(await tab.evaluate(whoWrites)).toBe('watchdog');
    });

    test('waits for the first paint, and stop() ends it and its patches', async () => {
      await allowWatchdog(web);
      const path = appPage(web, () => {
        window.nativeAlert = alert;
        requestAnimationFrame(() => (window.atPaint = workers.length));
      });
      const tab = await openWatched(web, path);
      const seen = await tab.evaluate(async () => {
        const wasPatched = alert !== nativeAlert;
        await stop();
        return [atPaint, wasPatched, alert === nativeAlert, workers[0].isEnded];
      });
      expect(seen).toEqual([0, true, true, true]);
      await tab.reload();
      expect(await tab.evaluate(() => kit.flush().then(() => kit.messages(ring)))).toEqual([]);
    });

    // Firefox may run no more of the handler than that as a tab closes. It gave a false crash for one close in five.
    test('is ended only after a page that leaves has marked itself as gone', async () => {
      await allowWatchdog(web);
      const tab = await openWatched(web, appPage(web));
      const marks = await tab.evaluate(() => {
        let marks;
        workers[0].terminate = () => (marks ??= Object.keys(localStorage));
        dispatchEvent(new Event('pagehide'));
        return marks;
      });
      expect(marks).toEqual([expect.stringMatching(/^hindlog:left:/)]);
    });

    test('takes no dialog for a freeze, even through a function that the app took before it ran', async () => {
      await allowWatchdog(web);
      const path = appPage(web, () => {
        window.confirm = () => posts.at(-1).signal;
        queueMicrotask(() => (window.ask = confirm.bind(window)));
      });
      expect(await (await openWatched(web, path)).evaluate(() => ask())).toBe('excused');
    });

    test('lets the database be deleted, and the page then writes', async () => {
      await allowWatchdog(web);
      const tab = await openWatched(web, appPage(web));
      await tab.evaluate(() => new Promise((resolve) => (indexedDB.deleteDatabase('hindlog').onsuccess = resolve)));
      await tab.evaluate(() => kit.until(() => !watched).then(() => kit.flush(log.info('opens it again'))));
      expect(await tab.evaluate(whoWrites)).toBe('page');
    });

    test('has stored nothing from before a clear, once that is done, and all that came after', async () => {
      await allowWatchdog(web);
      const tab = await openWatched(
        web,
        appPage(web, () => ({ fields: { user: 'alice' } })),
      );
      const stored = await tab.evaluate(async () => {
        for (let n = 0; n < 40; n++) log.startAction('open', { by: 'alice' }, { level: 'debug' }).debug('alice held');
        const clearing = ring.clear();
        kit.setFields({ user: 'bob' });
        log.debug('bob held');
        await clearing;
        return JSON.stringify(await kit.inDatabase('hindlog', ({ sessions }) => kit.request(sessions.getAll())));
      });
      expect(stored).toContain('bob held');
      expect(stored).not.toContain('alice');
    });

    test('leaves an idle page and itself with no message, timer or write', async () => {
      await allowWatchdog(web);
      const count = `let wakeUps = 0;
        for (const name of ['setTimeout', 'setInterval']) {
          const set = self[name];
          self[name] = (callback, ms) => set(() => (wakeUps++, callback()), ms);
        }
        addEventListener('message', () => wakeUps++);
        new BroadcastChannel('count').onmessage = ({ target }) => target.postMessage(wakeUps);`;
      web.server.serve('/watchdog.js', count + SCRIPT);
      const tab = await openWatched(
        web,
        appPage(web, () => ({ crashes: { worker: '/watchdog.js' } })),
      );
      const counts = await tab.evaluate(async () => {
        const channel = new BroadcastChannel('count');
        const ask = async () => (channel.postMessage(0), [await kit.nextMessage(channel), posts.length]);
        save.click();
        log.action('done', () => log.debug('held'));
        await kit.sleep(5000);
        return [await ask(), await kit.sleep(2000).then(ask)];
      });
      expect(counts[0][0]).toBeGreaterThan(3);
      expect(counts[1]).toEqual(counts[0]);
    });
  },
  WITH_WATCHDOG,
);
