import { expect, test } from 'vitest';
import { NAMES, openPage, openWith, ROWS, sample } from './driver.ts';
import { range, record } from '../support/capture.ts';
import { failedJob, quickJob, T0 } from '../tree/support.ts';

/** What the inspector shows of a ring, and how it is worked. */
export function testViews(web) {
  test('follows what another tab logs, and can pause, stop following and clear', async () => {
    const { tab, sees, texts, press, resize } = await openPage(web);
    const other = await web.open('/', { type: 'window' });
    await resize(1200, 700);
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
    const { tab, sees, set, press } = await openWith(web, sample());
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
    await sees('.count, .query-error').toEqual(['', '13 records']);

    const bands = () =>
      [...ui.find('.column').children].filter((band) => band.offsetHeight).map((band) => band.className);
    await expect.poll(() => tab.evaluate(bands)).toEqual(['error', 'info', 'debug']);
    const localTime = (time) => new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
    await set('[aria-label=To]', await tab.evaluate(localTime, T0 + 1000));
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

  test('draws ahead of a scroll either way, and lets those rows go when it ends', async () => {
    const { tab, sees } = await openWith(
      web,
      range(0, 1000).map((seq) => record(seq)),
    );
    for (const step of [-1, 1]) {
      const ahead = await tab.evaluate(async (step) => {
        const grid = ui.find('.grid');
        // The scroll creeps on for as long as the drawing takes.
        for (let turn = 0; turn < 1000; turn++) {
          grid.scrollTop = 24 * (500 + 100 * step) + step * turn;
          await new Promise(requestAnimationFrame);
          const edge = Math.round((grid.scrollTop + (step > 0 ? grid.clientHeight : 0)) / 24);
          const index = edge + 12 * step;
          if (ui.find(`#list-${index} .text`)?.textContent === `m${index}`) return true;
        }
      }, step);
      expect(ahead).toBe(true);
      const inSight = await tab.evaluate(() => Math.ceil(ui.find('.grid').clientHeight / 24));
      await sees(ROWS).toSatisfy((rows) => rows.length <= inSight + 7);
    }
  });

  test('the table of durations keeps its place when the row at its top is evicted', async () => {
    const jobs = range(0, 200).flatMap((n) => quickJob(2 * n, n || 100.5));
    const { tab, sees, press } = await openWith(web, jobs, { maxRecords: 400 });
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
    const outcomes = await tab.evaluate(() => ui.findAll('.outcome').map((icon) => icon.ariaLabel));
    expect(outcomes.slice(0, 3)).toEqual(['failed', 'succeeded', 'failed']);
    const place = await tab.evaluate(() => {
      const { offsetLeft, offsetWidth, parentNode } = ui.find('#tree-4 .bar');
      return [offsetLeft, offsetWidth].map((px) => Math.round((40 * px) / parentNode.offsetWidth));
    });
    expect(place).toEqual([13, 25]);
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

  test('a story folds another task, which a click opens', async () => {
    const last = record(50, { level: 'error', message: 'later', source: 'page-1', session: 's1', time: T0 + 90 });
    const { sees, click } = await openWith(web, [...failedJob(), last]);
    await click('#list-9');
    await sees('.led :is(.text, .name)').toEqual(['ready', 'job']);
    await sees('.led li summary').toEqual([expect.stringMatching(/job failed.*too wide.*lake.png.* 8 records$/)]);
    await click('.led li summary');
    await sees('.led .text').toEqual(['ready', 'sending', 'header read']);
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
    expect(await texts('.led :is(.mark, .text)')).toEqual(['ready', 'released', 'sending', 'released', 'header read']);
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
}
