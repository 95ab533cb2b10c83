// Runs the table and the queries of docs/clickhouse.md as they are printed.
import { buffer } from 'node:stream/consumers';
import { describe, expect } from 'vitest';
import { inBrowsers } from '../browser/support/suite.ts';
import { parseLines, serve } from '../http/receiver.ts';
import { lines, startCollector } from '../node/support.ts';
import { capture, range } from '../support/capture.ts';
import * as clickhouse from './clickhouse-server.ts';
import { read, shipThroughOutage, TYPED } from './relays.ts';

const { LOGIN, ONE_SESSION, ONE_TASK, startClickhouse, TABLE, testWithClickhouse, TOP_ERRORS } = clickhouse;

inBrowsers(
  'ClickHouse behind two relays',
  (web) => {
    testWithClickhouse(
      'holds each record once after it is killed mid-run, and its output reads back',
      async (program) => {
        const server = await startClickhouse(program);
        await server.query(TABLE);
        const relay = { url: server.url, format: 'clickhouse', headers: clickhouse.RELAY_HEADERS };
        const logged = await shipThroughOutage(web, server, relay);
        const recordsIn = (text) =>
          parseLines(text)
            .map((row) => JSON.parse(row.record))
            .filter(({ logger }) => logger === 'shop');
        const session = await server.query(ONE_SESSION.replace('SESSION_ID', logged[0].session));
        expect(recordsIn(session)).toEqual(logged);
        const ids = await server.query('SELECT uniqExact(source, seq) FROM hindlog');
        expect(await server.query('SELECT count() FROM hindlog FINAL')).toBe(ids);

        const task = await server.query(ONE_TASK.replace('TASK_ID', logged.at(-1).task));
        expect(recordsIn(task)).toEqual(logged.slice(-3));
        expect(await server.query(TOP_ERRORS)).toMatch(/^RangeError\tpay\tNo total for order \d\t2\t1\n$/);

        const tree = await read(
          'tree',
          logged
            .slice(-3)
            .map((record) => JSON.stringify(record))
            .join('\n'),
        );
        expect(tree).toMatch(/pay[^]*No total for order 2/);
        const all = ONE_TASK.replace('TASK_ID', logged.at(-1).task).replace('SELECT record', 'SELECT *');
        for (const query of [
          all,
          all.replace('JSONEachRow', 'JSON'),
          all.replace('*', 'record').replace('JSONEachRow', 'TSVRaw'),
        ])
          expect(await read('tree', await server.query(query))).toBe(tree);
        expect(await read('tree', task)).toBe(tree);
        expect(JSON.parse(await read('problems', session, '--format=json'))).toMatchObject([
          { count: 2, releases: { '2.3.0': 2 } },
        ]);
      },
    );
  },
  ['chromium'],
);

describe('a relay', () => {
  testWithClickhouse('keeps the sender waiting through a wrong set-up, and takes any record', async (program) => {
    const told = capture();
    const server = await startClickhouse(program);
    const url = `${server.url}?query=INSERT INTO default.web FORMAT JSONEachRow`;
    const start = (relay) => startCollector({ relay: { url, format: 'clickhouse', headers: LOGIN, ...relay } });
    const [first, second, stranger] = [await start(), await start({ gzip: true }), await start({ headers: {} })];
    expect([await first.post(lines([0])), await stranger.post(lines([0]))]).toMatchObject([
      { status: 503 },
      { status: 503 },
    ]);
    expect(told.messages()).toEqual([expect.stringMatching(/web doesn't exist/), expect.stringMatching(/password/i)]);

    await server.query(TABLE.replace('hindlog', 'web'));
    await server.query('SYSTEM STOP MERGES');
    const odd = [
      lines([-1.5], { time: -8e15, duration: -1e300, fields: { release: { a: 1 } }, message: '\ud83d' }),
      lines([1e300], { time: 8e15, duration: 1e-300, status: TYPED, logger: 'hindlog.crash', fields: { session: [] } }),
      ...range(1, 300).map((month) => lines([month], { time: Date.now() - month * 2.6e9 })),
    ].join('');
    const answers = await Promise.all([first.post(odd), second.post(odd)]);
    expect(answers.map(({ text }) => text)).toEqual(Array(2).fill('301 stored, 0 repeats\n'));
    const counts = await Promise.all(['', 'FINAL'].map((final) => server.query(`SELECT count() FROM web ${final}`)));
    expect(counts).toEqual(['602\n', '301\n']);
  });

  testWithClickhouse(
    'answers once the row can be read, and asks for that only of a server that knows how',
    async (program) => {
      const server = await startClickhouse(program);
      await server.query(TABLE);
      const asked = [];
      const url = await serve(async (request, response) => {
        const address = new URL(request.url, server.url);
        const answer = await fetch(address, { method: 'POST', headers: LOGIN, body: await buffer(request) });
        asked.push([address.searchParams.get('wait_for_async_insert'), answer.ok]);
        response.writeHead(answer.status).end(await answer.text());
      });
      const { post } = await startCollector({ relay: { url, format: 'clickhouse' } });
      for (const seq of [0, 1]) {
        expect((await post(lines([seq]))).status).toBe(200);
        expect(await server.query('SELECT count() FROM hindlog')).toBe(`${seq + 1}\n`);
      }
      const hasSetting = await server.query("SELECT name FROM system.settings WHERE name = 'wait_for_async_insert'");
      const later = [hasSetting ? '1' : null, true];
      expect(asked).toEqual([...(hasSetting ? [] : [['1', false]]), later, later]);
    },
  );
});
