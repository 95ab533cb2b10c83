// Runs the service's command and the nginx configuration of docs/collector.md, and that of docs/inspector.md.
// Only their paths and ports are changed.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished } from 'vitest';
import { launchChromium } from '../browser/support/engines.ts';
import { startServer } from '../browser/support/server.ts';
import { folderWith, launch } from '../cli/support.ts';
import { drive } from '../inspector/driver.ts';
import { freePort, lines, readLogs, startProgram, tempDir, testWith, untilListening } from '../node/support.ts';
import { env, run, samplesIn } from '../package/project.ts';
import { range } from '../support/capture.ts';
import { useApp } from './support.ts';

const PAGE = 'docs/collector.md';
const HOST = 'logs.example.com';

const app = useApp('deployment');
const unit = () => samplesIn(PAGE, 'ini')[0].replace('/opt/hindlog', app.folder);
const test = testWith('nginx', 'nginx');

async function startService(logs, port) {
  const command = /^ExecStart=(.*)/m.exec(unit().replaceAll('\\\n', ''))[1].replace('/var/log/hindlog', logs);
  const [program, ...args] = command.split(/ +/);
  const service = startProgram(program, [...args, `--port=${port}`], { env, stdio: ['ignore', 'pipe', 'ignore'] });
  await once(service.stdout, 'data');
  return service;
}

