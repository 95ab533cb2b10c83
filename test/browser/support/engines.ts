// Starts real browsers behind one small interface: Chromium and Firefox through puppeteer-core, WebKit through WebDriver.

import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import puppeteer from 'puppeteer-core';
import { launchWebKit } from './webkit.ts';

/** Resolves to loopback in every engine, and is no secure context. */
export const PLAIN_HOST = 'plain.test';

const KNOWN = {
  chromium: {
    setting: 'CHROME_BIN',
    names: ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome'],
    places: [
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      '/Applications/Chromium.app/Contents/MacOS/Chromium',
      'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
    ],
    install: 'apt-get install chromium',
  },
  firefox: {
    setting: 'FIREFOX_BIN',
    names: ['firefox-esr', 'firefox'],
    places: ['/Applications/Firefox.app/Contents/MacOS/firefox'],
    install: 'apt-get install firefox-esr',
  },
  webkit: {
    setting: 'WEBKIT_DRIVER_BIN',
    names: ['WebKitWebDriver'],
    places: [],
    install: 'apt-get install webkit2gtk-driver xvfb',
  },
};

export const ALL_ENGINES = Object.keys(KNOWN);

export const engines = (process.env.HINDLOG_ENGINES || 'chromium').split(',').map((name) => name.trim());

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export function findBrowser(engine) {
  if (!KNOWN[engine]) throw new Error(`HINDLOG_ENGINES cannot name "${engine}". Use ${ALL_ENGINES.join(', ')}.`);
  const { setting, names, places, install } = KNOWN[engine];
  const set = process.env[setting];
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const found = (set ? [set] : [...onPath, ...places]).find(isExecutable);
  if (found) return found;
  if (set) throw new Error(`${setting} is "${set}", which is no program.`);
  throw new Error(`The tests need ${engine}. Install it (on Debian: ${install}), or set ${setting} to its path.`);
}

export function launchChromium({ args = [], ...options } = {}) {
  return puppeteer.launch({
    executablePath: findBrowser('chromium'),
    args: [
      `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost`,
      '--disable-gpu',
      '--disable-quic',
      '--disable-component-update',
      '--js-flags=--expose-gc',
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
