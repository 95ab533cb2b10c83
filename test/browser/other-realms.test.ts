import { expect, test } from 'vitest';
import { range } from '../support/capture.ts';
import { openReceiver } from './support/receiver.ts';
import { inBrowsers } from './support/suite.ts';

inBrowsers('a shared worker', (web) => {
  async function connect(script, name, options = {}) {
    const tab = await web.open();
    await tab.evaluate(
      async (url, name, options) => {
        window.ring = kit.start({ console: false, fields: { tab: name } }).ring;
        const worker = new SharedWorker(kit.trusted(url));
        kit.receiveLogs(worker, { name: 'shared', ...options });
        window.api = kit.wrap(worker.port);
        await kit.flush();
      },
      script,
      name,
      options,
    );
    return tab;
  }
  const script = () =>
    web.server.classic(() => {
      kit.forwardLogs();
      const log = kit.getLogger('w');
      let n = 0;
      const count = (more) => Array.from({ length: more }, () => log.info('m', { n: n++ }));
      count(1);
      const api = {
        count: (more) => new Promise((resolve) => setTimeout(() => resolve(void count(more)))),
        step: (name) => log.debug(name),
      };
      onconnect = ({ ports: [port] }) => kit.expose(api, port, { level: 'trace' });
    });
  const stored = (tab) =>
    tab.evaluate(async () =>
      (await kit.all(ring)).filter((record) => record.logger === 'w').map((record) => record.fields.n),
    );

  test('has each record stored once, as tabs come and go', async () => {
    const url = script();
    const tabs = [await connect(url, 'a'), await connect(url, 'b'), await connect(url, 'c')];
    for (const tab of tabs) await tab.evaluate(() => api.count(300));
    await expect.poll(() => stored(tabs[2])).toEqual(range(0, 901));
    await web.close(tabs[0]);
    await tabs[2].evaluate(() => api.count(300));
    await expect.poll(() => stored(tabs[2])).toEqual(range(0, 1201));
  });

  test('turns to another tab when one stops answering, and doubles nothing when that one wakes', async () => {
    const url = script();
    // Its first reply after waking waits this long for records that went to the other tab.
    const [deaf, other] = [await connect(url, 'a', { timeout: 1000 }), await connect(url, 'b')];
    await expect.poll(() => stored(other)).toEqual([0]);
    // Whether tabs share a thread is the browser's choice, so the one tab is made late by its clock, then mute.
    await deaf.evaluate(() => {
      const { now } = Date;
      const { postMessage } = MessagePort.prototype;
      Date.now = () => now() + 60_000;
      MessagePort.prototype.postMessage = () => {};
      window.wake = () => {
        Date.now = now;
        MessagePort.prototype.postMessage = postMessage;
      };
    });
    await other.evaluate(() => api.count(50));
    await expect.poll(() => stored(other)).toEqual(range(0, 51));
    await deaf.evaluate(() => (wake(), api.count(50)));
    await expect.poll(() => stored(other)).toEqual(range(0, 101));
  });

  test("sends a task's records to the tab that owns the task", async () => {
    const url = script();
    const [first, second] = [await connect(url, 'a'), await connect(url, 'b')];
    await first.evaluate(() => kit.getLogger().action('fine', {}, () => api.step('quiet')));
    const released = await second.evaluate(async () => {
      const job = kit.getLogger().startAction('job');
      await job.run(() => api.step('why'));
      job.fail(new Error('no'));
      return (await kit.all(ring)).filter((record) => record.released && record.logger === 'w');
    });
    expect(released).toMatchObject([{ message: 'why', fields: { tab: 'b' } }]);
  });
});

