import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, startView } from '../cli/support.ts';
import { serve } from '../http/receiver.ts';
import { jsonLines, visit, writeMonth } from '../sources/support.ts';
import { drive, ROWS } from './driver.ts';

/** `hindlog view` on no log, and on more than a page can hold. */
export function testLargeView(web) {
  const total = async (page) => (await page.texts(`${ROWS} .failures`)).reduce((sum, text) => sum + Number(text), 0);

  test('an empty folder is followed until it has a log', async () => {
    const cwd = folderWith();
    const { sees } = drive(await web.open((await startView(cwd, '.')).url));
    await sees('.empty h2').toEqual(['No records yet']);
    writeFileSync(join(cwd, 'app.jsonl'), jsonLines(visit(0, 1)));
    await sees('.count').toEqual(['50 records']);
  });

  test('shows that a store is away, and takes its notices back when it returns', async () => {
    const rows = visit(0, 4).map((record, at) => [String(at), JSON.stringify(record)]);
    let isUp = true;
    const store = await serve((request, response) => {
      const data = decodeURIComponent(request.url).includes('received_us), record') ? rows : [];
      request.resume().on('end', () => response.writeHead(isUp ? 200 : 503).end(JSON.stringify({ data })));
    });
    const { url } = await startView(folderWith(), '--from', store, '--store', 'clickhouse');
    const { texts, sees, click, set, resize } = drive(await web.open(url));
    const soon = (selector) => expect.poll(async () => (await texts(selector)).join('\n'), { timeout: 20_000 });
    await resize(1200, 700);
    await sees(ROWS).not.toEqual([]);
    isUp = false;
    await click('#problems-0');
    await set('[type=search]', 'o');
    for (const what of ['newest records', 'problems', 'story']) await soon('.notice p').toContain(`The ${what} cannot`);
    await sees('.state.paused').toEqual([expect.stringMatching(/^ClickHouse at .* cannot be read$/)]);
    isUp = true;
    await soon('.notice p').not.toContain('cannot');
    await sees('.state.live').toHaveLength(1);
    await sees('.led').toHaveLength(1);
  });

  test('a problem that the server counted can be resolved while the newest records load', async () => {
    const cwd = folderWith();
    writeMonth(cwd, 300_000, 6);
    const { url } = await startView(cwd, '.');
    const { tab, sees, click, resize } = drive(await web.open());
    await tab.evaluateOnNewDocument(() => {
      const { fetch } = window;
      window.fetch = (path, init) => (String(path).startsWith('files/') ? new Promise(() => {}) : fetch(path, init));
    });
    await resize(1200, 700);
    await tab.goto(url);
    await sees(ROWS).not.toEqual([]);
    await click('#problems-0');
    await sees('.actions :enabled, .count').toEqual(['Resolve', 'Mute', 'Reading… 0 records']);
  });

  test('the page holds the newest records, and the server gives all problems and any story', async () => {
    const cwd = folderWith();
    const paths = writeMonth(cwd, 300_000, 6);
    const page = drive(await web.open((await startView(cwd, '.')).url));
    const { tab, sees, click, press } = page;
    await page.resize(1200, 700);
    await expect.poll(() => total(page), { timeout: 60_000 }).toBe(3000);
    await sees('.count').toEqual([expect.stringMatching(/^The newest (1\d\d|200),\d{3} records$/)]);
    await sees('.notice p').toEqual([expect.stringContaining('cover the whole log')]);

    // The first release is older than anything in the page.
    await sees(`${ROWS} .highlight`).toContain('1 clue');
    await click('#problems-7');
    await click('.problem .pick[title="Filter by release = 2.0.0"]');
    await expect.poll(() => total(page)).toBe(1000);
    await click('#problems-0');
    await click('#problems-7');
    await sees('.stepper p').toEqual([expect.stringMatching(/20 of the latest 20 .* 2\.0\.0/)]);
    await sees('.led li').toHaveLength(25);
    expect((await page.texts('.led li'))[0]).toMatch(/clue.*ready.*hebrew/i);
    const address = await tab.evaluate(() => location.hash);
    await tab.reload();
    await sees('.led li').toHaveLength(25);
    expect(await tab.evaluate(() => location.hash)).toBe(address);

    // The filter for an old release does not change what a problem is resolved as of.
    await sees('.actions :enabled').toEqual(['Resolve', 'Mute']);
    await press('Resolve');
    await sees('.left-out p').toEqual(['Left out: 1 resolved problem.']);
    expect(readFileSync(join(cwd, 'hindlog-problems.json'), 'utf8')).toContain('"release":"2.2.0"');
    await press('Reopen');

    await click('.chips button');
    await expect.poll(() => total(page)).toBe(3000);
    await sees('.count').toEqual([expect.stringMatching(/^The newest/)]);
    appendFileSync(paths.at(-1), jsonLines(visit(6002, 6003)));
    await expect.poll(() => total(page), { timeout: 60_000 }).toBe(3001);
    await press('Close');
    await press('Records');
    await press('Follow');
    await sees(`.list ${ROWS}`).toContainEqual(expect.stringContaining('Order 6002 not found'));
  });
}
