import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { createCollector } from 'hindlog/node';
import { expect, test } from 'vitest';
import { clockIn } from '../../src/http/sender-clock.ts';
import { parseLines, serve } from '../http/receiver.ts';
import { readLogs, tempDir } from '../node/support.ts';
import { range, tick } from '../support/capture.ts';
import { BRIEF, PLAIN_HOST, isHeadlessShell } from './support/engines.ts';
import { inBrowsers } from './support/suite.ts';

/** A page with `ring`, `log` and `shipper`. */
const app = (web, options) =>
  web.server.page((options) => {
    window.ring = kit.start({ console: false, crashes: false }).ring;
    window.log = kit.getLogger('app');
    window.shipper = kit.ship(ring, { url: '/logs', interval: 100, maxBackoff: 100, ...options });
    addEventListener('pageshow', (event) => (window.restored = event.persisted));
  }, options);

/** Answers /logs with what `answer` gives: a status, 'hang', 'drop', or 'mute' to take the records and then drop. */
function receive(web, answer = () => 200) {
  const got = { answer, requests: [], records: [], numbers: () => got.records.map((record) => record.fields.n) };
  web.server.route('/logs', async (request, response) => {
    const body = await text(request).catch(() => '');
    if (!body) return;
    got.requests.push({ body, headers: request.headers });
    const reply = got.answer(got.requests.length);
    if (reply === 200 || reply === 'mute') got.records.push(...parseLines(body));
    if (typeof reply === 'number') response.writeHead(reply).end();
    else if (reply !== 'hang') request.socket.destroy();
  });
  return got;
}

const logNumbers = (from, to, size = 0) => {
  for (let n = from; n < to; n++) log.info('m', { n, text: 'x'.repeat(size) });
};

