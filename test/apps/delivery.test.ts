// ship() from the packed package, in the hosts that differ from a page and against a real OTLP receiver.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../browser/support/engines.ts';
import { serve, startReceiver } from '../http/receiver.ts';
import { env, run, samplesIn } from '../package/project.ts';
import { useApp } from './support.ts';

const app = useApp('delivery');

/** Bundles source text as an app's build would. Returns the files, the entry first. */
async function bundle(name, source, options) {
  writeFileSync(join(app.folder, `${name}.js`), source);
  const { outputFiles } = await build({
    ...{ absWorkingDir: app.folder, entryPoints: [`${name}.js`], outdir: 'out', write: false },
    ...{ bundle: true, splitting: true, format: 'esm', ...options },
  });
  return outputFiles.map(({ path, text }) => ({ name: basename(path), text }));
}

async function openBrowser(options) {
  const browser = await launchChromium(options);
  onTestFinished(() => browser.close());
  return browser;
}

/** Serves the files, and a page that runs the first. `other` answers the rest. */
function servePage(files, other) {
  return serve((request, response) => {
    const file = files.find(({ name }) => request.url === `/${name}`);
    if (request.url === '/') response.end(`<!doctype html><script type="module" src="${files[0].name}"></script>`);
    else if (file) response.writeHead(200, { 'content-type': 'text/javascript' }).end(file.text);
    else other(request, response);
  });
}

test('in workerd, the recipe delivers from each request, also after one that was cut off', async () => {
  const receiver = await startReceiver();
  const recipe = samplesIn('docs/delivery.md', 'js').find((sample) => sample.includes('waitUntil'));
  const [{ text: script }] = await bundle(
    'workerd',
    recipe
      .replace("'https://logs.example.com/'", `'${receiver.url}', gzip: true, timeout: 300`)
      .replace(
        'ctx.waitUntil(',
        "if (request.url.endsWith('cut')) await scheduler.wait(100, shipper.flush()); else $&",
      ),
    { splitting: false },
  );
  const { Miniflare } = createRequire(join(app.folder, 'package.json'))('miniflare');
  const worker = new Miniflare({
    script,
    modules: true,
    cf: false,
    host: '127.0.0.1',
    compatibilityDate: '2026-04-01',
  });
  onTestFinished(() => worker.dispose());
  const visit = async (path) => (await worker.dispatchFetch(`http://localhost/${path}`)).text();
  const paths = () => [...new Set(receiver.records().map(({ fields }) => fields.path))];

  await visit('a');
  await Promise.all([visit('b'), visit('c')]);
  await expect.poll(() => paths().sort()).toEqual(['/a', '/b', '/c']);
  receiver.answer = () => 'hang';
  await visit('cut');
  receiver.answer = () => 200;
  await expect.poll(async () => (await visit('d'), paths().slice(3)), { interval: 500 }).toEqual(['/cut', '/d']);
});

test("in an extension's service worker, a format's name works", async () => {
  const receiver = await startReceiver();
  const files = await bundle(
    'background',
    `import { configure, getLogger } from 'hindlog';
    import { ringBuffer } from 'hindlog/idb';
    import { ship } from 'hindlog/http';
    const ring = ringBuffer();
    configure({ sinks: [ring] });
    ship(ring, { url: '${receiver.url}', format: 'otlp' });
    getLogger('app').error('from the extension');`,
  );
  const manifest = {
    ...{ manifest_version: 3, name: 'test', version: '1', host_permissions: ['http://127.0.0.1/*'] },
    background: { service_worker: 'background.js', type: 'module' },
  };
  const folder = mkdtempSync(join(app.folder, 'extension-'));
  for (const { name, text } of [...files, { name: 'manifest.json', text: JSON.stringify(manifest) }])
    writeFileSync(join(folder, name), text);
  await openBrowser({ enableExtensions: true, args: [`--load-extension=${folder}`] });
  await expect.poll(() => receiver.requests[0]?.text).toMatch(/resourceLogs.*from the extension/);
});

