// Relays into the real OpenSearch, with the template of docs/elasticsearch.md as it is printed.
import { expect, vi } from 'vitest';
import { inBrowsers } from '../browser/support/suite.ts';
import { lines, startCollector } from '../node/support.ts';
import { samplesIn } from '../package/project.ts';
import { capture } from '../support/capture.ts';
import { useOpensearch } from './opensearch-server.ts';
import { read, shipThroughOutage } from './relays.ts';

// The first test starts the server twice, which takes minutes on a busy machine.
vi.setConfig({ testTimeout: 420_000 });
const test = useOpensearch();

const relayTo = (server, index) => ({ url: `${server.url}${index}/_bulk`, format: 'elasticsearch' });
const idsIn = ({ hits }) => hits.hits.map(({ _id }) => _id);

async function search(server, index, query = { match_all: {} }) {
  await server.call('POST', `${index}/_refresh`);
  return server.call('POST', `${index}/_search`, { size: 10_000, sort: ['seq'], query });
}

inBrowsers(
  'OpenSearch behind two relays',
  (web) => {
    test('holds each record once after it is killed mid-run, and its output reads back', async (server) => {
      const logged = await shipThroughOutage(web, server, relayTo(server, 'hindlog'));
      const filter = [{ term: { 'logger.keyword': 'shop' } }, { range: { '@timestamp': { gte: 'now-1h' } } }];
      const found = await search(server, 'hindlog', { bool: { filter } });
      expect(idsIn(found)).toEqual(logged.map(({ source, seq }) => `${source}:${seq}`));

      const original = logged.map((record) => JSON.stringify(record)).join('\n');
      expect(await read('tree', JSON.stringify(found))).toBe(await read('tree', original));
      expect(JSON.parse(await read('problems', JSON.stringify(found), '--format=json'))).toMatchObject([
        { count: 2, releases: { '2.3.0': 2 } },
      ]);
    });
  },
  ['chromium'],
);

test('no first record decides a type, and fields can be searched', async (server) => {
  const { post } = await startCollector({ relay: relayTo(server, 'hindlog-types') });
  const first = { message: '2026-01-31', duration: 1, deviceTime: 1, fields: { cart: 5 } };
  const second = { message: 'paid', duration: 1.5, deviceTime: 2e12 + 0.5, fields: { cart: { sku: 'A1' } } };
  for (const [seq, more] of [first, second].entries()) expect((await post(lines([seq], more))).status).toBe(200);
  for (const query of [
    { term: { 'pairs.keyword': 'cart.sku=A1' } },
    { range: { duration: { gt: 1.2 } } },
    { match: { message: 'paid' } },
  ])
    expect(idsIn(await search(server, 'hindlog-types', query))).toEqual([expect.stringMatching(/:1$/)]);
});

test('an index that is closed costs no record, and a record that is refused costs no other', async (server) => {
  capture();
  const { post } = await startCollector({ relay: relayTo(server, 'hindlog-closed') });
  await server.call('PUT', 'hindlog-closed');
  await server.call('POST', 'hindlog-closed/_close');
  expect((await post(lines([0, 1]))).status).toBe(503);
  await server.call('POST', 'hindlog-closed/_open');
  expect((await post(lines([0, 1]))).status).toBe(200);

  // An id may have 512 bytes, and a longer one fails the whole request.
  expect((await post(lines([2]) + lines([3], { source: 'x'.repeat(600) }) + lines([4]))).status).toBe(422);
  const { hits } = await search(server, 'hindlog-closed');
  expect(hits.hits.map(({ _source }) => _source.seq)).toEqual([0, 1, 2, 4]);
});

test('a data stream drops a repeat until it rolls over, and the readers drop the copy after that', async (server) => {
  const template = JSON.parse(samplesIn('docs/elasticsearch.md', 'json')[0]);
  await server.call('PUT', '_index_template/stream', { ...template, index_patterns: ['stream'], data_stream: {} });
  const failure = lines([0], { level: 'error' });
  async function sendThroughNewRelay() {
    const { post } = await startCollector({ relay: relayTo(server, 'stream') });
    expect((await post(failure)).status).toBe(200);
    return search(server, 'stream');
  }
  const [id] = idsIn(await sendThroughNewRelay());
  expect(idsIn(await sendThroughNewRelay())).toEqual([id]);
  await server.call('POST', 'stream/_rollover');
  const found = await sendThroughNewRelay();
  expect(idsIn(found)).toEqual([id, id]);
  expect(JSON.parse(await read('problems', JSON.stringify(found), '--format=json'))).toMatchObject([{ count: 1 }]);
});
