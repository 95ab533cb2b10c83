// A month of logs, of which 1% are errors: in rotated files, in `hindlog view`, and in ClickHouse.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { LOGIN, RELAY_HEADERS, startClickhouse, TABLE, testWithClickhouse } from '../apps/clickhouse-server.ts';
import { launchChromium } from '../browser/support/engines.ts';
import { folderWith, launch, startView } from '../cli/support.ts';
import { drive, ROWS } from '../inspector/driver.ts';
import { startCollector } from '../node/support.ts';
import { jsonLines, timeAt, visit, writeMonth } from '../sources/support.ts';
import { against } from './measure.ts';

const secondsSince = (began) => (performance.now() - began) / 1000;

async function timed(cwd, args, env) {
  const began = performance.now();
  const { code, stdout, stderr } = await launch(cwd, ['problems', ...args], env).done;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return { seconds: secondsSince(began), stdout };
}

/** Resolves to the seconds of each question, after checking that the first counted every failure. */
async function askAll(cwd, source, records, env) {
  const first = await timed(cwd, [...source, '--format=json'], env);
  const problems = JSON.parse(first.stdout);
  expect(problems.reduce((sum, { count }) => sum + count, 0)).toBe(records / 100);
  expect(problems.at(-1).clues.map(({ text }) => text)).toEqual(['had system = "hebrew"']);
  const again = await timed(cwd, [...source, '--format=json'], env);
  expect(again.stdout).toBe(first.stdout);
  const lastTenth = await timed(cwd, [...source, '--start', timeAt(0.9)], env);
  const story = await timed(cwd, [...source, '--story', problems[0].id], env);
  return { first: first.seconds, again: again.seconds, '--start': lastTenth.seconds, '--story': story.seconds };
}

/** The peak resident memory of the largest page's process in MB, less the browser's own code, which all pages share. */
async function peakOfPage(browser) {
  const { processInfo } = await (await browser.target().createCDPSession()).send('SystemInfo.getProcessInfo');
  function peakOf({ id }) {
    const status = readFileSync(`/proc/${id}/status`, 'utf8');
    return (/VmHWM:\s+(\d+)/.exec(status)[1] - /RssFile:\s+(\d+)/.exec(status)[1]) / 1024;
  }
  return Math.max(...processInfo.filter(({ type }) => type === 'renderer').map(peakOf));
}

async function measureView(cwd, firstReading) {
  const browser = await launchChromium();
  const tab = await browser.newPage();
  const { texts, click } = drive(tab);
  const until = (selector, count) =>
    expect
      .poll(async () => (await texts(selector)).length, { timeout: 300_000, interval: 200 })
      .toBeGreaterThanOrEqual(count);
  const began = performance.now();
  await tab.goto((await startView(cwd, '.')).url);
  await until(`.problems ${ROWS}`, 8);
  const shown = secondsSince(began);
  await expect.poll(() => texts(`${ROWS} .highlight`), { timeout: 300_000, interval: 500 }).toContain('1 clue');
  const withClues = secondsSince(began);
  await click('#problems-0');
  await until('.led li', 1);
  const story = secondsSince(began) - withClues;
  const [heap, resident] = [(await tab.metrics()).JSHeapUsedSize / 2 ** 20, await peakOfPage(browser)];
  console.log(
    `  view: problems in ${shown.toFixed(1)} s, clues in ${withClues.toFixed(1)} s, a story in ${story.toFixed(1)} s`,
  );
  console.log(`  ${against('its problems, of the first reading', shown / firstReading, '≤', 0.1)}`);
  console.log(
    `  ${against(`the page's peak in MB, with a heap of ${heap.toFixed(0)}`, resident, '≤', 300)}; ${(await texts('.count'))[0]}`,
  );
  await browser.close();
  expect.soft(shown / firstReading).toBeLessThanOrEqual(0.1);
  expect.soft(resident).toBeLessThanOrEqual(300);
}

test.for([
  [1e6, 20],
  [1e7, 200],
])('%i records in %i files', async ([records, files]) => {
  const cwd = folderWith();
  writeMonth(cwd, records, files);
  const { first, ...others } = await askAll(cwd, ['.'], records);
  console.log(
    `\n${records.toLocaleString('en')} records in ${files} files: the first reading takes ${first.toFixed(1)} s`,
  );
  for (const [name, seconds] of Object.entries(others)) {
    console.log(`  ${against(`${name}, ${seconds.toFixed(1)} s, of the first reading`, seconds / first, '≤', 0.3)}`);
    expect.soft(seconds / first, name).toBeLessThanOrEqual(0.3);
  }
  if (records === 1e7) await measureView(cwd, first);
});

testWithClickhouse('ten million rows in ClickHouse', async (program) => {
  const server = await startClickhouse(program);
  await server.query(TABLE);
  const relay = { url: server.url, format: 'clickhouse', headers: LOGIN };
  const { url } = await startCollector({ relay, maxRate: 1e6, maxSenderBytes: 1e12 });
  const visits = 200_000;
  for (let at = 0; at < visits; at += 50) {
    const body = jsonLines(Array.from({ length: 50 }, (_, more) => visit(at + more, visits)).flat());
    expect((await fetch(url, { method: 'POST', body })).status).toBe(200);
  }
  const source = ['--from', server.url, '--store=clickhouse'];
  const seconds = await askAll(folderWith(), source, 1e7, { HINDLOG_STORE_HEADERS: RELAY_HEADERS });
  console.log('\nTen million rows in ClickHouse, in seconds:', seconds);
});
