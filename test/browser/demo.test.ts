import { spawn } from 'node:child_process';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { drive, ROWS } from '../inspector/driver.ts';
import { run } from '../package/project.ts';
import { killFrozen } from './support/kill.ts';
import { inBrowsers } from './support/suite.ts';

let server;
let url;
beforeAll(async () => {
  server = spawn(process.execPath, ['demo/serve.mjs'], {
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  for await (const text of server.stdout.iterator({ destroyOnReturn: false }))
    if ((url = /demo is at (\S+)/.exec(text)?.[1])) break;
});
afterAll(() => void server.kill());

const STORIES = {
  '#damaged': /could not be decoded.*broken-lake\.png begins with/s,
  '#prefetch': /TypeError.*prefetching photo 1 of 1/s,
  '#remove': /TypeError.*click on [^\n]*button#remove.*0 photos are selected.*PageURLhttp:.*BrowserMozilla/s,
  '#order': /not placed.*api\/queue 200 ×40.*api\/orders 503/s,
  '#share': /^(?=.*sharing lake\.png)(?=.*1011)(?=.*The album is locked)/s,
  '#faces': /faces ended during findFaces.*scanning 640 columns in steps of 0/s,
  '#sharpen': /Where the time went.*measureContrast \(failures\.ts:/s,
};

inBrowsers(
  'the demo',
  (web) => {
    test("the first key press breaks the app and opens the worker's story, which a reload keeps", async () => {
      const tab = await web.open(url);
      await tab.setViewport({ width: 375, height: 720 });
      const { sees, texts, click } = drive(tab);
      await sees(`${ROWS}:last-child .message`).toEqual([expect.stringMatching(/^develop photo succeeded/)]);
      expect(new Set(await texts(`${ROWS} .level`))).toEqual(new Set(['info']));
      const order = [];
      for (let left = 6; left; left--) {
        await tab.keyboard.press('Tab');
        order.push(
          await tab.evaluate(() => (({ id, name, localName }) => id || name || localName)(document.activeElement)),
        );
      }
      expect(order).toEqual(['poster', 'look', 'develop', 'remove', 'summary', 'hindlog-inspector']);

      async function expectStory() {
        await sees('.frames :is(code, pre)').toEqual([
          'const image = new ImageData(width, height);',
          expect.stringMatching(/^at resize \(worker\.ts:\d+/),
        ]);
        await sees('.led .text').toEqual([
          expect.stringMatching(/^Enter key press on .*#poster/),
          expect.stringMatching(/^click on .*#poster/),
          'sending lake.png to the lab',
          'lake.png begins with 89 50 4e 47 0d 0a 1a 0a',
          'the print is 1000 inches wide, at 300 dpi',
          '300000 × 187500 pixels need 225000 MB',
        ]);
        expect(await texts('.outline .name')).toEqual(['print poster', 'develop', 'decode', 'resize']);
      }
      await tab.focus('#poster');
      await tab.keyboard.press('Enter');
      await expectStory();
      expect(await (await tab.$('>>> .chain')).isIntersectingViewport()).toBe(true);
      expect(await tab.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(375);

      await tab.reload();
      await sees(`.problems ${ROWS} .failures`).toEqual(['1']);
      await click(ROWS);
      await expectStory();
    });

    test('each other button opens a story that explains its failure, with nothing of the inspector in it', async () => {
      const tab = await web.open(url);
      await tab.setViewport({ width: 1300, height: 1100 });
      const { sees, texts, click } = drive(tab);
      await tab.click('summary');
      for (const [button, story] of Object.entries(STORIES)) {
        await tab.click(button);
        await sees('.details').toEqual([expect.stringMatching(story)]);
        expect((await texts('.led .text')).join()).not.toMatch(/\.js|inspector/);
        await click('.title button');
      }
    });

    test("a clue names the cause of the visitors' fault, and marks its step", async () => {
      const tab = await web.open(url);
      await tab.setViewport({ width: 1300, height: 1100 });
      const { sees, texts, click } = drive(tab);
      await tab.click('summary');
      await tab.click('#crowd');
      await tab.waitForFunction(() => !document.querySelector('iframe'), { timeout: 100_000 });
      await click('#tab-problems');
      // The ring also has what earlier tests left.
      await sees('.problems .body .failures').toSatisfy((counts) => counts.filter((n) => n >= 8).length === 3);
      await click(`#problems-${(await texts(`${ROWS} .name`)).findIndex((name) => name.includes('RangeError'))}`);
      await sees('.clues li').toContain('100% had locale = "fa-IR" (0% elsewhere)');
      await sees('.led li:has(.clue) .text').toContain('settings loaded');
    });

    test('delivery waits while the collector is switched off, and catches up into a file that `tree` reads', async () => {
      const tab = await web.open(url);
      const delivered = () => tab.$eval('#delivered', (status) => status.textContent);
      await tab.setViewport({ width: 1300, height: 1300 });
      await tab.click('summary');
      await tab.waitForSelector('#collector:checked');
      await Promise.all([tab.waitForResponse(`${url}collector?offline`), tab.click('#collector')]);
      await tab.click('#poster');
      await expect.poll(delivered).toMatch(/ [1-9]\d* waiting in the ring, trying again/);
      await tab.click('#collector');
      await expect.poll(delivered).toMatch(/^[1-9]\d* delivered, none waiting/);
      const session = await tab.evaluate(() => globalThis[Symbol.for('hindlog.shared.2')].identity.session);
      const printed = await run(
        '.',
        process.execPath,
        'dist/cli/index.js',
        'tree',
        '--failed',
        '--select',
        `session == '${session}'`,
        'demo/logs/hindlog.jsonl',
      );
      expect(printed).toMatch(/print poster ⇒ failed[^]*resize ⇒ failed[^]*\(released\).*need 225000 MB/);
    });

    test('a freeze of some seconds is reported, with its click and its duration', async () => {
      const tab = await web.open(url);
      await tab.setViewport({ width: 1300, height: 900 });
      // The page posts each key press once its watchdog serves it.
      await expect.poll(() => tab.workers().some((worker) => worker.url().includes('watchdog'))).toBe(true);
      const watchdog = tab.workers().find((worker) => worker.url().includes('watchdog'));
      await watchdog.evaluate(
        () => void addEventListener('message', ({ data }) => (self.isServing = typeof data === 'string')),
      );
      await expect.poll(() => tab.keyboard.press('Shift').then(() => watchdog.evaluate('self.isServing'))).toBe(true);
      const { sees, click, set } = drive(tab);
      // Or the report would name that action too.
      await click('#tab-records');
      await sees(`${ROWS}:last-child .message`).toEqual([expect.stringMatching(/^develop photo succeeded/)]);
      await tab.click('summary');
      await tab.click('#duplicates');
      await sees('.title h2').toEqual([expect.stringMatching(/froze during click on .*button#duplicates$/)]);
      await sees('.led').toSatisfy((texts) => texts.join().includes('each of 40000 photos'));
      await click('#tab-records');
      await set('[name=text]', 'answered again');
      await sees('[role=row]').toSatisfy((rows) => /answered again after \d+ ms/.test(rows.join()));
    });

    test('the hang is real, and the next visit tells its story', async () => {
      const frozen = await web.open(url);
      frozen.on('error', () => {});
      frozen.on('dialog', (dialog) => dialog.accept());
      await frozen.click('#develop');
      await frozen.waitForFunction(() => document.querySelector('#status').textContent.startsWith('That went well'));
      await frozen.click('summary');
      const begun = new Promise((resolve) =>
        frozen.on('console', (line) => line.text().includes('lay out') && resolve()),
      );
      frozen.click('#freeze').catch(() => {});
      await begun;
      await killFrozen(frozen);

      const tab = await web.open(url);
      await tab.setViewport({ width: 1300, height: 900 });
      const { sees } = drive(tab);
      await sees('.title h2').toEqual([expect.stringMatching(/died while visible during count pages, lay out$/)]);
      await sees('.led').toSatisfy((texts) => texts.join().includes('0 photos on each page'));
    });
  },
  ['chromium'],
);
