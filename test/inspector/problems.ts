import { expect, test } from 'vitest';
import { NAMES, openWith, ROWS } from './driver.ts';
import { fail, step, visit } from '../problems/clues/support.ts';
import { range, record } from '../support/capture.ts';
import { failedJob, quickJob, T0 } from '../tree/support.ts';

const AGENTS = ['Mozilla/5.0 Chrome/140.0 Safari/537.36', 'Mozilla/5.0 Gecko/20100101 Firefox/140.0'];

/** Twenty visits of each of two releases, by ten users. The newer release cannot share in Firefox. */
function visits() {
  return range(0, 40).flatMap((n) => {
    const [release, userAgent] = [n < 20 ? '1.0' : '1.1', AGENTS[n % 2]];
    const visit = {
      source: `page-${n}`,
      session: `s${n}`,
      time: T0 + 1000 * n,
      fields: { release, user: `u${n % 10}` },
    };
    const failure = (seq, message) => [
      record(seq, { ...visit, level: 'debug', message: `before ${message} ${n}`, released: true }),
      record(seq + 1, { ...visit, level: 'error', message, page: { url: `https://shop.test/${n}`, userAgent } }),
    ];
    return [...failure(1, 'no stock'), ...(n >= 20 && n % 2 ? failure(3, 'cannot share') : [])];
  });
}

