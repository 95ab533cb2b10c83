import axe from 'axe-core';
import { expect, test } from 'vitest';
import { NAMES, openPage, openWith, ROWS, sample } from './driver.ts';
import { range, record } from '../support/capture.ts';
import { failedJob, quickJob, T0 } from '../tree/support.ts';

/** What the inspector shows of a ring, and how it is worked. */
export function testViews(web) {
  test('follows what another tab logs, and can pause, stop following and clear', async () => {
    const { tab, sees, texts, press } = await openPage(web);
    const other = await web.open('/', { type: 'window' });
    await tab.setViewport({ width: 1200, height: 700 });
    await tab.evaluate(() => ui.mount());
    await sees('.empty h2').toEqual(['No records yet']);
    await other.evaluate(() => void (window.ring = kit.start({ console: false }).ring));
    const log = (numbers) =>
      other.evaluate((all) => (all.forEach((n) => kit.getLogger().info(`n${n}`)), kit.flush()), numbers);

    await log(range(0, 1500));
    await sees(NAMES).toContain('n1499');
    await sees('.count').toEqual(['1,500 records']);
    expect((await texts(ROWS)).length).toBeLessThan(50);

    await press('Pause');
    await log([1500]);
    await tab.evaluate(() => kit.sleep(600));
    expect(await texts('.state, .count')).toEqual(['Paused', '1,500 records']);
    await press('Pause');
    await sees(NAMES).toContain('n1500');

    await tab.evaluate(() => void (ui.find('.grid').scrollTop = 2400));
    await sees('[aria-pressed=true]').toEqual([]);
    await log([1501]);
    await sees('.count').toEqual(['1,502 records']);
    expect(await texts(NAMES)).toContain('n100');
    await press('Follow');
    await sees(NAMES).toContain('n1501');

    const stored = () => other.evaluate(async () => (await kit.all(ring)).length);
    await press('Clear');
    await press('Cancel');
    expect(await stored()).toBe(1502);
    await press('Clear');
    await press('Delete all records');
    await sees('.empty h2').toEqual(['No records yet']);
    expect(await stored()).toBe(0);
  });

  test('filters by level, logger, source, session, text, query and time', async () => {
    const { tab, sees, texts, set, press } = await openWith(web, sample());
    for (const [name, value, expected] of [
      ['level', 'error', 'resize,job'],
      ['logger', 'shop', 'quick,quick,quick,quick'],
      ['source', 'page-1', 'ready,job,sending,job'],
      ['session', 's2', 'quick,quick,quick,quick'],
      ['text', 'HEADER', 'header read'],
      ['query', 'duration > `30`', 'job,quick'],
    ]) {
      await set(`[name=${name}]`, value);
      await sees(NAMES).toEqual(expected.split(','));
      await set(`[name=${name}]`, '');
      await sees('.count').toEqual(['13 records']);
    }
    await set('[name=query]', 'nothing');
    await set('[name=query]', 'nothing ==');
    await sees('[aria-invalid=true] + [role=alert]').toEqual([expect.stringContaining('is not JMESPath')]);
    await sees('.empty h2').toEqual(['No record matches']);
    await press('Reset filters');
    await sees('.count, .complaint').toEqual(['', '13 records']);

    const bands = (column) => [...column.children].filter((band) => band.offsetHeight).map((band) => band.className);
    expect(await tab.$eval('>>> .column', bands)).toEqual(['error', 'info', 'debug']);
    const box = await (await tab.$('>>> .chart')).boundingBox();
    await tab.mouse.move(box.x + box.width * 0.7, box.y + 9);
    await tab.mouse.down();
    await tab.mouse.move(box.x + box.width * 0.3, box.y + 9);
    await tab.mouse.up();
    await sees('.count').toEqual(['2 of 13 records']);
    expect(await texts(`${ROWS} .fields`)).toContain('n=5000');
    await press('All times');
    await tab.emulateTimezone('UTC');
    await set('[aria-label=To]', '2026-01-02T03:04:06');
    await sees('.count').toEqual(['9 of 13 records']);
  });

  test('keeps its place through a change of filter or view, and through evictions', async () => {
    const { tab, sees, set, click, press } = await openWith(
      web,
      range(0, 5000).map((seq) => record(seq)),
    );
    await set('[name=text]', 'm2500');
    await sees(NAMES).toEqual(['m2500']);
    await click(ROWS);
    await set('[name=text]', '');
    await sees(NAMES).toContain('m2501');
    await press('Close');
    await tab.evaluate(() => void (ui.find('.grid').scrollTop = 24_000));
    await sees(NAMES).toContain('m1000');
    await press('Tasks');
    await sees('.empty h2').toEqual(['No actions here']);
    await press('Records');
    await sees(NAMES).toContain('m1000');
    await tab.evaluate(
      (more) => more.forEach((each) => ring.write(each)),
      range(5000, 5500).map((seq) => record(seq)),
    );
    await sees('#list-500 .text').toEqual(['m1000']);
  });

  test('the table of durations keeps its place when the row at its top is evicted', async () => {
    const jobs = range(0, 200).flatMap((n) => quickJob(2 * n, n || 100.5));
    const { tab, sees, press } = await openWith(web, jobs, 400);
    await press('Durations');
    await sees('#table-0 .message').toEqual(['n=398']);
    await tab.evaluate(() => void (ui.find('.grid').scrollTop = 24 * 99));
    await sees('#table-99 .message').toEqual(['n=0']);
    await tab.evaluate((more) => more.forEach((each) => ring.write(each)), [record(1), record(2)]);
    await sees('#table-99 .message').toEqual(['n=200']);
  });

  test('shows tasks as a tree with a lane for each thread, and actions by duration', async () => {
    const { tab, sees, texts, press, click } = await openWith(web, sample());
    await press('Tasks');
    await sees(`${ROWS} .message`).toEqual([
      'job photo="lake.png" RangeError: too wide',
      'releasedsending',
      'decode → pixels=600',
      'releasedheader read',
      'resize width=9000 RangeError: too wide',
      'quick n=5000',
      'quick n=9000',
    ]);
    const outcomes = await tab.$$eval('>>> .outcome', (icons) => icons.map((icon) => icon.ariaLabel));
    expect(outcomes.slice(0, 3)).toEqual(['failed', 'succeeded', 'failed']);
    const placeOf = ({ offsetLeft, offsetWidth, parentNode }) =>
      [offsetLeft, offsetWidth].map((px) => Math.round((40 * px) / parentNode.offsetWidth));
    expect(await tab.$eval('>>> #tree-4 .bar', placeOf)).toEqual([13, 25]);
    await click('#tree-2');
    await sees('.timeline [role=group]').toEqual(['page-1job 40.0 ms', 'lab-1decode 10.0 msresize 25.0 ms']);
    expect(await texts('.data')).toEqual(['Resultspixels: 600']);
    await click('#tree-0 .twisty');
    await sees(NAMES).toEqual(['job', 'quick', 'quick']);

    await press('Durations');
    await sees(`${ROWS} .lasted`).toEqual(['500 ms', '40.0 ms', '25.0 ms', '10.0 ms', '3.0 ms']);
    expect((await texts(`${ROWS} .message`))[0]).toBe('n=9000');
    await press('Action');
    await sees(NAMES).toEqual(['decode', 'job', 'quick', 'quick', 'resize']);
  });

  test('one click on an error or a crash tells its story', async () => {
    const job = failedJob();
    job[8].error = { name: 'Error', message: 'no photo', cause: job[7].error };
    job.push(...job.splice(6, 1));
    const [open] = quickJob(100);
    const fields = { session: 's2', released: 1, actions: [{ type: 'quick', task: open.task, fields: open.fields }] };
    const held = record(1, { message: 'last words', released: true, session: 's2' });
    const crash = record(2, { level: 'fatal', logger: 'hindlog.crash', message: 'died', fields });
    const { sees, texts, click, press } = await openWith(web, [...job, open, held, crash]);
    await click('#list-7');
    await sees('[aria-label=Story] .chain .thrown').toEqual(['Error: no photo', 'Caused by RangeError: too wide']);
    expect(await texts('.led :is(.mark, .text)')).toEqual(['released', 'sending', 'released', 'header read']);
    expect(await texts('.outline .name')).toEqual(['job', 'decode', 'resize']);

    await click('.fatal');
    await sees('.badge, .open li, .led .text, .outline li').toEqual([
      'crash',
      'quick n=100',
      'last words',
      'quick n=100unfinished',
    ]);
    await press('Show in Tasks');
    await sees('.tree [aria-selected=true] .name').toEqual(['quick']);
  });

  test('works by keyboard alone', async () => {
    const { tab, sees } = await openWith(web, sample());
    const keys = async (names) => {
      for (const name of names.split(' ')) await tab.keyboard.press(name);
    };
    const focused = () => tab.evaluate(() => ui.inspector().shadowRoot.activeElement.getAttribute('aria-label'));
    await tab.focus('>>> #tab-0');
    await keys('ArrowRight');
    await sees('[role=treegrid] [aria-level="3"]').toHaveLength(1);
    for (let left = 40; left && (await focused()) !== 'Tasks'; left--) await keys('Tab');
    await keys('Home ArrowDown ArrowDown');
    await sees('.title h2').toEqual(['infodecode succeeded']);
    expect(await tab.evaluate(() => ui.find('.grid').getAttribute('aria-activedescendant'))).toBe('tree-2');
    await keys('ArrowLeft');
    await sees('[role=row][aria-expanded=false] .name').toEqual(['decode']);
    await keys('ArrowLeft ArrowLeft');
    await sees(NAMES).toEqual(['job', 'quick', 'quick']);
    await keys('Escape /');
    await sees('.details').toEqual([]);
    expect(await focused()).toBe('Filter by text');
  });

  test.each([
    ['light', 1200, 'Tasks'],
    ['dark', 375, 'Durations'],
  ])('axe-core finds nothing serious, and nothing sticks out: %s, %i px', async (scheme, width, view) => {
    const { tab, sees, press, click, set } = await openWith(web, [
      record(0, { level: 'warn', time: T0 }),
      ...failedJob(),
    ]);
    await tab.setViewport({ width, height: 900 });
    await tab.emulateMediaFeatures([{ name: 'prefers-color-scheme', value: scheme }]);
    if (!(await tab.evaluate(() => 'axe' in window))) await tab.evaluate(axe.source);
    async function audit() {
      const { findings, outside } = await tab.evaluate(async () => ({
        findings: (await window.axe.run(ui.inspector(), { preload: false, resultTypes: ['violations'] })).violations
          .filter(({ impact }) => impact === 'serious' || impact === 'critical')
          .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`)),
        outside: ui
          .findAll('button, input, select, section, [role=gridcell]')
          .filter((each) => each.getBoundingClientRect().right > innerWidth).length,
      }));
      expect([findings, outside]).toEqual([[], 0]);
    }
    const ground = await tab.evaluate(() => getComputedStyle(ui.find('.app')).backgroundColor);
    expect(ground === 'rgb(255, 255, 255)').toBe(scheme === 'light');
    await click('#list-9');
    await audit();
    await press('Close');
    await press(view);
    await sees(`${ROWS} .lasted`).toContain('40.0 ms');
    await audit();
    await set('[name=text]', 'nothing');
    await set('[name=query]', '(');
    await press('Export');
    await audit();
  });
}
