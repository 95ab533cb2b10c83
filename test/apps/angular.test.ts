// Runs the files of docs/frameworks/angular.md in production builds, beside the same app without hindlog.
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { writeRecipes } from '../docs/recipe-files.ts';
import { run } from '../package/project.ts';
import { useApp } from './support.ts';
import { parseLines, serveSite, summary, useChromium } from './web.ts';

const app = useApp('angular');
const open = useChromium();
beforeAll(() => writeRecipes(app.folder, 'docs/frameworks/angular.md'));

const WORK = ['click', 'fetch', 'xhr', 'action', 'track', 'wrap'];
const FAULTS = ['handler', 'template', 'promise', 'timer', 'outside', 'worker'];

describe.each(['zone', 'zoneless'])('the %s build', (build) => {
  beforeAll(() => run(app.folder, 'node_modules/.bin/ng', 'build', '--configuration', build));

  async function visit(mode) {
    const site = await serveSite(join(app.folder, 'dist', build, 'browser'));
    const tab = await open(`${site.page}?${mode}`);
    await tab.waitForSelector('#click');
    const isStable = () =>
      Promise.race([window.app.whenStable().then(() => true), new Promise((no) => setTimeout(no, 9000))]);
    const checks = async () => {
      expect(await tab.evaluate(isStable), 'the app becomes stable').toBe(true);
      return tab.evaluate(() => window.probe.checks);
    };
    let finished = 0;
    async function click(name) {
      await tab.click(`#${name}`);
      await expect.poll(() => tab.evaluate(() => window.probe.finished), { interval: 10 }).toBe(++finished);
    }
    return { site, tab, checks, click };
  }

  /** Runs every step, and gives the checks that each caused. With hindlog, it waits until the last error is sent. */
  async function useEverything(mode) {
    const { site, tab, checks, click } = await visit(mode);
    let last = await checks();
    const caused = { start: last };
    for (const name of [...WORK, ...FAULTS]) {
      await click(name);
      if (name === 'worker' && mode !== 'console')
        await expect.poll(() => site.shipped.map(summary)).toContain('Uncaught RangeError: worker');
      const now = await checks();
      [caused[name], last] = [now - last, now];
    }
    return { caused, requests: site.requests, inZone: await tab.evaluate(() => window.probe.inZone) };
  }

  test("hindlog adds no check or request and keeps the app's zone, even if it is started inside the zone", async () => {
    const plain = await useEverything('console');
    expect(plain.caused.click).toBeGreaterThan(0);
    expect(plain.requests).toHaveLength(4);
    expect(Object.values(plain.inZone)).toEqual(Array(5).fill(build === 'zone'));
    for (const mode of ['recipe', 'inside']) expect(await useEverything(mode), mode).toEqual(plain);
  });

  test('each kind of error is in the ring once, with its debug history', async () => {
    const { tab, click } = await visit('recipe');
    const ring = async () => parseLines(await tab.evaluate(() => window.probe.readRing()));
    const errors = async () => (await ring()).filter(({ level }) => level === 'error');
    for (const name of FAULTS) {
      await click(name);
      await expect.poll(async () => (await errors()).at(-1)?.error.message).toBe(name);
      expect((await ring()).map(summary)).toContain(`before the ${name} error (released)`);
    }
    const caught = build === 'zone' ? 4 : 2;
    expect((await errors()).map(({ logger, error }) => [error.message, logger])).toEqual(
      FAULTS.map((name, index) => [name, index < caught ? 'angular' : 'hindlog.uncaught']),
    );
  });

  test("HttpClient's error keeps its URL and status, and nothing of the request", async () => {
    const { site, click } = await visit('recipe');
    await click('http');
    await expect
      .poll(() => site.shipped.find(({ error }) => error)?.error)
      .toMatchObject({ name: 'HttpErrorResponse', url: `${site.origin}/missing`, status: 404 });
    expect(JSON.stringify(site.shipped)).not.toContain('PRIVATE');
  });

  test("after an await, only the action's own logger and run() are in the action", async () => {
    const { tab, click } = await visit('recipe');
    await click('checkout');
    const ring = async () => parseLines(await tab.evaluate(() => window.probe.readRing()));
    await expect.poll(async () => (await ring()).map(summary)).toContain('check out succeeded');
    expect((await ring()).filter(({ status }) => !status).map(({ message, action }) => [message, !!action])).toEqual([
      ['in the action', true],
      ['in the action too', true],
      ['in no action', false],
    ]);
  });
});