/** Besides the manual's server, nginx has one for the shop, whose pages must be on https. */
async function startNginx(program, { page = PAGE, upstream, shop }) {
  const [dir, port] = [tempDir(), await freePort()];
  const subject = ['-subj', `/CN=${HOST}`, '-addext', `subjectAltName=DNS:${HOST}`];
  const files = ['-keyout', 'privkey.pem', '-out', 'fullchain.pem'];
  await run(dir, 'openssl', 'req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '1', ...subject, ...files);
  const printed = samplesIn(page, 'nginx')[0]
    .replace('443', `127.0.0.1:${port}`)
    .replaceAll(/\b468[01]\b/g, upstream)
    .replaceAll('/etc/hindlog', dir);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
  writeFileSync(
    join(dir, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; events {}
    http {
      access_log off; ${temporary.join(' ')}
      ${printed}
      ${shop ? `server { listen 127.0.0.1:${port} ssl; server_name shop.example.com; location / { proxy_pass ${shop}; } }` : ''}
    }`,
  );
  startProgram(program, ['-p', dir, '-c', 'nginx.conf', '-e', 'error.log']);
  await untilListening(port);
  return { port, ca: readFileSync(join(dir, 'fullchain.pem')) };
}

async function deploy(program) {
  const [logs, collectorPort] = [tempDir(), await freePort()];
  const shop = await startServer({ policy: `default-src 'self'; connect-src https://${HOST}` });
  onTestFinished(shop.close);
  const service = await startService(logs, collectorPort);
  const { port, ca } = await startNginx(program, { upstream: collectorPort, shop: shop.origin });

  /** `from` is an address on loopback. */
  async function ask(path, { from, body, headers } = {}) {
    const options = { host: '127.0.0.1', port, servername: HOST, ca, path, localAddress: from, agent: false };
    const asking = request({ ...options, method: body ? 'POST' : 'GET', headers: { host: HOST, ...headers } });
    const [response] = await once(asking.end(body), 'response');
    return { status: response.statusCode, headers: response.headers, text: await text(response) };
  }
  return { logs, port, collectorPort, service, ask };
}

testWith('systemd-analyze', 'systemd')('systemd finds no fault in the unit', (program) => {
  const file = join(tempDir(), 'hindlog.service');
  writeFileSync(file, unit());
  // A misspelt key is only a warning.
  expect(spawnSync(program, ['verify', file], { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
});

test("a page's records arrive once over TLS, through a restart of the service", async (program) => {
  const { logs, port, collectorPort, service, ask } = await deploy(program);
  const rules = `MAP *.example.com 127.0.0.1:${port}, MAP * ~NOTFOUND`;
  const args = ['--no-proxy-server', `--host-resolver-rules=${rules}`];
  const browser = await launchChromium({ acceptInsecureCerts: true, args });
  onTestFinished(() => browser.close());
  const tab = await browser.newPage();
  await tab.goto('https://shop.example.com/');
  await tab.evaluate((url) => {
    const { now } = Date;
    Date.now = () => now() + 86_400_000;
    window.shipper = kit.ship(kit.start({ console: false }).ring, { url, credentials: 'include' });
  }, `https://${HOST}/`);
  const deliver = (message) =>
    tab.evaluate((message) => (kit.getLogger('shop').info(message), shipper.flush()), message);

  expect([await deliver('before'), (await ask('/healthz')).status]).toEqual([true, 200]);
  service.kill('SIGTERM');
  expect(await service.ended).toEqual([0, null]);
  expect([await deliver('during'), (await ask('/healthz')).status]).toEqual([false, 502]);
  await startService(logs, collectorPort);
  expect(await deliver('after')).toBe(true);

  const stored = readLogs(logs)[0].filter(({ logger }) => logger === 'shop');
  expect(stored.map(({ message, time, deviceTime }) => [message, deviceTime - time])).toEqual(
    ['before', 'during', 'after'].map((message) => [message, 86_400_000]),
  );
});

test('a sender in a loop is stopped, under any forwarded address, and nobody else is', async (program) => {
  const { ask, collectorPort } = await deploy(program);
  const statuses = [];
  let answer;
  for (let n = 0; n < 40 && answer?.status !== 429; n++) {
    const body = gzipSync(lines(range(0, 100), { source: `loop-${n}`, message: 'x'.repeat(80_000) }), { level: 1 });
    const headers = { 'content-encoding': 'gzip', 'x-forwarded-for': `192.0.2.${n}` };
    answer = await ask('/', { from: '127.0.0.2', body, headers });
    statuses.push(answer.status);
  }
  expect(statuses).toEqual([...Array(34).fill(200), 429]);
  expect(Number(answer.headers['retry-after'])).toBeGreaterThan(1);
  expect((await ask('/', { from: '127.0.0.3', body: lines([0]) })).status).toBe(200);

  const metrics = await (await fetch(`http://127.0.0.1:${collectorPort}/metrics`)).text();
  expect(metrics).toMatch(/^hindlog_records_total 3401$[^]*"429"} 1$[^]*^hindlog_files_deleted_early_total 0$/m);
});

test('the metrics stay private, and a page can read that its batch is too large', async (program) => {
  const { ask } = await deploy(program);
  for (const path of ['/metrics', '/healthz/metrics']) expect((await ask(path)).status).toBe(404);
  const origin = 'https://shop.example.com';
  const { status, headers } = await ask('/', { body: lines([0], { message: 'x'.repeat(1.5e6) }), headers: { origin } });
  expect([status, headers['access-control-allow-origin']]).toEqual([413, origin]);
});

test('a team resolves a problem in one view, behind TLS and a password', async (program) => {
  const [password, upstream] = ['the team knows it', await freePort()];
  const cwd = folderWith({ 'a.log': lines([0], { level: 'error' }) });
  const { child } = launch(cwd, ['view', 'a.log', `--port=${upstream}`], { HINDLOG_VIEW_PASSWORD: password });
  await once(child.stdout, 'data');
  const { port } = await startNginx(program, { page: 'docs/inspector.md', upstream });
  const args = ['--no-proxy-server', '--host-resolver-rules=MAP *.example.com 127.0.0.1, MAP * ~NOTFOUND'];
  const browser = await launchChromium({ acceptInsecureCerts: true, args });
  onTestFinished(() => browser.close());
  const { tab, sees, click, press } = drive(await browser.newPage());
  await tab.authenticate({ username: 'ann', password });
  await tab.goto(`https://problems.example.com:${port}/`);
  await sees('#problems-0').toHaveLength(1);
  await click('#problems-0');
  await sees('.actions :enabled').toEqual(['Resolve', 'Mute']);
  await press('Resolve');
  await sees('.empty h2').toEqual(['No open problems']);
  expect(readFileSync(join(cwd, 'hindlog-problems.json'), 'utf8')).toContain('"resolved"');
});
