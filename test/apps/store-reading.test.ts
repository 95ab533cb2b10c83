// `problems`, `tree` and `view` with --from, against the real servers, which relays have filled.
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished } from 'vitest';
import { folderWith, hindlog, launch } from '../cli/support.ts';
import { parseLines } from '../http/receiver.ts';
import { startCollector } from '../node/support.ts';
import { jsonLines, monthOf, timeAt } from '../sources/support.ts';
import { LOGIN, RELAY_HEADERS, startClickhouse, TABLE, testWithClickhouse } from './clickhouse-server.ts';
import { useOpensearch } from './opensearch-server.ts';

const SHOP = '../shared/shop/logs';
if (!existsSync(SHOP)) console.log(`${SHOP} is missing, so reading the shop's log from a store is left out.`);
const QUOTES = `x') OR 1 = 1 -- \\ " é *`;

function shopRecords() {
  const files = readdirSync(SHOP).sort();
  const texts = files.map((name) => (name.endsWith('.gz') ? gunzipSync : Buffer.from)(readFileSync(`${SHOP}/${name}`)));
  return texts.join('').trim().split('\n').map(JSON.parse);
}

/** Has more records than a page of either store, and a session whose id would change a query that it was pasted into. */
function madeUpRecords() {
  const records = monthOf(60_000);
  return records.map((each) => (each.session === records.at(-51).session ? { ...each, session: QUOTES } : each));
}

async function fill(relay, records) {
  const { url } = await startCollector({ relay, file: undefined, maxRate: 10_000 });
  for (let at = 0; at < records.length; at += 2000) {
    const body = jsonLines(records.slice(at, at + 2000));
    expect((await fetch(url, { method: 'POST', body })).status).toBe(200);
  }
}

async function expectSameAsFile(records, ask, questions) {
  const folder = folderWith({ 'all.jsonl': jsonLines(records) });
  const listed = JSON.parse((await hindlog(folder, 'problems', 'all.jsonl', '--format=json')).stdout);
  for (const args of questions(listed)) {
    const expected = await hindlog(folder, ...args, 'all.jsonl');
    expect(expected.stdout.length).toBeGreaterThan(100);
    expect(await ask(...args), args.join(' ')).toEqual(expected);
  }
  return listed;
}

/** Asks what the page asks. */
async function checkView(listed, records, { child, output }) {
  await once(child.stdout, 'data');
  const get = async (path) => (await fetch(/http:\S+/.exec(output.stdout)[0] + path)).text();
  const { problems } = JSON.parse(await get('problems?clues'));
  expect(problems).toMatchObject(listed.map(({ id, count, clues }) => ({ id, count, clues })));
  expect(await get('files')).not.toContain('s3cret');
  const newest = parseLines(await get('files/0'));
  expect(newest.at(-1)).toEqual(records.at(-1));
  expect(newest[0].time).toBeGreaterThan(records.at(-21_000).time);
  expect(parseLines(await get(`records?scope=${records[0].session}`))).toEqual(records.slice(0, 50));
}

/** `open(name)` makes an empty table or index, and gives the relay's options and the store's address. */
async function checkReading(kind, open, env) {
  async function filled(name, records) {
    const { relay, from, refresh } = await open(name);
    await fill(relay, records);
    await fill(relay, records.slice(-300));
    await refresh?.();
    const start = (...args) => launch(folderWith(), [...args, '--from', from, '--store', kind], env);
    return Object.assign((...args) => start(...args).done, { launch: start });
  }

  const records = madeUpRecords();
  const ask = await filled('made_up', records);
  const listed = await expectSameAsFile(records, ask, (problems) => [
    ['problems', '--format=json'],
    ['problems', '--format=json', '--start', timeAt(0.5), '--end', timeAt(0.75)],
    ['problems', '--story', problems.find(({ lastSeen }) => lastSeen === records.at(-51).time).id],
    ['tree', '--session', records[0].session],
    ['tree', '--task-uuid', records[2].task],
    ['tree', '--level=error', '--end', timeAt(0.1)],
  ]);
  expect(listed.flatMap(({ clues }) => clues.map(({ text }) => text))).toEqual(['had system = "hebrew"']);
  const idsOf = (some) => some.map(({ session, seq }) => `${session} ${seq}`).sort();
  const printed = async (...flags) => idsOf(parseLines((await ask('tree', '--format=ndjson', ...flags)).stdout));
  expect(await printed('--session', QUOTES)).toEqual(idsOf(records.filter(({ session }) => session === QUOTES)));
  // A difference between two such lists would take minutes to print.
  expect((await printed()).join() === idsOf(records).join(), 'each record once').toBe(true);

  await checkView(listed, records, ask.launch('view'));

  if (!existsSync(SHOP)) return ask;
  const shop = shopRecords();
  const problems = await expectSameAsFile(shop, await filled('shop', shop), (problems) => [
    ['problems', '--format=json'],
    ...problems.map(({ id }) => ['problems', '--story', id]),
  ]);
  expect(problems).toHaveLength(13);
  return ask;
}

