import { once } from 'node:events';
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, hindlog, launch, startView } from '../cli/support.ts';
import { record } from '../support/capture.ts';
import { ndjson, T0 } from '../tree/support.ts';
import { drive, openWith, ROWS } from './driver.ts';

const TITLES = `${ROWS} .name`;

const fails = (n, message, release, id, environment = 'production') =>
  record(n, {
    ...{ source: `page-${n}`, session: `s${n}`, time: T0 + 1000 * n, level: 'error', message },
    fields: { release, environment, user: { id }, 'shop.region': n % 2 ? 'north' : 'south' },
  });

/** By count: often, wide, late. By users: wide, late, often. By time: late, wide, often. */
const log = () => [
  ...[1, 2, 3, 4].map((n) => fails(n, 'often', '1.0', 1)),
  ...[5, 6, 7].map((n) => fails(n, 'wide', n < 7 ? '1.0' : '1.1', n)),
  ...[8, 9].map((n) => fails(n, 'late', '1.1', n, 'staging')),
];

const pickOf = (filter) => `.pick[title="Filter by ${filter}"]`;

async function openView(web) {
  const cwd = folderWith({ 'a.log': ndjson(log()) });
  const { url } = await startView(cwd, 'a.log');
  const page = drive(await web.open(url));
  await page.resize(1200, 700);
  await page.sees(TITLES).toEqual(['often', 'wide', 'late']);
  const problems = async (...flags) =>
    JSON.parse((await hindlog(cwd, 'problems', 'a.log', '--format=json', ...flags)).stdout);
  return { ...page, cwd, url, problems };
}

