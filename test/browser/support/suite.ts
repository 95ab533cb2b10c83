import { afterAll, afterEach, beforeAll, beforeEach, describe } from 'vitest';
import { engines, launch } from './engines.ts';
import { startServer } from './server.ts';

/** The suites of one file share their browsers. */
const launched = new Map();

async function begin(engine) {
  const proxy = await startServer();
  return { proxy, browser: await launch(engine, proxy.port) };
}

afterAll(async () => {
  await Promise.all([...launched.values()].map(({ browser, proxy }) => browser.close().finally(proxy.close)));
  launched.clear();
});

/**
 * Runs `define(web)` once for each chosen engine, or each of `only` that is chosen.
 * Each test gets `web.server` on a port of its own, and so empty storage. `web.open(path)` gives it a tab.
 */
export function inBrowsers(title, define, only = engines) {
  for (const engine of engines.filter((each) => only.includes(each))) {
    describe(`${title} (${engine})`, () => {
      const tabs = new Set();
      const web = {
        engine,
        async open(path = '/', options) {
          const tab = await web.browser.newTab(options);
          tabs.add(tab);
          await tab.goto(new URL(path, web.server.origin).href);
          return tab;
        },
        async close(tab) {
          tabs.delete(tab);
          await tab.close();
        },
      };
      beforeAll(async () => {
        if (!launched.has(engine)) launched.set(engine, await begin(engine));
        Object.assign(web, launched.get(engine));
      });
      beforeEach(async () => {
        web.server = await startServer();
      });
      afterEach(async () => {
        for (const tab of tabs) await web.close(tab).catch(() => {});
        web.server.close();
      });
      define(web);
    });
  }
}
