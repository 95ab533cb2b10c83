import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { range } from '../support/capture.ts';
import { bundle } from './support/bundle.ts';
import { THOROUGH, isHeadlessShell } from './support/engines.ts';
import { inBrowsers } from './support/suite.ts';
import { openReceiver } from './support/receiver.ts';

const leanKit = await bundle(fileURLToPath(new URL('support/lean-kit.ts', import.meta.url)), {
  format: 'iife',
  name: 'kit',
  minify: true,
});
const leanWorker = (web, fn) => web.server.serve('/lean.js', `${leanKit}\n(${fn})();`);

inBrowsers('the transport', (web) => {
  test.each(['module', 'classic'])(
    "a %s worker's records arrive in order, early ones too, unseen by the app",
    async (kind) => {
      const script = web.server[kind](() => {
        const log = kit.getLogger('w');
        log.info('before forwardLogs');
        kit.forwardLogs();
        kit.forwardLogs();
        for (let n = 0; n < 5000; n++) log.info('m', { n });
        const seen = [];
        addEventListener('message', ({ data }) => seen.push(data.type));
        kit.Comlink.expose({ seen: () => seen });
      });
      const tab = await openReceiver(web, { fields: { release: 1 }, redact: { keys: ['n'] } });
      const result = await tab.evaluate(async (url) => {
        const worker = attach(url, { name: 'job' });
        kit.receiveLogs(worker);
        const seen = [];
        worker.onmessage = ({ data }) => seen.push(data.type);
        await kit.flush();
        return {
          records,
          inWorker: await kit.Comlink.wrap(worker).seen(),
          inPage: await kit.sleep(0).then(() => seen),
        };
      }, script);
      expect(result.records.map((record) => record.seq)).toEqual(range(0, 5001));
      expect(result.records[0].message).toBe('before forwardLogs');
      expect(result.records[1]).toMatchObject({
        source: expect.stringMatching(/^job-/),
        fields: { release: 1, n: '[redacted]' },
      });
      expect([result.inWorker, result.inPage]).toEqual([['APPLY'], ['RAW']]);
    },
  );

  test('sends at once while quiet, and in batches when busy', async () => {
    const script = web.server.module(() => {
      kit.forwardLogs();
      let posts = 0;
      const { postMessage: post } = MessagePort.prototype;
      MessagePort.prototype.postMessage = function (...args) {
        posts++;
        post.apply(this, args);
      };
      const counts = [3, 20_000].map((count) => {
        posts = 0;
        for (let n = 0; n < count; n++) kit.getLogger().info('m');
        return posts;
      });
      postMessage(counts);
    });
    const tab = await openReceiver(web);
    const [quiet, busy] = await tab.evaluate((url) => kit.nextMessage(attach(url)), script);
    expect(quiet).toBe(3);
    // The budget refills with time, so a slow machine posts more often.
    expect(busy).toBeLessThan(5000);
  });

  test('like records are packed once the page has answered, and arrive whole', async () => {
    const script = web.server.module(() => {
      const { postMessage: post } = MessagePort.prototype;
      let packed = false;
      MessagePort.prototype.postMessage = function (message, ...rest) {
        packed ||= /"changes":\[\d/.test(message);
        post.call(this, message, ...rest);
      };
      kit.forwardLogs();
      onmessage = async () => {
        kit.getLogger().action('import', (action) => {
          for (let n = 0; n < 3000; n++) action.info('row {n}', { n, cells: n % 10 ? ['a', n % 3] : {} });
        });
        const wasPacked = packed;
        await kit.flush();
        postMessage(wasPacked);
      };
    });
    const tab = await web.open();
    const { packed, rows } = await tab.evaluate(async (url) => {
      const sink = kit.collector();
      kit.configure({ sinks: [sink] });
      const worker = kit.spawn(url);
      kit.receiveLogs(worker, { timeout: 60_000 });
      const burst = () => (worker.postMessage(0), kit.nextMessage(worker));
      const packed = [await burst(), await burst()];
      const rows = sink.records.filter(({ template }) => template);
      return { packed, rows: rows.map(({ message, fields, task }) => [message, fields, task === rows[0].task]) };
    }, script);
    const burst = (isFirst) =>
      range(0, 3000).map((n) => [`row ${n}`, { n, cells: n % 10 ? ['a', n % 3] : {} }, isFirst]);
    expect(rows).toEqual([...burst(true), ...burst(false)]);
    expect(packed).toEqual([false, true]);
  });

  test('a worker that never yields is heard, and never hangs flush()', async () => {
    const script = web.server.module(() => {
      kit.forwardLogs();
      const log = kit.getLogger();
      for (let n = 0; n < 3000; n++) log.debug('m', { n });
      log.error('stuck');
      log.info('last');
      for (;;);
    });
    const tab = await openReceiver(web, { level: 'debug' });
    const messages = await tab.evaluate(async (url) => {
      const worker = attach(url, { name: 'spinner', timeout: 200 });
      await kit.until(() => records.length >= 3001);
      await kit.flush();
      await kit.flush();
      worker.terminate();
      await kit.flush();
      return records.map((record) => record.fields.n ?? record.message).filter((each) => each !== 'last');
    }, script);
    expect(messages).toEqual([...range(0, 3000), 'stuck', 'spinner did not answer a flush within 200 ms']);
  });

  test("the page's levels reach the worker, and the worker's own count too", async () => {
    const script = web.server.module(() => {
      kit.forwardLogs();
      kit.getLogger('mine').setLevel('trace');
      onmessage = () => {
        kit.getLogger('mine').trace('own level');
        kit.withContext({ level: 'trace' }, () => kit.getLogger('other').trace('forced'));
        postMessage(['a.b', 'other'].map((name) => kit.getLogger(name).isEnabled('debug')));
      };
    });
    const tab = await openReceiver(web);
    const result = await tab.evaluate(async (url) => {
      const worker = attach(url);
      const enabled = [];
      for (const level of ['info', 'debug']) {
        kit.getLogger('a').setLevel(level);
        await kit.flush();
        worker.postMessage(0);
        enabled.push(await kit.nextMessage(worker));
      }
      await kit.flush();
      return { enabled, messages: messages() };
    }, script);
    expect(result).toEqual({
      enabled: [
        [false, false],
        [true, false],
      ],
      messages: ['own level', 'forced', 'own level', 'forced'],
    });
  });

  test("a worker's scopes keep the rules of tracking", async () => {
    const script = web.server.module(async () => {
      kit.forwardLogs();
      const log = kit.getLogger();
      const job = (name, fails) =>
        log.track(async (inner) => {
          inner.debug(name);
          await kit.sleep(0);
          if (fails) throw new Error(name);
        });
      await Promise.allSettled([job('fine', false), job('broken', true)]);
      const tracker = new kit.TrackingLogger('t', { capacity: 1 });
      for (const message of ['evicted', 'kept']) tracker.debug(message);
      tracker.release();
      tracker.debug('discarded');
      tracker.discard();
      log.debug('outside');
      tracker.error('e');
      postMessage('done');
    });
    const tab = await openReceiver(web);
    const messages = await tab.evaluate(async (url) => {
      await kit.nextMessage(attach(url));
      await kit.flush();
      return messages();
    }, script);
    expect(messages).toEqual(['broken', expect.stringMatching(/in the middle: 1 earlier/), 'kept', 'e']);
  });

  const failing = () =>
    web.server.module(() => {
      kit.forwardLogs();
      onerror = () => void postMessage('error');
      addEventListener('unhandledrejection', () => postMessage('rejection'));
      setTimeout(function throwing() {
        setTimeout(function rejecting() {
          Promise.reject(new TypeError('rejected'));
        });
        throw new RangeError('thrown');
      });
    });

  test("uncaught errors are recorded once, with their stack, and the app's handlers still run", async () => {
    const tab = await web.open();
    const { records, seen } = await tab.evaluate(async (url) => {
      const { ring } = kit.start({ console: false });
      const worker = kit.spawn(url);
      kit.receiveLogs(worker);
      const seen = [];
      worker.onmessage = ({ data }) => seen.push(data);
      worker.onerror = () => void seen.push('worker.onerror');
      await kit.until(() => seen.length === 3);
      await kit.sleep(200);
      await kit.flush();
      return { records: await kit.all(ring), seen: seen.sort() };
    }, failing());
    expect(seen).toEqual(['error', 'rejection', 'worker.onerror']);
    expect(records).toMatchObject([
      {
        error: { name: 'RangeError', stack: expect.stringContaining('throwing') },
        source: expect.stringMatching(/^worker-/),
      },
      { error: { name: 'TypeError', stack: expect.stringContaining('rejecting') } },
    ]);
  });

  // In Firefox 153, about one `new Worker` in a hundred never returns when a worker calls it, with or without hindlog.
  const nested = web.engine === 'firefox' ? { retry: 2 } : {};
  test('a nested worker reaches the page through its parent, errors once', nested, async () => {
    const inner = web.server.module(() => {
      kit.forwardLogs();
      kit.getLogger().debug('why');
      setTimeout(() => {
        throw new Error('deep');
      });
    });
    const outer = web.server.module((url) => {
      kit.forwardLogs();
      kit.receiveLogs(kit.spawn(url), { name: 'inner' });
      kit.getLogger().info('spawned');
    }, inner);
    const tab = await web.open();
    const records = await tab.evaluate(async (url) => {
      const { ring } = kit.start({ console: false });
      kit.receiveLogs(kit.spawn(url), { name: 'outer' });
      await kit.until(async () => (await kit.all(ring)).length >= 3);
      await kit.sleep(200);
      await kit.flush();
      return kit.all(ring);
    }, outer);
    expect(records.map(({ source, message }) => `${source.split('-')[0]}: ${message}`)).toEqual([
      'outer: spawned',
      'inner: why',
      'inner: Uncaught Error: deep',
    ]);
    expect(new Set(records.map((record) => record.session)).size).toBe(1);
  });

  test('a script that is missing, broken or throws before it forwards is recorded once', async () => {
    const urls = [
      '/missing.js',
      web.server.serve('/broken.js', 'let let'),
      web.server.serve('/early.js', 'throw new Error("early")'),
    ];
    const tab = await web.open();
    const records = await tab.evaluate(async (urls) => {
      const { ring } = kit.start({ console: false });
      for (const url of urls) kit.receiveLogs(kit.spawn(url), { name: url });
      await kit.until(async () => (await kit.all(ring)).length >= 3);
      await kit.sleep(200);
      return kit.all(ring);
    }, urls);
    expect(records.map((record) => [record.fields.worker, record.level]).sort()).toEqual(
      urls.sort().map((url) => [url, 'error']),
    );
    expect(records.find((record) => record.fields.worker === '/missing.js').message).toBe(
      'The script of /missing.js failed to load',
    );
  });

  const runs = THOROUGH || web.engine === 'chromium' ? 200 : 40;
  test(`a worker that is terminated on its reply loses nothing, ${runs} times out of ${runs}`, async () => {
    const script = leanWorker(web, () => {
      kit.forwardLogs();
      onmessage = ({ data: count }) => {
        for (let n = 0; n < count; n++) kit.getLogger().info('m');
        postMessage('done');
        for (const end = Date.now() + 20; Date.now() < end;);
      };
    });
    const tab = await openReceiver(web);
    const counts = await tab.evaluate(
      async (url, runs) => {
        const lane = async (first) => {
          for (let run = first; run < runs; run += 4) {
            const worker = attach(url, { name: `run${run}` });
            worker.postMessage(run % 2 ? 3 : 333);
            await kit.nextMessage(worker);
            worker.terminate();
          }
        };
        await Promise.all([0, 1, 2, 3].map(lane));
        await kit.flush();
        return Array.from(
          { length: runs },
          (_, run) => records.filter((record) => record.source.startsWith(`run${run}-`)).length,
        );
      },
      script,
      runs,
    );
    expect(counts).toEqual(range(0, runs).map((run) => (run % 2 ? 3 : 333)));
  });

  test('a worker that closes itself loses nothing, and flush() does not wait for it', async () => {
    const script = web.server.module(() => {
      kit.forwardLogs();
      for (let n = 0; n < 333; n++) kit.getLogger().info('m');
      close();
    });
    const tab = await openReceiver(web);
    const messages = await tab.evaluate(async (url) => {
      attach(url, { timeout: 600_000 });
      await kit.flush();
      return messages();
    }, script);
    expect(messages).toEqual(Array(333).fill('m'));
  });

  test('malformed messages and an unknown version are ignored and counted', async () => {
    const script = web.server.module(() => {
      const [records, control] = [new MessageChannel(), new MessageChannel()];
      const hello = { hindlog: 1, type: 'hello', id: 'a', source: 'w-1', shared: false };
      postMessage({ ...hello, hindlog: 99 });
      postMessage(hello);
      postMessage({ ...hello, records: records.port2, control: control.port2 }, [records.port2, control.port2]);
      const good = [1, 'info', '', 'good', {}, 0];
      const steps = [
        null,
        good.with(1, 'constructor'),
        [...good, { fields: 1 }],
        { op: 'tell', record: [] },
        { op: 'log', record: good, scope: [1] },
        { op: 'what' },
        good,
      ];
      for (const message of [
        null,
        { a: 1 },
        '{',
        '[]',
        'x'.repeat(9e6),
        JSON.stringify({ type: 'batch', number: 1, steps }),
      ])
        records.port1.postMessage(message);
      postMessage({ hindlog: "the app's own" });
    });
    const tab = await openReceiver(web);
    const result = await tab.evaluate(async (url) => {
      const first = await kit.nextMessage(attach(url));
      await kit.until(() => messages().includes('good'));
      return { first, messages: messages(), count: kit.stats().dropped.malformed };
    }, script);
    expect(result).toEqual({
      first: { hindlog: "the app's own" },
      messages: [expect.stringContaining('protocol version 99'), 'good'],
      count: 13,
    });
  });

  test('a flood is cut to what the page can take, low levels first, and counted', async () => {
    const script = web.server.module(() => {
      kit.forwardLogs();
      const text = 'x'.repeat(5000);
      for (let n = 0; n < 30_000; n++) kit.getLogger('app')[n % 100 ? 'info' : 'warn']('m', { text });
      postMessage('done');
    });
    const tab = await web.open();
    const counts = await tab.evaluate(async (url) => {
      const counts = { info: 0, warn: 0, dropped: 0 };
      const write = ({ logger, level, fields }) =>
        logger === 'app' ? counts[level]++ : (counts.dropped += fields.dropped);
      kit.configure({ sinks: [{ write }] });
      const worker = kit.spawn(url);
      kit.receiveLogs(worker, { timeout: 60_000 });
      await kit.nextMessage(worker);
      await kit.flush();
      return counts;
    }, script);
    expect([counts.warn, counts.info + counts.dropped]).toEqual([300, 29_700]);
    expect(counts.dropped).toBeGreaterThan(10_000);
  });

  test('a second receiver takes up where a stopped one left off', async () => {
    const script = web.server.module(() => {
      kit.forwardLogs();
      onmessage = ({ data }) => postMessage(kit.getLogger().info(data));
    });
    const tab = await openReceiver(web);
    const records = await tab.evaluate(async (url) => {
      const worker = kit.spawn(url);
      let stop = kit.receiveLogs(worker, { name: 'first' });
      await kit.flush();
      for (const pause of [0, 2500]) {
        stop();
        await kit.sleep(pause);
        worker.postMessage(`after ${pause}`);
        await kit.nextMessage(worker);
        stop = kit.receiveLogs(worker, { name: 'next' });
        await kit.flush();
      }
      return records;
    }, script);
    expect(records).toMatchObject([
      { message: 'after 0' },
      { message: 'after 2500', source: expect.stringMatching(/^next-/) },
    ]);
  });

  test('stop() ends both ends', async () => {
    const script = web.server.module(() => {
      const original = postMessage;
      const stop = kit.forwardLogs();
      kit.getLogger().info('before');
      stop();
      kit.getLogger().info('after');
      postMessage(postMessage === original);
    });
    const tab = await openReceiver(web);
    const result = await tab.evaluate(async (url) => {
      const worker = kit.spawn(url);
      const stop = kit.receiveLogs(worker);
      const restored = await kit.nextMessage(worker);
      stop();
      await kit.flush();
      return [restored, Object.hasOwn(worker, 'terminate'), messages()];
    }, script);
    expect(result).toEqual([true, false, ['before']]);
  });
});

inBrowsers(
  'the transport, with DevTools counting objects',
  (web) => {
    const workers = THOROUGH ? 1000 : 200;
    test(`opening and closing ${workers} workers leaks nothing`, async () => {
      const script = leanWorker(web, () => {
        kit.forwardLogs();
        kit.getLogger().startAction('never ends').debug('held');
        postMessage('done');
      });
      const tab = await web.open();
      const cycle = (url, count) =>
        tab.evaluate(
          async (url, count) => {
            kit.configure({ sinks: [], tracking: true });
            const lane = async () => {
              while (count-- > 0) {
                const worker = kit.spawn(url);
                kit.receiveLogs(worker);
                await kit.nextMessage(worker);
                worker.terminate();
              }
            };
            await Promise.all([lane(), lane(), lane()]);
            const { hooks, ambient } = globalThis[Symbol.for('hindlog.shared.2')];
            const isReceiving = () => [...hooks].some((each) => each.flush);
            await kit.until(() => !isReceiving() && !ambient.tasks.size && !kit.stats().held);
          },
          url,
          count,
        );
      /** Each count collects the garbage first. */
      async function living(name) {
        const list = await tab.queryObjects(await tab.evaluateHandle((name) => window[name].prototype, name));
        return list.evaluate(({ length }) => length).finally(() => list.dispose());
      }
      await cycle(script, workers);
      // These never answer the page's first call. The others do, unless they are terminated first.
      const hung = () => {
        kit.forwardLogs();
        postMessage('done');
        for (;;);
      };
      await cycle(leanWorker(web, hung), 2);
      // In the packaged Chromium, which is older, about one worker in a hundred stays, with a port that the browser holds.
      const allowed = isHeadlessShell() ? workers / 20 : 0;
      await expect.poll(() => living('Worker')).toBeLessThanOrEqual(allowed);
      await expect.poll(() => living('MessagePort')).toBeLessThanOrEqual(2 * allowed);
    }, 240_000);
  },
  ['chromium'],
);