test("under zone.js, none of a shipper's work is a task of the app's zone", async () => {
  const files = await bundle(
    'zone',
    `import 'zone.js';
    import { configure, getLogger, memoryRing } from 'hindlog';
    import { ship } from 'hindlog/http';
    window.tasks = [];
    const zone = Zone.current.fork({
      onScheduleTask: (parent, _, target, task) => (tasks.push(task.source), parent.scheduleTask(target, task)),
    });
    zone.run(() => {
      const ring = memoryRing();
      configure({ sinks: [ring] });
      window.shipper = ship(ring, { url: '/logs', format: 'otlp', gzip: true, maxBackoff: 10 });
      getLogger('app').error('m');
      shipper.flush();
    });
    window.finish = () => zone.run(() => (shipper.pause(), shipper.resume(), shipper.stop(), setTimeout(() => {})));`,
    // As Angular's build does, since zone.js cannot see a native await.
    { supported: { 'async-await': false } },
  );
  const statuses = [503, 503];
  const url = await servePage(files, (request, response) =>
    response.writeHead((request.url === '/logs' && statuses.pop()) || 200).end(),
  );
  const tab = await (await openBrowser()).newPage();
  await tab.goto(url);
  await tab.waitForFunction(() => shipper.stats().sent);
  await tab.evaluate(() => finish());
  expect(await tab.evaluate(() => tasks)).toEqual(['setTimeout']);
});

test('a shipper that cannot deliver lets Node exit', async () => {
  const source = `import { configure, getLogger, memoryRing } from 'hindlog';
    import { ship } from 'hindlog/http';
    globalThis.fetch = () => (console.log('tried'), new Promise(() => {}));
    const ring = memoryRing();
    configure({ sinks: [ring] });
    getLogger('app').error('m');
    ship(ring, { url: 'http://127.0.0.1:1/', timeout: 1e9 }).flush();`;
  expect(await run(app.folder, process.execPath, '--input-type=module', '-e', source)).toBe('tried\n');
});

test('a real OTLP receiver has the logs and the spans of a task, with the one that never ended', async () => {
  const spare = createServer().listen(0, '127.0.0.1');
  await once(spare, 'listening');
  const { port } = spare.address();
  await once(spare.close(), 'close');
  const server = spawn(process.execPath, ['otlp-receiver.js', port], { cwd: app.folder, env, stdio: 'ignore' });
  onTestFinished(() => server.kill('SIGKILL'));
  const api = `http://127.0.0.1:${port}/api`;
  await expect.poll(async () => (await fetch(`${api}/__health`)).ok).toBe(true);

  const source = `import { configure, getLogger, memoryRing } from 'hindlog';
    import { ship } from 'hindlog/http';
    const ring = memoryRing();
    configure({ sinks: [ring] });
    let open;
    await getLogger('shop').action('pay', { amount: 9.5 }, async (pay) => {
      pay.action('check', {}, () => {});
      pay.action('charge', { card: 'ab😀'.slice(0, 3) }, () => new Promise(() => {}));
      for await (open of ring.read({ reverse: true })) break;
      throw new Error('declined', { cause: new RangeError('no funds') });
    }).catch(() => {});
    const { time, task, action } = open;
    getLogger('hindlog.crash').fatal('died', { actions: [{ type: 'charge', time, task, action }] });
    for (const [path, format] of [['logs', 'otlp'], ['traces', 'otlp-spans']])
      if (!(await ship(ring, { url: '${api}/otlp/v1/' + path, format, service: 'shop', gzip: true }).flush())) process.exit(1);
    console.log(task);`;
  const task = (await run(app.folder, process.execPath, '--input-type=module', '-e', source)).trim();

  const get = async (path) => (await fetch(`${api}/traces/${task}${path}`)).json();
  const spans = Object.fromEntries(Object.values((await get('')).spans).map((span) => [span.displayName, span]));
  const parentSpanId = spans.pay.spanId;
  expect(spans).toMatchObject({
    pay: { status: { code: 2, message: 'declined' }, attributes: { amount: 9.5 } },
    check: { parentSpanId },
    charge: { parentSpanId, status: { code: 2 }, attributes: { card: 'ab\ufffd', 'hindlog.unfinished': true } },
  });
  const { logs } = await get('/logs');
  expect(logs).toHaveLength(5);
  expect(logs.find((log) => log.severityText === 'ERROR').attributes['exception.stacktrace']).toMatch(
    /^Error: declined\n[^]*\nCaused by: RangeError: no funds/,
  );
});