/** The Problems view, and what the details say of a page, a cancellation and a profile. */
export function testProblems(web) {
  test('opens on the problems, and one click leads to the story of an occurrence', async () => {
    const { tab, sees, texts, click, press, set } = await openWith(web, visits(), { view: null });
    await sees('[role=tab][aria-selected=true]').toEqual(['Problems2']);
    expect(await texts(`${ROWS} :is(.message > *, .amount)`)).toEqual([
      ...['no stock', expect.stringContaining('1.0, 1.1 · Chrome, Firefox'), '40', '40', '10'],
      ...['cannot share', expect.stringMatching(/^new in 1\.1Firefox only.*1\.1 · Firefox$/), '10', '10', '5'],
    ]);
    const bars = await tab.evaluate(() => ui.findAll('#problems-1 .spark > *').map((bar) => bar.className === 'some'));
    expect([bars.indexOf(true), bars.at(-1)]).toEqual([12, true]);

    await click('#problems-1');
    await sees('.stepper p, .led .text').toEqual([
      'Occurrence 10 of 10 · user u9 · 1.1 · Firefox',
      ...['before no stock 39', 'no stock', 'before cannot share 39'],
    ]);
    expect(await texts('.tally, .page dd')).toEqual(['1.1 ×10', 'Firefox ×10', 'https://shop.test/39', AGENTS[1]]);
    await press('Older');
    await sees('.led .text').toEqual(['before no stock 37', 'no stock', 'before cannot share 37']);
    await press('Records');
    await sees('[aria-selected=true] .thread').toEqual(['page-37']);

    await click('#tab-problems');
    await set('[name=session]', 's2');
    await sees(`${ROWS} :is(.name, .failures)`).toEqual(['no stock', '1']);
    await set('[name=text]', 'before');
    await sees('.empty h2').toEqual(['No problems']);
  });

  test('a clue marks its step, its action and its page', async () => {
    const page = { url: 'https://shop.test/drafts', userAgent: AGENTS[0] };
    const action = (n) => ({ message: 'save', task: `t${n}`, action: 'a' });
    const ours = (n) => [
      step('restored'),
      { ...action(n), status: 'started', fields: { system: 'hebrew' } },
      { ...action(n), status: 'failed', level: 'error', page },
    ];
    const log = range(0, 30).flatMap((n) => visit(n, step('ready'), n < 10 ? ours(n) : fail('no stock')));
    const { sees, click } = await openWith(web, log, { view: null });
    await sees(`${ROWS} .highlight`).toEqual(['3 clues']);
    await click('#problems-1');
    await sees('.clues li').toHaveLength(3);
    await sees('.led li:has(.clue) .text, .outline li:has(.clue) .name, .page dd:has(.clue)').toEqual([
      'restored',
      'cluehttps://shop.test/drafts',
      'save',
    ]);
  });

  test('counts noise, and lists it on request', async () => {
    const page = { url: 'https://shop.test/', userAgent: 'Googlebot/2.1' };
    const crawled = record(1, { source: 'page-bot', session: 'bot', level: 'error', message: 'no cache', page });
    const { sees, click } = await openWith(web, [...visits(), crawled], { view: null });
    await sees(`.left-out p, ${ROWS} .name`).toEqual(['Left out: 1 failure of crawlers.', 'no stock', 'cannot share']);
    await click('.left-out input');
    await sees('#problems-2 :is(.name, .highlight)').toEqual(['no cache', 'noise: crawler']);
  });

  test('opens on the records of a healthy log, and counts problems as they come and go', async () => {
    const { tab, sees, click } = await openWith(web, quickJob(100), { view: null, maxRecords: 9 });
    const write = (records) => tab.evaluate((all) => all.forEach((each) => ring.write(each)), records);
    await write(failedJob());
    await sees('#tab-problems, [role=tab][aria-selected=true]').toEqual(['Problems1', 'Records']);
    await click('#tab-problems');
    await sees(`${ROWS} :is(.name, .failures)`).toEqual(['RangeError: too wide', '1']);
    await write(range(0, 9).map((seq) => record(seq)));
    await sees('#tab-problems, .empty h2').toEqual(['Problems', 'No problems']);
  });

  test('select() opens a record once the ring has it', async () => {
    const { tab, sees } = await openWith(web, []);
    const refusal = await tab.evaluate((records) => {
      ui.inspector().select(records.at(-1));
      setTimeout(() => records.forEach((each) => ring.write(each)), 50);
      try {
        ui.inspector().select('job');
      } catch (error) {
        return error.message;
      }
    }, failedJob());
    expect(refusal).toContain('the argument of select cannot be "job"');
    await sees('[role=row][aria-selected=true] .name, .title h2').toEqual(['job', 'errorjob failed']);
  });

  test('a cancelled action is no failure, and a slow one shows its costliest stacks', async () => {
    const [start, end] = quickJob(100, 500);
    const [search, found] = quickJob(1000);
    const stacks = [
      { ms: 400, stack: '    at blur (https://app.test/a.js:2:3)\n    at run (https://app.test/a.js:9:1)' },
      { ms: 50, stack: '    at https://app.test/a.js:20:1' },
    ];
    const { task, action } = end;
    const profile = record(1, { logger: 'hindlog.profile', task, action, time: end.time, fields: { stacks } });
    const error = { name: 'AbortError', message: 'stale' };
    const aborted = { ...found, status: 'failed', cancelled: true, error };
    const { tab, sees, click, press } = await openWith(web, [start, end, profile, search, aborted], { view: null });
    await sees(`${ROWS} .status`).toEqual(['started', 'succeeded', 'started', 'cancelled']);
    for (const row of ['#list-1', '#list-2']) {
      await click(row);
      await sees('.cost, .samples pre').toEqual([
        'blur400 ms',
        'at blur (https://app.test/a.js:2:3)\nat run (https://app.test/a.js:9:1)',
        '(anonymous)50.0 ms',
        'at https://app.test/a.js:20:1',
      ]);
    }
    await click('#list-4');
    await sees('.title h2, .cause h3').toEqual(['infoquick cancelled', 'Cancelled by']);
    for (const view of ['Tasks', 'Durations']) {
      await press(view);
      await sees(`${ROWS} .outcome`).toHaveLength(2);
      const shown = () => [ui.findAll('.body .outcome').map((icon) => icon.ariaLabel), ui.findAll('.body > .error')];
      expect(await tab.evaluate(shown)).toEqual([['succeeded', 'cancelled'], []]);
    }
    await sees(NAMES).toEqual(['quick', 'quick']);
  });
}
