// The set-up that people run, start() and ship(), beside Sentry's browser SDK with its offline transport.
import { expect, onTestFinished, test } from 'vitest';
import { startServer } from '../browser/support/server.ts';
import { tick } from '../support/capture.ts';
import { against, FIELDS, pack, print, summary, useChromium } from './measure.ts';

const lab = useChromium();
const ROUNDS = 5;
const SECONDS = 3;

/** For each second. `target` is hindlog's main-thread time, as a multiple of Sentry's. */
const BUSY = { name: 'busy', actions: 30, records: 300, target: 1.25 };
const QUIET = { name: 'quiet', actions: 2, records: 30, target: 1.75 };

/** An app. `took` is the time of its `setUp`, and `run` makes ten records at a time, with the actions among them. */
const app = ({ imports = '', setUp = '', record = '', action = '' }) => `${imports}
  const began = performance.now();
  ${setUp};
  export const took = performance.now() - began;
  let n = 0;
  export const run = ({ actions, records }, seconds) => new Promise((resolve) => {
    let [left, owed] = [(seconds * records) / 10, 0];
    const timer = setInterval(() => {
      for (let each = 0; each < 10; each++, n++) ${record};
      for (owed += actions * 10; owed >= records; owed -= records) ${action};
      if (!--left) resolve(clearInterval(timer));
    }, 10_000 / records);
  });`;

const hindlog = (crashes) =>
  app({
    imports: `import { getLogger } from 'hindlog'; import { start } from 'hindlog/browser'; import { ship } from 'hindlog/http';`,
    setUp: `ship(start(${JSON.stringify({ console: false, level: 'warn', crashes })}).ring, { url: '/logs' });
      const log = getLogger('shop.cart')`,
    record: `log.debug('added to the cart', ${FIELDS})`,
    action: "log.action('pay', { qty: n }, () => {})",
  });

const SENTRY = app({
  imports: "import * as Sentry from '@sentry/browser';",
  setUp: `const transport = Sentry.makeBrowserOfflineTransport(Sentry.makeFetchTransport);
    Sentry.init({ dsn: 'http://key@' + location.host + '/1', transport })`,
  record: `Sentry.addBreadcrumb({ category: 'shop.cart', level: 'debug', message: 'added to the cart', data: ${FIELDS} })`,
  action: "Sentry.startSpan({ name: 'pay', attributes: { qty: n } }, () => {})",
});

/** A blank, visible window on an origin of its own. `cpu()` gives its CPU time so far, in ms. */
async function openWindow() {
  const fallback = (request, response) => request.resume().on('end', () => response.writeHead(204).end());
  const server = await startServer({ policy: "default-src 'self'; worker-src blob:", fallback });
  const tab = await lab.browser.newPage({ type: 'window' });
  const close = () => tab.isClosed() || tab.close().finally(server.close);
  onTestFinished(close);
  await tab.goto(server.origin + server.serve('/blank', '<!doctype html>', 'text/html'));
  expect(await tab.evaluate(() => document.visibilityState)).toBe('visible');
  const devTools = await tab.createCDPSession();
  await devTools.send('Performance.enable', { timeDomain: 'threadTicks' });
  return {
    tab,
    close,
    load: (code) => tab.evaluate(`import('${server.serve('/app.mjs', code)}').then((app) => (window.app = app).took)`),
    run: (pace, seconds) => tab.evaluate((...args) => window.app.run(...args), pace, seconds),
    async cpu() {
      const { metrics } = await devTools.send('Performance.getMetrics');
      const ms = (name) => metrics.find((metric) => metric.name === name).value * 1000;
      return { main: ms('ThreadTime'), others: ms('ProcessTime') - ms('ThreadTime') };
    },
  };
}

/** Fails if there is none, since the figures would then be those of a page that writes by itself. */
async function watchdogOf({ tab }) {
  await expect.poll(() => tab.workers(), { timeout: 10_000 }).toHaveLength(1);
  return tab.workers()[0];
}

/** From each contestant's samples to the summaries of one `key`, less the bare page's median. */
function added({ bare, ...others }, key) {
  const floor = summary(bare.map((sample) => sample[key])).median;
  return Object.fromEntries(
    Object.entries(others).map(([name, samples]) => [name, summary(samples.map((sample) => sample[key] - floor))]),
  );
}

