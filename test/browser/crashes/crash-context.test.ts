// The report that Chromium sends by itself when a renderer dies, from the page to the collector's sink.
import { execFileSync } from 'node:child_process';
import { createHash, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { createCollector } from 'hindlog/node';
import { expect, onTestFinished, test } from 'vitest';
import { tempDir } from '../../node/support.ts';
import { collector as keeper } from '../../support/capture.ts';
import { engines, launchChromium } from '../support/engines.ts';
import { die } from '../support/kill.ts';
import { startServer } from '../support/server.ts';

/** Reports go only to https. */
function makeCertificate() {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(tempDir(), name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost'.split(' ');
  execFileSync('openssl', [...request, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  const publicKey = new X509Certificate(readFileSync(cert)).publicKey.export({ type: 'spki', format: 'der' });
  return {
    key: readFileSync(key),
    cert: readFileSync(cert),
    pin: createHash('sha256').update(publicKey).digest('base64'),
  };
}

test.runIf(engines.includes('chromium'))(
  "the browser's report of a crash can be joined to the next visit's",
  async () => {
    const sink = keeper();
    const collector = createCollector({ sinks: [sink] });
    const { pin, ...certificate } = makeCertificate();
    const files = await startServer();
    const server = createServer(certificate, (request, response) => {
      if (request.method === 'POST') return collector(request, response);
      response.setHeader('reporting-endpoints', `default="${origin}/reports"`);
      const route = files.handler(request.url.split('?')[0]);
      return route ? route(request, response) : response.writeHead(404).end();
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const origin = `https://localhost:${server.address().port}`;
    const browser = await launchChromium({
      args: [`--ignore-certificate-errors-spki-list=${pin}`, '--short-reporting-delay'],
    });
    onTestFinished(async () => {
      await browser.close();
      for (const each of [server, files]) each.close();
      await collector.close();
    });
    const path = files.page(() => {
      window.ring = kit.start({ console: false, fields: { release: '2.3.0' } }).ring;
      // The app can still use the API, although it comes second.
      window.ready = kit.flush().then(() => crashReport.initialize(1024).then(() => crashReport.set('own', 'key')));
    });
    async function visit(url) {
      const tab = await browser.newPage();
      await tab.goto(url);
      return tab;
    }

    await die(await visit(`${origin}${path}?coupon=1`), () => {
      kit.getLogger('app').action('done', () => {});
      kit.getLogger('app').action('export', () => freeze());
    });
    await expect.poll(() => sink.records).toHaveLength(1);
    const later = await (await visit(origin + path)).evaluate(() => ready.then(() => kit.all(ring)));
    const { session, source, task, action } = later.find((record) => record.message === 'export');
    const fields = { session, source, release: '2.3.0', actions: [{ type: 'export', task, action }] };
    const report = { logger: 'hindlog.crash', level: 'fatal', fields, page: { url: origin + path } };
    expect([sink.records[0], later.at(-1)]).toMatchObject([report, report]);
  },
);
