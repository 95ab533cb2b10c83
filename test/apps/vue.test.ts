// Runs the manual's recipe in Vue's development build, beside the same app without hindlog.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { writeRecipes } from '../docs/recipe-files.ts';
import { run } from '../package/project.ts';
import { expectIncludeToReachDependencies } from '../rollup/support/pre-bundled.ts';
import { useApp } from './support.ts';
import { parseLines, serveSite, summary, useChromium } from './web.ts';

const app = useApp('vue');
const open = useChromium();
beforeAll(() => {
  writeRecipes(app.folder, 'docs/recipes.md', 'Vue');
  return run(app.folder, 'node_modules/.bin/vite', 'build');
});

/** Changes every value that the app logs, then fails in the page and in the worker. */
async function useEverything(mode) {
  const site = await serveSite(join(app.folder, 'dist'));
  const tab = await open(`${site.page}?${mode}`);
  await tab.waitForSelector('::-p-text(1 found)');
  for (const id of ['change', 'count']) await tab.click(`#${id}`);
  const warnings = tab.lines.filter(({ type }) => type === 'warn' || type === 'error');
  for (const id of ['page', 'worker']) await tab.click(`#${id}`);
  await tab.waitForFunction(() => window.probe.workerFailed);
  if (mode === 'hindlog') await expect.poll(() => site.shipped.map(summary)).toContain('Uncaught RangeError: worker');
  const { renders, runs } = await tab.evaluate(() => window.probe);
  return { tab, seen: { renders, runs, warnings, requests: site.requests } };
}

test('logging subscribes to nothing and warns of nothing, so the app renders and requests as often as before', async () => {
  const { seen: plain } = await useEverything('plain');
  expect(plain).toMatchObject({ requests: ['/api/search?tea'], warnings: [] });
  expect(new Set(Object.values(plain.runs))).toEqual(new Set([1]));
  expect((await useEverything('hindlog')).seen).toEqual(plain);
});

test('an error in the page and one in a worker each leave their debug history in the ring', async () => {
  const { tab } = await useEverything('hindlog');
  const ring = parseLines(await tab.evaluate(() => window.probe.readRing()));
  expect(ring.filter(({ level }) => level === 'error')).toMatchObject([
    { logger: 'vue', fields: { component: 'ShopPage' }, error: { message: 'page' } },
    { logger: 'hindlog.uncaught', error: { message: 'worker' } },
  ]);
  expect(ring.map(summary)).toEqual(
    expect.arrayContaining(['before the page error (released)', 'before the worker error (released)']),
  );
  const fieldsOf = (message) => ring.find((record) => record.message === message).fields;
  expect(fieldsOf('searching')).toEqual({ state: { query: 'tea', results: [] } });
  expect(fieldsOf('reactive as a field').value).toMatchObject({ number: 1, list: [{ n: 1 }] });
  expect(fieldsOf('ref as a field')).toEqual({ value: 1 });
  expect(fieldsOf('props as the fields')).toEqual({ count: 0 });
  expect(fieldsOf('store as a field').value).toMatchObject({ items: [{ n: 1 }] });
});

test('an error that comes 3,000 times is folded, and its count is sent', async () => {
  const site = await serveSite(join(app.folder, 'dist'));
  const tab = await open(`${site.page}?hindlog`);
  await tab.waitForSelector('#page');
  await tab.evaluate(() => {
    for (let count = 0; count < 3000; count++) document.querySelector('#page').click();
  });
  const counts = () => site.shipped.filter(({ error }) => error).map(({ repeats = 1 }) => repeats);
  await expect.poll(() => counts().reduce((sum, each) => sum + each, 0)).toBe(3000);
  expect(counts().length).toBeLessThanOrEqual(22);
  // The record with the count releases what is held by then, which is bounded.
  expect(site.shipped.length).toBeLessThan(1000);
});

test("the plugin's include reaches the dependencies that Vite 7 pre-bundles with esbuild", async () => {
  const load = (file) => import(pathToFileURL(join(app.folder, 'node_modules', file)).href);
  const [vite, { asyncContext }] = [await load('vite/dist/node/index.js'), await load('hindlog/dist/rollup/index.js')];
  await expectIncludeToReachDependencies(vite, asyncContext, join(app.folder, 'pre-bundled'));
});
