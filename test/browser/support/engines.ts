// Starts real browsers behind one small interface: Chromium and Firefox through puppeteer-core, WebKit through WebDriver.

import puppeteer from 'puppeteer-core';
import { ALL_ENGINES, engines, findBrowser, isHeadlessShell } from './find-browser.mjs';
import { launchWebKit } from './webkit.ts';

/** Resolves to loopback in every engine, and is no secure context. */
export const PLAIN_HOST = 'plain.test';

export { ALL_ENGINES, engines, findBrowser, isHeadlessShell };

export function launchChromium({ args = [], ...options } = {}) {
  return puppeteer.launch({
    executablePath: findBrowser('chromium'),
    args: [
      `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost`,
      '--disable-gpu',
      '--disable-quic',
      '--disable-component-update',
      // The packaged Chromium's page crashes where WebAssembly reads out of bounds, unless each access is checked.
      `--js-flags=--expose-gc${isHeadlessShell() ? ' --wasm-enforce-bounds-checks' : ''}`,
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      ...args,
    ],
    ...options,
  });
}

function launchFirefox(proxyPort) {
  return puppeteer.launch({
    browser: 'firefox',
    executablePath: findBrowser('firefox'),
    extraPrefsFirefox: {
      'network.proxy.type': 1,
      'network.proxy.http': '127.0.0.1',
      'network.proxy.http_port': proxyPort,
      'network.proxy.ssl': '127.0.0.1',
      'network.proxy.ssl_port': proxyPort,
      'network.proxy.failover_direct': false,
      'network.proxy.allow_bypass': false,
      'dom.security.https_first': false,
    },
  });
}

/**
 * Returns `{ newTab(), close() }`. A tab has `goto`, `reload`, `evaluate`, `bringToFront` and `close`, as in puppeteer.
 * Firefox and WebKit send whatever is not for loopback to the test server on `proxyPort`, so nothing leaves the machine.
 */
export async function launch(engine, proxyPort) {
  if (engine === 'webkit') return launchWebKit(findBrowser(engine), proxyPort);
  const browser = await (engine === 'firefox' ? launchFirefox(proxyPort) : launchChromium());
  return {
    newTab: (options) => browser.newPage(options),
    close: () => browser.close(),
    puppeteer: browser,
  };
}

/** Adds what CI has no time for. */
export const THOROUGH = !!process.env.HINDLOG_THOROUGH;

/** For suites that CI has time to run in one engine only. */
export const BRIEF = THOROUGH ? ALL_ENGINES : ['chromium'];