test.each([BUSY, QUIET])('CPU time on the $name page', async (pace) => {
  const pages = {};
  const samples = {};
  for (const [name, source] of Object.entries({
    bare: app({}),
    hindlog: hindlog(),
    throttle: hindlog({ throttle: 1000 }),
    'worker: false': hindlog({ worker: false }),
    'worker: false, throttle': hindlog({ worker: false, throttle: 1000 }),
    'crashes: false': hindlog(false),
    Sentry: SENTRY,
  })) {
    pages[name] = await openWindow();
    samples[name] = [];
    await pages[name].load(await pack(source));
  }
  const watchdog = await watchdogOf(pages.hindlog);
  // One at a time, as a user has them. Pages that run together keep the processor awake, which makes short work cheaper.
  for (let round = -1; round < ROUNDS; round++) {
    for (const [name, { run, cpu }] of Object.entries(pages)) {
      const before = await cpu();
      await run(pace, SECONDS);
      const { main, others } = await cpu();
      if (round < 0) continue;
      samples[name].push({ main: (main - before.main) / SECONDS, others: (others - before.others) / SECONDS });
    }
  }
  const main = added(samples, 'main');
  const title = `${pace.actions} actions and ${pace.records} held records a second`;
  const verdict = against('hindlog, × Sentry', main.hindlog.median / main.Sentry.median, '≤', pace.target);
  print(`CPU time added to the main thread each second, at ${title}`, 'ms', main, verdict);
  print("And to the page's other threads, the watchdog among them", 'ms', added(samples, 'others'));
  await watchdog.client.send('HeapProfiler.collectGarbage');
  const { usedSize, totalSize } = await watchdog.client.send('Runtime.getHeapUsage');
  console.log(`  The watchdog's heap: ${(usedSize / 1e6).toFixed(2)} MB used of ${(totalSize / 1e6).toFixed(2)}`);
});

test('a first visit', async () => {
  const sources = { bare: app({}), hindlog: hindlog(), 'worker: false': hindlog({ worker: false }), Sentry: SENTRY };
  const samples = Object.fromEntries(Object.keys(sources).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, source] of Object.entries(sources)) {
      const code = await pack(source);
      const page = await openWindow();
      const before = await page.cpu();
      const took = await page.load(code);
      await tick(500);
      if (name === 'hindlog') await watchdogOf(page);
      samples[name].push({ took, main: (await page.cpu()).main - before.main });
      await page.close();
    }
  }
  print('The calls of start() and ship(), or of Sentry.init()', 'ms', added(samples, 'took'));
  print('Main-thread CPU time, from importing the bundle to half a second after those', 'ms', added(samples, 'main'));
});

test('the busy page, then idle for a minute', async () => {
  /** Runs in a page or a worker. */
  function count() {
    self.counts = { 'wake-ups': 0, 'storage writes': 0, 'messages sent': 0 };
    for (const name of ['setTimeout', 'setInterval', 'requestAnimationFrame', 'requestIdleCallback']) {
      const set = self[name];
      self[name] = (callback, ...rest) => set((...args) => (counts['wake-ups']++, callback(...args)), ...rest);
    }
    for (const [what, owner, names] of [
      ['storage writes', IDBObjectStore.prototype, ['add', 'put', 'delete', 'clear']],
      ['storage writes', self.Storage?.prototype ?? {}, ['setItem', 'removeItem']],
      ['messages sent', self.document ? Worker.prototype : self, ['postMessage']],
    ]) {
      for (const name of names.filter((name) => name in owner))
        owner[name] = new Proxy(owner[name], { apply: (...call) => (counts[what]++, Reflect.apply(...call)) });
    }
  }
  const pages = [];
  for (const source of [hindlog(), SENTRY]) {
    const page = await openWindow();
    await page.tab.evaluate(count);
    await page.load(await pack(source));
    pages.push(page);
  }
  const threads = { hindlog: pages[0].tab, 'its watchdog': await watchdogOf(pages[0]), Sentry: pages[1].tab };
  await threads['its watchdog'].evaluate(count);
  await Promise.all(pages.map(({ run }) => run(BUSY, SECONDS)));
  await tick(5000);
  const rows = await Promise.all(
    Object.entries(threads).map(async ([name, thread]) => {
      expect(await thread.evaluate(() => counts['wake-ups'])).toBeGreaterThan(0);
      await thread.evaluate(() => Object.keys(counts).forEach((key) => (counts[key] = 0)));
      await tick(60_000);
      const counts = Object.entries(await thread.evaluate(() => counts));
      return `  ${name.padEnd(28)}${counts.map(([what, count]) => `${count} ${what}`).join(', ')}`;
    }),
  );
  console.log(['\nIdle for a minute', ...rows].join('\n'));
});
