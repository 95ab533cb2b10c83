// Runs the manual's recipes for React, server-side rendering and webpack.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { writeRecipes } from '../docs/recipe-files.ts';
import { useApp } from './support.ts';
import { parseLines, serveSite, startNodeServer, useChromium } from './web.ts';

const app = useApp('react');
const open = useChromium();
beforeAll(async () => {
  writeRecipes(app.folder, 'docs/recipes.md', 'React');
  writeRecipes(app.folder, 'docs/recipes.md', 'Server-side rendering');
  writeRecipes(app.folder, 'docs/actions.md', 'webpack');
  const { default: config } = await import(pathToFileURL(join(app.folder, 'webpack.config.mjs')).href);
  expect((await promisify(webpack)(config)).toJson()).toMatchObject({ errors: [], warnings: [] });
});

async function visit() {
  const tab = await open((await serveSite(join(app.folder, 'public'))).page);
  return { tab, ring: async () => parseLines(await tab.evaluate(() => window.readRing())) };
}

test.each([
  ['bare', 'fatal'],
  ['guarded', 'error'],
])('a %s component that throws is recorded once as %s, with its history', async (name, level) => {
  const { tab, ring } = await visit();
  await tab.evaluate((name) => window[name](), name);
  await expect
    .poll(async () => (await ring()).filter(({ error }) => error))
    .toMatchObject([
      { level, error: { name: 'RangeError' }, fields: { componentStack: expect.stringContaining('Broken') } },
    ]);
  expect(await ring()).toContainEqual(expect.objectContaining({ message: 'rendering', released: true }));
});

test('with the loader, concurrent actions keep their own records across await', async () => {
  const { tab, ring } = await visit();
  await tab.evaluate(() => Promise.all([1, 2, 3].map(window.load)));
  const records = await ring();
  const actionsOf = (keep) => Object.fromEntries(records.filter(keep).map(({ fields, action }) => [fields.id, action]));
  const started = actionsOf(({ status }) => status === 'started');
  expect(new Set(Object.values(started)).size).toBe(3);
  expect(actionsOf(({ message }) => message === 'loaded')).toEqual(started);
});

test('a request that fails to render releases its own debug records, in the task of its caller', async () => {
  const { origin, records, stop } = await startNodeServer(app.folder, ['server.cjs']);
  onTestFinished(stop);
  const task = 'a'.repeat(32);
  const headers = { traceparent: `00-${task}-${'b'.repeat(16)}-01` };
  const [good, bad] = await Promise.all([fetch(`${origin}/good`), fetch(`${origin}/bad`, { headers })]);
  expect([good.status, await good.text(), bad.status]).toEqual([200, '<p></p>', 500]);
  await expect.poll(() => records).toHaveLength(6);
  expect(records.filter(({ released }) => released)).toMatchObject([
    { message: 'loaded /bad', task },
    { message: 'rendering', task },
  ]);
});
