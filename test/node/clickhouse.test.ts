// test/apps/clickhouse.test.ts has the real server.
import { createCollector } from 'hindlog/node';
import { expect, test } from 'vitest';
import { parseLines, serve, startReceiver } from '../http/receiver.ts';
import { capture, range, tick } from '../support/capture.ts';
import { lines, startCollector } from './support.ts';

async function start(answer) {
  capture();
  const backend = await startReceiver(answer);
  return { backend, ...(await startCollector({ relay: { url: backend.url, format: 'clickhouse' } })) };
}

test('requests that come during an insert share the next', async () => {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  const { backend, postWeb } = await start(() => opened);
  const answers = range(0, 10).map((n) => postWeb(lines([0], { source: `page-${n}` })));
  await expect.poll(() => backend.requests.length).toBe(2);
  await tick();
  open(200);
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual(Array(10).fill(200));
  expect(backend.requests.map(({ text }) => parseLines(text).length)).toEqual([1, 1, 8]);
});

test.each([400, 404, { status: 200, body: 'Code: 241. DB::Exception' }])(
  '%j says nothing about the records',
  async (answer) => {
    const { backend, post } = await start(() => answer);
    expect([(await post(lines([0, 1]))).status, backend.requests.length]).toEqual([503, 1]);
  },
);

test('an insert asks to be answered only once it is stored, whatever the address says', async () => {
  capture();
  const queries = [];
  const url = await serve((request, response) => (queries.push(request.url), response.end()));
  const { post } = await startCollector({ relay: { url: `${url}?wait_for_async_insert=0`, format: 'clickhouse' } });
  await post(lines([0]));
  expect(queries.map((query) => new URL(query, url).searchParams.getAll('wait_for_async_insert'))).toEqual([['1']]);
});

test('a row that is too large for a proxy costs no other', async () => {
  const { backend, post } = await start(({ bytes }) => (bytes > 5000 ? 413 : 200));
  const { status } = await post(lines([0]) + lines([1], { message: 'x'.repeat(5000) }) + lines([2]));
  expect([status, backend.seqs()]).toEqual([422, [0, 2]]);
});

test.each(['', 'SELECT 1', 'INSERT INTO a VALUES', 'INSERT INTO a FORMAT JSONEachRow&query=x'])(
  'refuses the query %j',
  (query) => {
    const relay = { url: `http://127.0.0.1:1/?query=${query}`, format: 'clickhouse' };
    expect(() => createCollector({ relay })).toThrow(/relay.url cannot be .* Use no query, or one such as/);
  },
);