inBrowsers('a service worker', (web) => {
  test('writes to the ring itself, and flushes through waitUntil', async () => {
    const script = web.server.classic(() => {
      kit.start({ console: false });
      const log = kit.getLogger('sw');
      addEventListener('install', (event) => {
        log.debug('why');
        log.error('precache failed');
        try {
          kit.forwardLogs();
        } catch (error) {
          log.info(error.message);
        }
        event.waitUntil(kit.flush());
      });
    });
    const tab = await web.open();
    const messages = await tab.evaluate(async (url) => {
      const registration = await navigator.serviceWorker.register(kit.trusted(url));
      await kit.until(() => registration.active);
      await registration.unregister();
      return kit.messages(kit.ringBuffer());
    }, script);
    expect(messages).toEqual([
      'why',
      'precache failed',
      expect.stringContaining('cannot be "a service worker". Use start()'),
    ]);
  });

  test.each([
    ['a rejection in waitUntil', 'reject', 'Unhandled rejection: RangeError: no room'],
    ['a missing file to cache', 'precache', expect.stringMatching(/^Unhandled rejection: TypeError/)],
    ['an error in its listener', 'throw', 'Uncaught RangeError: no room'],
  ])('stores %s at its install once, with its story, and ends as it would have', async (_, how, message) => {
    function work(how, withHindlog) {
      if (withHindlog) kit.start({ console: false });
      addEventListener('install', (event) => {
        kit.getLogger('sw').debug('why');
        if (how === 'throw') throw new RangeError('no room');
        const precache = async () => (await caches.open('v1')).addAll(['/gone.js']);
        event.waitUntil(how === 'reject' ? Promise.reject(new RangeError('no room')) : precache());
      });
    }
    const tab = await web.open();
    const install = (withHindlog) =>
      tab.evaluate(
        async (url) => {
          const registration = await navigator.serviceWorker.register(kit.trusted(url));
          const worker = registration.installing ?? registration.waiting ?? registration.active;
          await kit.until(() => !worker || /activated|redundant/.test(worker.state));
          const state = worker?.state ?? 'redundant';
          await registration.unregister();
          return state;
        },
        web.server.classic(work, how, withHindlog),
      );
    expect(await install(true)).toBe(await install(false));
    expect(await tab.evaluate(() => kit.messages(kit.ringBuffer()))).toEqual(['why', message]);
  });
});

inBrowsers('an iframe', (web) => {
  test('is heard from a listed origin only, across its reloads, and speaks to the named parent only', async () => {
    const page = (parentOrigin, text) =>
      web.server.page(
        (parentOrigin, text) => {
          kit.forwardLogs({ parentOrigin });
          kit.getLogger().info(text);
          parent.postMessage('loaded', '*');
        },
        parentOrigin,
        text,
      );
    const foreign = `http://localhost:${web.server.port}`;
    const urls = [
      foreign + page(web.server.origin, 'first'),
      web.server.origin + page(web.server.origin, 'unlisted'),
      foreign + page('http://localhost:1', 'for another parent'),
      foreign + page(web.server.origin, 'second'),
    ];
    const tab = await openReceiver(web);
    const result = await tab.evaluate(
      async (urls, origin) => {
        const seen = [];
        const frame = document.body.appendChild(document.createElement('iframe'));
        const refusals = [undefined, ['*'], [`${origin}/`]].map((origins) => {
          try {
            kit.receiveLogs(frame, { origins });
          } catch (error) {
            return error.message.includes('receiveLogs.origins');
          }
        });
        kit.receiveLogs(frame, { name: 'widget', origins: [origin] });
        addEventListener('message', ({ data }) => seen.push(data));
        for (const [index, url] of urls.entries()) {
          frame.src = url;
          await kit.until(() => seen.length > index);
          await kit.flush();
        }
        return { seen, refusals, records };
      },
      urls,
      foreign,
    );
    expect([result.seen, result.refusals]).toEqual([Array(4).fill('loaded'), [true, true, true]]);
    expect(result.records).toMatchObject([
      { message: 'first', source: expect.stringMatching(/^widget-/) },
      {
        logger: 'hindlog.worker',
        message: expect.stringContaining(`${web.server.origin}, which is not among the origins`),
      },
      { message: 'second', session: result.records[1].session },
    ]);
  });
});
