import { expect, test } from 'vitest';
import { inBrowsers } from './support/suite.ts';

inBrowsers('start()', (web) => {
  test('a failure in a worker leaves its debug history in the ring, and it is there after a reload', async () => {
    const worker = web.server.module(() => {
      kit.forwardLogs();
      const log = kit.getLogger('resize');
      onmessage = ({ data }) => {
        log.debug('decoding {name}', data);
        log.debug('scaling');
        data.pixels.scale();
      };
    });
    const tab = await web.open();
    const before = await tab.evaluate(async (url) => {
      const { ring } = kit.start({ console: false, crashes: { worker: false } });
      const worker = kit.spawn(url);
      kit.receiveLogs(worker, { name: 'resize' });
      kit.getLogger('ui').debug('clicked');
      await kit.flush();
      const quiet = await kit.all(ring);
      worker.postMessage({ name: 'cat.png' });
      await kit.until(async () => (await kit.all(ring)).length);
      await kit.flush();
      return { quiet, records: await kit.all(ring), violations: kit.violations };
    }, worker);
    expect([before.quiet, before.violations]).toEqual([[], []]);
    const { session } = before.records[0];
    expect(before.records).toMatchObject([
      { message: 'clicked', released: true, source: `page-${session}` },
      { message: 'decoding cat.png', released: true, source: expect.stringMatching(/^resize-/), session },
      { message: 'scaling', released: true },
      {
        level: 'error',
        logger: 'hindlog.uncaught',
        error: { name: 'TypeError', stack: expect.stringContaining(worker) },
      },
    ]);
    await tab.reload();
    const after = await tab.evaluate(async () => {
      const { ring } = kit.start({ console: false });
      await kit.flush();
      return kit.all(ring);
    });
    expect(after).toEqual(before.records);
  });

  test('the policy that all these tests run under is really strict', async () => {
    const tab = await web.open(
      web.server.page(() => {
        window.refused = [() => (document.body.innerHTML = '<b>'), () => new Function('1')].map((attempt) => {
          try {
            return !attempt();
          } catch {
            return true;
          }
        });
      }),
    );
    expect(await tab.evaluate(() => window.refused)).toEqual([true, true]);
  });

  const withFailures = () =>
    web.server.page(() => {
      window.seen = [];
      addEventListener('error', () => seen.push('error'));
      addEventListener('unhandledrejection', () => seen.push('rejection'));
      window.failTwice = async () => {
        const count = seen.length;
        await kit.sleep(0);
        setTimeout(() => {
          throw new RangeError('thrown');
        });
        await kit.until(() => seen.length > count);
        setTimeout(() => Promise.reject(new TypeError('rejected')));
        await kit.until(() => seen.length > count + 1);
      };
    });

  test("uncaught errors release all that is held, once, however often it is called; the app's handlers still run", async () => {
    const tab = await web.open(withFailures());
    const { records, seen } = await tab.evaluate(async () => {
      kit.start({ console: false });
      kit.getLogger().info('first');
      const { ring } = kit.start({ console: false });
      new kit.TrackingLogger('a').debug('in a logger');
      kit.getLogger().track((log) => new Promise(() => log.debug('in a track')));
      await failTwice();
      return { records: await kit.all(ring), seen };
    });
    expect(records.map((record) => record.message)).toEqual([
      'first',
      'in a logger',
      'in a track',
      'Uncaught RangeError: thrown',
      'Unhandled rejection: TypeError: rejected',
    ]);
    for (const { error } of records.slice(3)) expect(error.stack).toMatch(/\d+\.js/);
    expect(seen).toEqual(['error', 'rejection']);
  });

  test('stop() undoes all of it, and brings back the configuration from before', async () => {
    const tab = await web.open(withFailures());
    const result = await tab.evaluate(async () => {
      const patchable = () => [
        fetch,
        history.pushState,
        XMLHttpRequest.prototype.open,
        XMLHttpRequest.prototype.send,
        console.info,
      ];
      const originals = patchable();
      const listeners = new Set();
      for (const [name, change] of [
        ['addEventListener', 'add'],
        ['removeEventListener', 'delete'],
      ]) {
        const original = EventTarget.prototype[name];
        EventTarget.prototype[name] = function (type, listener, options) {
          if (this === window || this === document) listeners[change](listener);
          return original.call(this, type, listener, options);
        };
      }
      const earlier = kit.collector();
      kit.configure({ sinks: [earlier] });
      const { ring, stop } = kit.start({ console: false });
      kit.getLogger().info('during');
      kit.getLogger().debug('held');
      const added = listeners.size;
      await stop();
      const left = listeners.size;
      await failTwice();
      kit.getLogger().error('after');
      await kit.until(async () => !(await navigator.locks.query()).held.length);
      return {
        listeners: [added > 0, left],
        restored: patchable().every((each, index) => each === originals[index]),
        ring: await kit.messages(ring),
        earlier: earlier.records.map((record) => record.message),
        sessions: await kit.inDatabase('hindlog', ({ sessions }) => kit.request(sessions.count())),
      };
    });
    expect(result).toEqual({ listeners: [true, 0], restored: true, ring: ['during'], earlier: ['after'], sessions: 0 });
  });

  test('each part can be turned off, and bad options change nothing', async () => {
    const tab = await web.open(withFailures());
    const result = await tab.evaluate(async () => {
      const printed = [];
      console.info = (...args) => printed.push(args);
      kit.start({ ring: false });
      kit.getLogger('a').info('printed', { n: 1 });
      const sink = kit.collector();
      const { ring } = kit.start({ console: false, ring: false, tracking: false, errors: false, sinks: [sink] });
      const refusals = [{ ring: { maxBytes: 0 } }, { level: 'loud' }, { errors: 'yes' }].map((options) => {
        try {
          kit.start(options);
        } catch (error) {
          return error.message.split(' ')[1];
        }
      });
      kit.getLogger().debug('not held');
      kit.getLogger().error('e');
      await failTwice();
      return {
        printed,
        hasRing: !!ring,
        refusals,
        messages: sink.records.map((record) => record.message),
        databases: await indexedDB.databases(),
      };
    });
    expect(result).toEqual({
      printed: [['%s', 'a: printed', { n: 1 }]],
      hasRing: false,
      refusals: ['ring.maxBytes', 'level', 'errors'],
      messages: ['e'],
      databases: [],
    });
  });

  test('warns when it and configure() undo each other', async () => {
    const tab = await web.open();
    const warned = await tab.evaluate(async () => {
      const lines = [];
      console.warn = (line) => lines.push(line);
      const during = (work) => (work(), lines.splice(0));
      let ring;
      return [
        () => kit.configure({ redact: { keys: ['iban'] } }),
        () => kit.start(),
        () => ({ ring } = kit.start({ level: 'debug' })),
        () => kit.getLogger().setLevel('warn'),
        () => kit.configure({ sinks: [ring] }),
        () => kit.configure({ level: 'debug' }),
        () => kit.configure({ level: 'info' }),
      ].map(during);
    });
    expect(warned).toEqual([
      [],
      [expect.stringContaining('`redact`')],
      [],
      [],
      [],
      [expect.stringContaining('no longer reach its ring')],
      [],
    ]);
  });

  test("the browser's own values are summarised", async () => {
    const tab = await web.open();
    const record = await tab.evaluate(() => {
      const sink = kit.collector();
      kit.configure({ sinks: [sink] });
      const frame = document.body.appendChild(document.createElement('iframe'));
      const button = Object.assign(document.body.appendChild(document.createElement('button')), { id: 'pay' });
      const foreign = new frame.contentWindow.TypeError('far');
      const file = new File(['abc'], 'a.txt', { type: 'text/plain' });
      button.onclick = (event) =>
        kit
          .getLogger()
          .info('m', { event, document, window, file, foreign, error: new DOMException('no', 'AbortError') });
      button.dispatchEvent(new MouseEvent('click'));
      return sink.records[0];
    });
    expect(record.error).toMatchObject({ name: 'AbortError', message: 'no', code: 20 });
    expect(record.fields).toMatchObject({
      event: '[MouseEvent click on <button#pay>]',
      document: '<#document>',
      window: '[Window]',
      file: '[File a.txt text/plain 3 bytes]',
      foreign: { name: 'TypeError', message: 'far' },
    });
  });

  test('a count of folded errors is stored before a reload', async () => {
    const tab = await web.open();
    await tab.evaluate(async () => {
      kit.start({ console: false });
      await kit.flush();
      for (let n = 0; n < 25; n++) dispatchEvent(new ErrorEvent('error', { message: `HTTP ${400 + n}` }));
    });
    await tab.reload();
    expect((await tab.evaluate(() => kit.all(kit.ringBuffer()))).map((record) => record.repeats)).toEqual([
      ...Array(10),
      15,
    ]);
  });

  test("what a crash report would name: a wide action, whatever the ring's level, and none of a worker that has ended", async () => {
    const worker = web.server.module(() => {
      kit.forwardLogs();
      kit.getLogger().startAction('in the worker');
    });
    const tab = await web.open();
    const open = await tab.evaluate(async (url) => {
      kit.start({ console: false, ring: { level: 'warn' } });
      const worker = kit.spawn(url);
      kit.receiveLogs(worker);
      await kit.flush();
      const { put } = IDBObjectStore.prototype;
      const open = [];
      IDBObjectStore.prototype.put = function (value, key) {
        if (value.actions) open.push(value.actions.map((action) => action.type).join());
        return put.call(this, value, key);
      };
      kit.getLogger().startAction('plain');
      worker.terminate();
      kit.getLogger().startAction('wide', {}, { wide: true });
      return [...open];
    }, worker);
    expect(open.slice(-2)).toEqual(['in the worker,plain', 'plain,wide']);
  });

  test('a page that redirects as it starts, before its database opens, loses and doubles nothing', async () => {
    const tab = await web.open(
      web.server.page(() => {
        const n = Number(location.search.slice(1));
        // Every other page never hears from its database.
        if (n % 2) IDBFactory.prototype.open = () => ({});
        window.ring = kit.start({ console: false, breadcrumbs: false }).ring;
        kit.getLogger().error(`boot ${n}`);
        if (n < 10) location.replace(`?${n + 1}`);
        else window.arrived = true;
      }),
    );
    await expect.poll(() => tab.evaluate(() => window.arrived).catch(() => false)).toBe(true);
    const messages = await tab.evaluate(async () => (await kit.flush(), kit.messages(ring)));
    expect(messages).toEqual(Array.from({ length: 11 }, (_, n) => `boot ${n}`));
  });

  test('writes that the browser abandons as a page ends are stored by the next, once, also if they had landed', async () => {
    const tab = await web.open(
      web.server.page(async () => {
        const n = Number(location.search.slice(1));
        window.ring = kit.start({ console: false, breadcrumbs: false }).ring;
        kit.getLogger().info(`${n} early`);
        await kit.flush();
        // No page hears how its last writes ended. Two pages in three lose them.
        IDBTransaction.prototype.addEventListener = () => {};
        if (n % 3) IDBTransaction.prototype.commit = IDBTransaction.prototype.abort;
        kit.getLogger().error(`${n} error`);
        addEventListener('pagehide', () => kit.getLogger().info(`${n} last`));
        location.replace(n < 3 ? `?${n + 1}` : '/');
      }),
    );
    await expect
      .poll(() => tab.evaluate(() => location.pathname === '/' && !!window.kit).catch(() => false))
      .toBe(true);
    expect(await tab.evaluate(() => kit.messages(kit.ringBuffer()))).toEqual(
      [0, 1, 2, 3].flatMap((n) => [`${n} early`, `${n} error`, `${n} last`]),
    );
    expect(await tab.evaluate(() => Object.keys(localStorage).join())).not.toContain('unsaved');
  });

  test('what was logged just before a tab is closed is stored', async () => {
    const [staying, tab] = [await web.open(), await web.open()];
    await tab.evaluate(async () => {
      kit.start({ console: false, breadcrumbs: false });
      await kit.flush();
      window.setTimeout = () => 0;
      kit.getLogger().info('before');
    });
    await web.close(tab);
    await expect.poll(() => staying.evaluate(() => kit.messages(kit.ringBuffer()))).toEqual(['before']);
  });

  test('what was logged just before a reload is stored', async () => {
    const tab = await web.open();
    await tab.evaluate(async () => {
      kit.start({ console: false });
      await kit.flush();
      await kit.sleep(100);
      // With timers stopped, only the page's end can commit it.
      window.setTimeout = () => 0;
      kit.getLogger().info('last words');
    });
    await tab.reload();
    expect(await tab.evaluate(() => kit.messages(kit.ringBuffer()))).toEqual(['last words']);
  });
});