/** Sorting, filtering by a field, and statuses. */
export function testTriage(web) {
  test('sorts problems by a heading or by the menu, and has no status without a server', async () => {
    const { sees, press, set, click, texts } = await openWith(web, log(), { view: null });
    await sees(TITLES).toEqual(['often', 'wide', 'late']);
    await set('[name=sort]', 'users');
    await sees(`[aria-sort=descending], ${TITLES}`).toEqual(['Users', 'wide', 'late', 'often']);
    await set('[name=sort]', 'lastSeen');
    await sees(TITLES).toEqual(['late', 'wide', 'often']);
    await press('Count');
    await sees(TITLES).toEqual(['often', 'wide', 'late']);
    await click('#problems-0');
    await sees('.stepper button').toHaveLength(2);
    expect(await texts('.actions')).toEqual([]);
  });

  test('one click on a value filters by it, and the address keeps that', async () => {
    const { tab, sees, click, set } = await openView(web);
    const rows = () => sees(`.chips button, ${ROWS} :is(.name, .failures)`);
    await click('#problems-1');
    await click(`.problem ${pickOf('release = 1.1')}`);
    await rows().toEqual(['release: 1.1', 'late', '2', 'wide', '1']);
    await click(`.stepper ${pickOf('environment = production')}`);
    await rows().toEqual(['release: 1.1', 'environment: production', 'wide', '1']);
    await click('.chips button');
    await click(`.data ${pickOf('shop.region = north')}`);
    await rows().toEqual(['environment: production', 'shop.region: north', 'wide', '2', 'often', '2']);
    await set('[name=sort]', 'lastSeen');
    await expect.poll(() => tab.evaluate(() => location.hash)).toContain('fields.shop.region=north&sort=lastSeen');
    await tab.reload();
    await rows().toEqual(['environment: production', 'shop.region: north', 'wide', '2', 'often', '2']);
    await sees('.data summary').toHaveLength(1);
    await click('.data summary');
    await sees(pickOf('user.id = 7')).toEqual(['7']);
    await click(pickOf('user.id = 7'));
    await sees(`${ROWS} :is(.name, .failures)`).toEqual(['wide', '1']);
  });

  test('resolves, mutes and reopens, in step with the command line', async () => {
    const { cwd, sees, click, press, problems } = await openView(web);
    await click('#problems-1');
    await press('Resolve');
    await sees(`#tab-problems, .left-out p, ${TITLES}, .actions button`).toEqual([
      ...['Problems2', 'Left out: 1 resolved problem.', 'often', 'late', 'Reopen', 'Mute'],
    ]);
    const [often, wide, late] = await problems();
    expect(wide.status).toBe('resolved');

    appendFileSync(join(cwd, 'a.log'), ndjson([fails(10, 'wide', '1.1', 1)]));
    await sees('.reach p').toEqual([expect.stringMatching(/^resolved4 failures/)]);
    await problems('--mute', often.id, '--resolve', late.id);
    await sees('.empty h2').toEqual(['No open problems']);
    appendFileSync(join(cwd, 'a.log'), ndjson([fails(11, 'late', '1.2', 1)]));
    await click('.left-out input');
    await sees(`${ROWS} :is(.name, .regressed, .resolved, .muted)`).toEqual([
      ...['late', 'regressed', 'wide', 'resolved', 'often', 'muted'],
    ]);

    await press('Reopen');
    await sees('.actions p').toEqual([`Problem ${wide.id} is open`]);
    await press('Mute');
    await sees('.actions p').toEqual([`Problem ${wide.id} is muted`]);
    expect((await problems()).map(({ status }) => status)).toEqual(['regressed', 'muted', 'muted']);

    writeFileSync(join(cwd, 'hindlog-problems.json'), '<<<<<<< HEAD\n');
    await press('Reopen');
    await sees('.notice p').toContainEqual(expect.stringMatching(/^The status was not changed: .*merge conflict/));
  });

  test("another site's page cannot change a status", async () => {
    const { cwd, url, problems } = await openView(web);
    const body = JSON.stringify({ [(await problems())[0].id]: { status: 'muted' } });
    // The usual test page has a policy that would stop the request.
    web.server.route('/other', (_, response) => response.setHeader('content-type', 'text/html').end('<!doctype html>'));
    const tab = await web.open('/other');
    const outcomes = await tab.evaluate(
      (target, body) =>
        Promise.allSettled(
          ['no-cors', 'cors'].map((mode) =>
            fetch(target, { method: 'POST', mode, body, headers: { 'content-type': 'application/json' } }),
          ),
        ).then((all) => all.map(({ status }) => status)),
      `${url}marks`,
      body,
    );
    expect([outcomes[1], existsSync(join(cwd, 'hindlog-problems.json'))]).toEqual(['rejected', false]);
  });
}

/** These need a viewport, a keyboard and the browser's password dialog. */
export function testSharedView(web) {
  test('behind a password, at 375 px and by the keyboard, everything is in reach', async () => {
    const password = 'the team knows it';
    const cwd = folderWith({ 'a.log': ndjson(log()) });
    const { child, output } = launch(cwd, ['view', 'a.log'], { HINDLOG_VIEW_PASSWORD: password });
    await once(child.stdout, 'data');
    const { tab, sees, click, set, resize } = drive(await web.open());
    await tab.authenticate({ username: 'ann', password });
    await resize(375, 667);
    await tab.goto(/http:\S+/.exec(output.stdout)[0]);
    await sees('[name=sort]').toHaveLength(1);
    await set('[name=sort]', 'lastSeen');
    await sees(TITLES).toEqual(['late', 'wide', 'often']);
    await click('#problems-0');
    for (const selector of [pickOf('environment = staging'), '.actions button']) {
      await tab.focus(`hindlog-inspector >>> ${selector}`);
      await tab.keyboard.press('Enter');
    }
    await sees('.chips button, .actions :focus').toEqual(['environment: staging', 'Reopen']);
    const outside = await tab.$$eval('hindlog-inspector >>> :is(button, select, .pick)', (all) =>
      all.filter((each) => each.getBoundingClientRect().right > innerWidth).map((each) => each.textContent),
    );
    expect(outside).toEqual([]);
  });
}
