import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inBrowsers } from '../browser/support/suite.ts';
import { folderWith, startView } from '../cli/support.ts';
import { openPage } from '../inspector/driver.ts';
import { range } from '../support/capture.ts';
import { ndjson } from '../tree/support.ts';
import { traceTasks, watchTasks } from './long-tasks.ts';

/** Tasks of five records: an action inside another, and a message. It runs in the page too. */
function recordAt(seq) {
  const [number, step] = [Math.floor(seq / 5), seq % 5];
  const inner = step > 0 && step < 4;
  const status = ['started', 'started', undefined, 'succeeded', 'succeeded'][step];
  return {
    time: 1_790_000_000_000 + seq * 3,
    level: seq % 1000 === 2 ? 'error' : 'info',
    logger: inner ? 'shop.db' : 'shop.http',
    message: status ? (inner ? 'query' : 'request') : `found ${number % 97} rows for order ${number}`,
    ...(seq % 1000 === 2 && {
      error: { name: 'Error', message: `no order ${number}`, stack: '    at find (https://shop.test/app.js:1:2)' },
    }),
    fields: {
      user: { id: number % 500, plan: 'free' },
      ...(step > 2 ? { rows: number % 97, status: 200 } : { order: number, path: `/orders/${number}` }),
      cached: false,
    },
    source: inner ? 'db-0123456789abcdef' : 'page-0123456789abcdef',
    seq,
    task: number.toString(16).padStart(32, '0'),
    action: (inner ? 'b' : 'a').repeat(16),
    ...(status && { status, parent: inner ? 'a'.repeat(16) : undefined }),
    ...(step > 2 && { duration: (step - 2) * 4 + ((number * 7919) % 1000) / 500 }),
  };
}

/** Runs in the page. Times end at the frame after the change shows. */
function installProbe() {
  const find = (selector) => document.querySelector('hindlog-inspector')?.shadowRoot?.querySelector(selector);
  const frame = () => new Promise(requestAnimationFrame);
  async function until(condition, began = performance.now()) {
    while (!condition()) await frame();
    await frame();
    return Math.round(performance.now() - began);
  }
  const count = () => find('.count').textContent;
  async function filter(text) {
    const [before, began] = [count(), performance.now()];
    find('[name=text]').value = text;
    find('[name=text]').dispatchEvent(new Event('input', { bubbles: true }));
    return until(() => count() !== before, began);
  }
  window.probe = {
    find,
    until,
    loaded: (began) => until(() => find('.count') && /^[\d,]+ records/.test(count()), began),
    counted: (failures, began) =>
      until(() => find('.body .failures')?.textContent === failures.toLocaleString('en'), began),
    async filter() {
      const times = [];
      for (const text of ['order 1234', 'no such text', '/orders/77', 'query', 'FREE plan']) {
        times.push(await filter(text));
        await filter('');
      }
      return times.sort((a, b) => a - b)[2];
    },
    /** Scrolls by pages and by leaps. `drawn` is the percentage of rows in sight that were ready in their frame. */
    async scroll() {
      const grid = find('.grid');
      const [steps, inSight] = [120, Math.floor(grid.clientHeight / 24) - 1];
      let drawn = 0;
      for (let step = 0; step < steps; step++) {
        const top = step % 10 ? grid.scrollTop + 400 : Math.round((grid.scrollHeight * step) / 130);
        grid.scrollTop = top;
        await frame();
        const places = [...find('.body').children].map((row) => (parseFloat(row.style.top) - top) / 24);
        drawn += places.filter((place) => place >= 0 && place < inSight).length;
      }
      return { drawn: Math.round((100 * drawn) / (steps * inSight)) };
    },
  };
}

function showView(name) {
  probe.find(`#tab-${name}`).click();
  return probe.until(() => probe.find(`[aria-labelledby=tab-${name}] .body > *`));
}