inBrowsers(
  'delivery',
  (web) => {
    test('of shippers that reach for the cursor at once, one sends', async () => {
      const got = receive(web);
      const tab = await web.open();
      const errors = await tab.evaluate(async () => {
        const errors = [];
        addEventListener('error', (event) => errors.push(event.message));
        const rings = [kit.ringBuffer(), kit.ringBuffer(), kit.ringBuffer()];
        kit.configure({ sinks: [rings[0]] });
        kit.getLogger('app').info('m', { n: 0 });
        await Promise.all(rings.map((ring) => ring.flush()));
        await Promise.all(rings.map((ring) => kit.ship(ring, { url: '/logs' }).flush()));
        return errors;
      });
      expect([got.numbers(), errors]).toEqual([[0], []]);
    });

    test.each([
      [true, range(0, 5)],
      [false, []],
    ])('with keepalive %s, a page that is left sends %j', async (keepalive, expected) => {
      const got = receive(web);
      const tab = await web.open(app(web, { keepalive, interval: 60_000 }));
      await tab.evaluate(() => shipper.flush());
      await tab.evaluate(logNumbers, 0, 5);
      // The tab stays open: closed in the middle of this navigation, Chromium may send nothing, not even a beacon.
      await tab.goto('about:blank');
      if (!keepalive) await tick(300);
      await expect.poll(got.numbers).toEqual(expected);
    });

    test('what a worker with no shipper stores is sent by an idle page', async () => {
      const got = receive(web);
      const script = web.server.classic(() => {
        kit.configure({ sinks: [kit.ringBuffer()] });
        kit.getLogger('app').info('m', { n: 7 });
      });
      const tab = await web.open(app(web));
      await tab.evaluate(() => shipper.flush());
      await tab.evaluate((script) => void (window.worker = kit.spawn(script)), script);
      await expect.poll(got.numbers).toEqual([7]);
    });

    test.each([
      ['include', 'login=1'],
      [undefined, undefined],
    ])('with credentials %s, another origin gets the cookie %s, on leaving too', async (credentials, cookie) => {
      const cookies = [];
      const records = [];
      const sinks = [{ write: (record) => records.push(record.fields.n) }];
      const collector = createCollector({ sinks, origins: [web.server.origin] });
      const url = await serve((request, response) => {
        if (request.method === 'POST') cookies.push(request.headers.cookie);
        collector(request, response);
      });
      // The same site, so that the cookie is no third party's. The usual page's policy would not let it connect there.
      web.server.route('/open.html', (_, response) =>
        response.writeHead(200, { 'content-type': 'text/html' }).end('<script src="/kit.js"></script>'),
      );
      const tab = await web.open('/open.html');
      await tab.evaluate(
        (options) => {
          document.cookie = 'login=1; max-age=60';
          window.log = kit.getLogger('app');
          window.shipper = kit.ship(kit.start({ console: false, crashes: false }).ring, options);
        },
        { url, credentials, interval: 60_000 },
      );
      await tab.evaluate(logNumbers, 0, 1);
      expect(await tab.evaluate(() => shipper.flush())).toBe(true);
      await tab.evaluate(logNumbers, 1, 2);
      await tab.goto('about:blank');
      await expect.poll(() => records).toEqual([0, 1]);
      expect(new Set(cookies)).toEqual(new Set([cookie]));
    });

    test("the page's query is not sent as the referrer", async () => {
      const referrers = [];
      web.server.route('/plain', (request, response) => {
        referrers.push(request.headers.referer);
        request.resume().on('end', () => response.end());
      });
      const tab = await web.open();
      await tab.evaluate(async () => {
        history.replaceState(null, '', '/orders?email=PRIVATE');
        const shipper = kit.ship(kit.start({ console: false, crashes: false }).ring, { url: '/plain' });
        kit.getLogger().info('sent');
        await shipper.flush();
      });
      expect(referrers).toEqual([`${web.server.origin}/`]);
    });

    test('a backend on another origin that allows no header but content-type is told the time', async () => {
      const accepted = [];
      const url = await serve((request, response) => {
        if (request.method === 'POST') accepted.push(request.headers.accept);
        response
          .writeHead(200, { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'content-type' })
          .end();
      });
      const tab = await web.open(app(web, { url: url.replace('127.0.0.1', 'localhost') }));
      await tab.evaluate(logNumbers, 0, 1);
      expect(await tab.evaluate(() => shipper.flush())).toBe(true);
      expect(Math.abs(clockIn(accepted[0]) - Date.now())).toBeLessThan(60_000);
    });

    // The rest need DevTools, or take too long to run three times.
    if (web.engine !== 'chromium') return;

    test('an idle page has no timer and no transaction, and sends what a service worker stores', async () => {
      const got = receive(web);
      const script = web.server.classic(() => {
        kit.configure({ sinks: [kit.ringBuffer()] });
        addEventListener('install', (event) => event.waitUntil(kit.flush(kit.getLogger('app').info('m', { n: 1 }))));
      });
      const tab = await web.open();
      const idle = await tab.evaluate(async () => {
        const [set, clear, { transaction }] = [setTimeout, clearTimeout, IDBDatabase.prototype];
        const timers = new Set();
        let transactions = 0;
        window.setTimeout = (callback, ms) => {
          const id = set(() => (timers.delete(id), callback()), ms);
          return (timers.add(id), id);
        };
        window.clearTimeout = (id) => (timers.delete(id), clear(id));
        IDBDatabase.prototype.transaction = function (...args) {
          return (transactions++, transaction.apply(this, args));
        };
        const shipper = kit.ship(kit.start({ console: false }).ring, { url: '/logs', interval: 100 });
        kit.getLogger('app').error('m', { n: 0 });
        const wait = (ms) => new Promise((resolve) => set(resolve, ms));
        for (let seen; !shipper.stats().sent || timers.size || seen !== transactions; await wait(300))
          seen = transactions;
        transactions = 0;
        await wait(500);
        return [timers.size, transactions];
      });
      expect(idle).toEqual([0, 0]);
      await tab.evaluate(async (script) => void (await navigator.serviceWorker.register(kit.trusted(script))), script);
      await expect.poll(got.numbers).toEqual([0, 1]);
    });

    test('after start() is called again, the shipper hears the new ring, as the page closes too', async () => {
      const got = receive(web);
      const tab = await web.open(app(web, { interval: 60_000 }));
      await tab.evaluate(async () => {
        await shipper.flush();
        kit.start({ console: false, crashes: false });
        log.error('m', { n: 0 });
      });
      await expect.poll(got.numbers).toEqual([0]);
      await tab.evaluate(() => shipper.flush());
      await tab.evaluate(logNumbers, 1, 2);
      await tab.goto('about:blank');
      await expect.poll(got.numbers).toEqual([0, 1]);
    });

    test("another tab's clear empties the keepalive buffer", async () => {
      const got = receive(web);
      const other = await web.open();
      const tab = await web.open(app(web, { interval: 60_000 }));
      await tab.evaluate(() => shipper.flush());
      await tab.evaluate(logNumbers, 0, 3);
      await tab.evaluate(() => ring.flush());
      await other.evaluate(() => kit.ringBuffer().clear());
      await tab.evaluate(() => kit.until(() => !shipper.stats().pending).then(() => kit.sleep(200)));
      await tab.evaluate(logNumbers, 3, 4);
      await tab.goto('about:blank');
      await expect.poll(got.numbers).toEqual([3]);
    });

    test.skipIf(isHeadlessShell())(
      'a cached page with no shipper is not evicted by what the next one stores',
      async () => {
        const pages = [app(web, { paused: true }), app(web, { paused: true })];
        const tab = await web.open();
        for (const page of pages) {
          await tab.goto(web.server.origin + page);
          await tab.evaluate(() => shipper.stop().then(() => kit.flush(log.info('m'))));
          await tab.evaluate(() => addEventListener('pagehide', () => log.error('left')));
        }
        await tab.goBack();
        expect(await tab.evaluate(() => window.restored)).toBe(true);
      },
    );

    test.skipIf(isHeadlessShell())(
      'a cached page is not evicted by what the next one stores, and sends it on its return',
      async () => {
        const got = receive(web);
        const tab = await web.open(app(web));
        await tab.evaluate(() => shipper.flush());
        await tab.goto(web.server.origin + app(web, { paused: true }));
        await tab.evaluate(logNumbers, 0, 1);
        await tab.evaluate(() => ring.flush().then(() => kit.sleep(100)));
        await tab.goBack();
        expect(await tab.evaluate(() => window.restored)).toBe(true);
        await expect.poll(got.numbers).toEqual([0]);
      },
    );

    test("a collector's rule turns on debug for one user, in a worker too, and is not saved", async () => {
      const dir = tempDir();
      const levels = join(dir, 'levels.json');
      const collector = createCollector({ file: { path: join(dir, 'a.jsonl') }, token: 't', levels });
      const url = (await serve(collector)).replace('127.0.0.1', 'localhost');
      const script = web.server.classic(() => {
        kit.forwardLogs();
        setInterval(() => kit.getLogger('shop.cart').debug('detail'), 50);
      });
      const tab = await web.open();
      await tab.evaluate(
        async (url, script) => {
          const options = { url, headers: { authorization: 'Bearer t' } };
          kit.ship(kit.start({ console: false, fields: { user: 7 } }).ring, { ...options, interval: 50 });
          kit.receiveLogs(kit.spawn(script));
          await kit.remoteLevels({ ...options, maxAge: 1 }).refresh();
        },
        url,
        script,
      );
      const until = new Date(Date.now() + 600_000).toISOString();
      writeFileSync(levels, JSON.stringify([{ levels: 'shop=debug', until, fields: { user: 7 } }]));
      await tab.mouse.click(5, 5);
      await expect.poll(() => readLogs(dir)[0].map(({ message }) => message)).toContain('detail');
      expect(await tab.evaluate(() => localStorage.getItem('hindlog:levels'))).toBe(null);
      await web.close(tab);
      await collector.close();
    });

    test('a redirect is not followed, and costs no record', async () => {
      const got = receive(web);
      web.server.route('/moved', (_, response) => response.writeHead(307, { location: '/logs' }).end());
      const tab = await web.open(app(web, { url: '/moved' }));
      await tab.evaluate(logNumbers, 0, 1);
      expect([await tab.evaluate(() => shipper.flush()), got.requests]).toEqual([false, []]);
    });

    test('20,000 records from three tabs, with reloads, all reach a server that fails, hangs and drops', async () => {
      const troubles = { 2: 500, 5: 'drop', 9: 'mute', 12: 503, 17: 'hang', 23: 429, 24: 401 };
      const got = receive(web, (count) => troubles[count % 31] ?? 200);
      const page = app(web, { timeout: 700 });
      const tabs = [await web.open(page), await web.open(page), await web.open(page)];
      for (const round of range(0, 10)) {
        const tab = tabs[round % 3];
        await tab.evaluate(logNumbers, round * 2000, (round + 1) * 2000);
        await tab.evaluate(() => kit.flush());
        if (round % 2) await tab.reload();
      }
      await expect.poll(() => new Set(got.numbers()).size, { timeout: 90_000 }).toBe(20_000);
      const firsts = [...new Map(got.records.map((record) => [`${record.source} ${record.seq}`, record])).values()];
      expect(firsts.length).toBe(20_000);
      for (const source of new Set(firsts.map((record) => record.source))) {
        const seqs = firsts.filter((record) => record.source === source).map((record) => record.seq);
        expect(seqs).toEqual(seqs.toSorted((a, b) => a - b));
      }
      // Tabs that did not share a cursor would each send everything.
      expect(got.records.length).toBeLessThan(40_000);
    });

    test('what was logged offline reaches a collector on another origin on the next visit', async () => {
      const dir = tempDir();
      const collector = createCollector({ file: { path: join(dir, 'a.jsonl') }, token: 't' });
      const url = (await serve(collector)).replace('127.0.0.1', 'localhost');
      const page = app(web, { url, gzip: true, headers: { authorization: 'Bearer t' } });
      const first = await web.open(page);
      await first.setOfflineMode(true);
      await first.evaluate(logNumbers, 0, 50);
      expect(await first.evaluate(() => shipper.flush())).toBe(false);
      await first.evaluate(() => shipper.stop());
      await web.close(first);
      await web.open(page);
      await expect.poll(() => readLogs(dir)[0].map((record) => record.fields.n)).toEqual(range(0, 50));
      await collector.close();
    });

    test('on plain http, others take over from a tab that closes, loops for ever or is frozen', async () => {
      const endings = {
        closes: (tab) => web.close(tab),
        loops: (tab) => void tab.evaluate('for (;;);').catch(() => {}),
        frozen: async (tab) => (await tab.createCDPSession()).send('Page.setWebLifecycleState', { state: 'frozen' }),
      };
      const got = receive(web);
      const base = `http://${PLAIN_HOST}:${web.server.port}`;
      const names = Object.keys(endings);
      // Each has a ring of its own, so that their leases run out side by side.
      const pages = names.map((name) =>
        web.server.page((name) => {
          window.ring = kit.ringBuffer({ name });
          kit.configure({ sinks: [ring] });
          window.begin = () => kit.ship(ring, { url: '/logs', interval: 100, timeout: 60_000, keepalive: false });
        }, name),
      );
      got.answer = () => 'hang';
      const leaders = [];
      for (const [n, page] of pages.entries()) {
        leaders.push(await web.open(base + page));
        await leaders[n].evaluate((n) => void begin(kit.getLogger('app').error('m', { n })), n);
      }
      await expect.poll(() => got.requests.length).toBe(3);
      got.answer = () => 200;
      const heir = await web.open(base);
      const secure = await heir.evaluate((names) => {
        for (const name of names) kit.ship(kit.ringBuffer({ name }), { url: '/logs', interval: 100 });
        return isSecureContext;
      }, names);
      // Longer than a lease, which a living leader renews.
      await tick(4500);
      expect([secure, got.requests.length]).toEqual([false, 3]);
      for (const [n, end] of Object.values(endings).entries()) await end(leaders[n]);
      await expect.poll(() => got.numbers().sort()).toEqual([0, 1, 2]);
    });

    test('shippers share the keepalive quota, leave some to the app, and send the rest later and once', async () => {
      const got = receive(web);
      web.server.route('/hang', () => {});
      const tab = await web.open(app(web, { interval: 60_000, maxBatchBytes: 1e6 }));
      await tab.evaluate(async () => {
        window.other = kit.ship(ring, { url: '/hang', interval: 60_000, maxBatchBytes: 1e6 });
        await Promise.all([shipper.flush(), other.flush()]);
      });
      await tab.evaluate(logNumbers, 0, 100, 1000);
      const [sizes, room] = await tab.evaluate(async () => {
        const sizes = [];
        const real = fetch;
        window.fetch = (url, init) => (init.keepalive && sizes.push(init.body.length), real(url, init));
        Object.defineProperty(document, 'visibilityState', { value: 'hidden' });
        document.dispatchEvent(new Event('visibilitychange', { bubbles: true }));
        for (let turn = 0; turn < 20; turn++) await null;
        return [sizes, navigator.sendBeacon('/hang', 'x'.repeat(16_000))];
      });
      expect([sizes.reduce((a, b) => a + b), room]).toEqual([expect.toSatisfy((sum) => sum > 45_000), true]);
      await tab.waitForFunction(() => shipper.stats().sent);
      await tab.evaluate(() => shipper.flush());
      expect([got.requests.length, got.numbers()]).toEqual([2, range(0, 100)]);
    });

    test.skipIf(isHeadlessShell())(
      'a page with a request under way enters the back/forward cache, and ships again after it',
      async () => {
        const got = receive(web, () => 'hang');
        const tab = await web.open(app(web, { timeout: 1500 }));
        await tab.evaluate(logNumbers, 0, 1);
        await expect.poll(() => got.requests.length).toBe(1);
        got.answer = () => 200;
        await tab.goto(web.server.origin + app(web));
        await tab.evaluate(() => shipper.flush());
        await tab.goBack();
        expect(await tab.evaluate(() => window.restored)).toBe(true);
        await tab.evaluate(logNumbers, 1, 2);
        await expect.poll(() => [...new Set(got.numbers())]).toEqual([0, 1]);
      },
    );

    test('a worker ships its own ring, as OTLP', async () => {
      const got = receive(web);
      const script = web.server.module(() => {
        const ring = kit.ringBuffer();
        kit.configure({ sinks: [ring] });
        kit.ship(ring, { url: '/logs', format: 'otlp' });
        kit.getLogger('app').error('from the worker');
      });
      await (await web.open()).evaluate((script) => void (window.worker = kit.spawn(script)), script);
      await expect.poll(() => got.requests[0]?.body).toMatch(/resourceLogs.*from the worker/);
    });
  },
  BRIEF,
);