/** Passes requests on, and lets `change` alter the text of each answer. */
async function startProxy(target, change) {
  const server = createServer(async (request, response) => {
    const { method, headers } = request;
    const answer = await fetch(new URL(request.url, target), { method, headers, body: request, duplex: 'half' });
    response.writeHead(answer.status).end(change(await answer.text()));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}/`;
}

const failure = (words) => ({ code: 1, stdout: '', stderr: expect.stringMatching(words) });

testWithClickhouse('ClickHouse gives what the files do, or a clear error', async (program) => {
  const server = await startClickhouse(program);
  const env = { HINDLOG_STORE_HEADERS: RELAY_HEADERS };
  async function open(name) {
    await server.query(TABLE.replace('hindlog', name));
    const url = `${server.url}?query=INSERT INTO ${name} FORMAT JSONEachRow`;
    return { relay: { url, format: 'clickhouse', headers: LOGIN }, from: `${server.url}?table=${name}` };
  }
  const ask = await checkReading('clickhouse', open, env);

  const problems = (from, variables = env) =>
    launch(folderWith(), ['problems', '--from', from, '--store=clickhouse'], variables).done;
  const wrong = await problems(server.url, { HINDLOG_STORE_HEADERS: RELAY_HEADERS.replace('s3cret', 'hunter2') });
  expect(wrong).toEqual(failure(/Check the login in HINDLOG_STORE_HEADERS/));
  expect(wrong.stderr).not.toContain('hunter2');
  expect(await problems(server.url)).toEqual(failure(/hindlog doesn't exist/));
  const limited = `${server.url}?table=made_up&max_rows_to_read=100`;
  expect(await problems(limited)).toEqual(failure(/Limit for rows/));
  expect(await problems(`${limited}&read_overflow_mode=break`)).toEqual(
    failure(/may answer in part.*read_overflow_mode/),
  );
  const cutting = await startProxy(server.url, (text) => text.slice(0, 100_000));
  expect(await problems(`${cutting}?table=made_up`)).toEqual(failure(/not whole JSON/));
  await server.kill();
  expect(await ask('problems')).toEqual(failure(/ClickHouse at 127.0.0.1:\d+ cannot be reached/));
  expect(await ask('view')).toEqual(failure(/cannot be reached/));
});

useOpensearch()('OpenSearch gives what the files do, or a clear error', async (server) => {
  const open = (name) => ({
    relay: { url: `${server.url}hindlog-${name}/_bulk`, format: 'elasticsearch' },
    from: `${server.url}hindlog-${name}`,
    refresh: () => server.call('POST', '_refresh'),
  });
  const ask = await checkReading('elasticsearch', open);

  const problems = (from) => hindlog(folderWith(), 'problems', '--from', from, '--store=elasticsearch');
  expect(await problems(`${server.url}none`)).toEqual(failure(/no such index/));
  const slow = await startProxy(server.url, (text) => text.replace('"timed_out":false', '"timed_out":true'));
  expect(await problems(`${slow}hindlog-made_up`)).toEqual(failure(/only in part/));
  // No node may hold this index, as if the one that did were down.
  const settings = { 'index.routing.allocation.require._name': 'gone' };
  await server.call('PUT', 'hindlog-made_up-2?wait_for_active_shards=0', { settings });
  expect(await problems(`${server.url}hindlog-made_up*`)).toEqual(failure(/shards/));
  await server.kill();
  expect(await ask('tree')).toEqual(failure(/cannot be reached/));
});