inBrowsers(
  'the inspector',
  (web) => {
    test.each([
      ['watched', watchTasks],
      ['traced', traceTasks],
    ])('100,000 records in IndexedDB, %s', async (_, measure) => {
      const { tab } = await openPage(web);
      await tab.setViewport({ width: 1200, height: 700 });
      await tab.evaluate(`window.recordAt = ${recordAt}; (${installProbe})()`);
      const figures = await tab.evaluate(async () => {
        window.ring = kit.ringBuffer({ maxRecords: 104_000, maxBytes: 2 ** 30 });
        window.seq = 0;
        while (seq < 100_000) {
          ring.write(recordAt(seq++));
          if (seq % 2000 === 0) await ring.flush();
        }
        const began = performance.now();
        ui.mount();
        const firstRows = await probe.until(() => probe.find('.body > *'), began);
        const loaded = await probe.loaded(began);
        const problems = await probe.counted(100, began);
        probe.find('#tab-records').click();
        return { firstRows, loaded, problems, filter: await probe.filter() };
      });
      console.log('100,000 records, in ms:', figures);
      expect.soft(figures.firstRows).toBeLessThanOrEqual(500);
      expect.soft(figures.filter).toBeLessThanOrEqual(200);

      for (const view of ['records', 'tasks', 'durations', 'problems']) {
        const shown = await tab.evaluate(showView, view);
        const scrolling = await measure(tab, () => probe.scroll());
        // 1,000 records a second for five seconds. The ring fills and evicts on the way.
        const following = await measure(tab, async () => {
          probe.find('[aria-label=Follow][aria-pressed=false]')?.click();
          for (let step = 0; step < 100; step++, await kit.sleep(50))
            for (let count = 0; count < 50; count++) ring.write(recordAt(seq++));
        });
        console.log(view, JSON.stringify({ shown, scrolling, following }));
        if (measure === watchTasks) expect.soft([...scrolling.long, ...following.long], view).toEqual([]);
        else expect.soft(Math.max(scrolling.cpu, following.cpu), view).toBeLessThanOrEqual(50);
        // Tasks would be short too if the screen were left blank.
        if (view !== 'problems') expect.soft(scrolling.drawn, view).toBeGreaterThanOrEqual(50);
      }
    });

    test('a file of 1,000,000 records', async () => {
      const cwd = folderWith();
      for (let from = 0; from < 1e6; from += 1e4)
        appendFileSync(join(cwd, 'big.log'), ndjson(range(from, from + 1e4).map(recordAt)));
      const tab = await web.open();
      await tab.setViewport({ width: 1200, height: 700 });
      await tab.evaluateOnNewDocument(installProbe);
      await tab.goto((await startView(folderWith(), '.')).url);
      const began = await tab.evaluate(() => performance.now());
      await (await tab.evaluateHandle(() => probe.find('[type=file]'))).uploadFile(join(cwd, 'big.log'));
      const figures = await tab.evaluate(
        async (since) => ({
          firstRows: await probe.until(() => probe.find('.body > *'), since),
          loaded: await probe.loaded(since),
          problems: await probe.counted(1000, since),
          filter: (probe.find('#tab-records').click(), await probe.filter()),
          heapMB: (gc(), Math.round(performance.memory.usedJSHeapSize / 1e6)),
        }),
        began,
      );
      console.log('1,000,000 records, in ms:', { ...figures, scrolling: await traceTasks(tab, () => probe.scroll()) });

      // The list is taller than a browser lays out, and its last row must still be in reach.
      const gap = await tab.evaluate(async () => {
        const grid = probe.find('.grid');
        grid.scrollTop = grid.scrollHeight;
        await probe.until(() => probe.find('#list-999999'));
        return grid.getBoundingClientRect().bottom - probe.find('#list-999999').getBoundingClientRect().bottom;
      });
      expect(Math.abs(gap)).toBeLessThan(4);

      console.log(`Its 200,000 tasks are shown in ${await tab.evaluate(showView, 'tasks')} ms.`);
    });
  },
  ['chromium'],
);
