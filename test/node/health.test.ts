import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startReceiver } from '../http/receiver.ts';
import { capture, collector as keeper } from '../support/capture.ts';
import { lines, startCollector, tempDir, testIf } from './support.ts';

const TOKEN = { authorization: 'Bearer s3cret' };

async function start(options) {
  capture();
  const started = await startCollector(options);
  const get = (path, headers) => started.post(undefined, headers, 'GET', path);
  async function metrics() {
    const samples = (await get('metrics', TOKEN)).text.matchAll(/^hindlog_(\S+) (\S+)$/gm);
    return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
  }
  return { ...started, get, metrics };
}

test('/healthz needs no token and /metrics does, under any path, beside the levels and past the rate', async () => {
  const levels = join(tempDir(), 'levels.json');
  writeFileSync(levels, '["rules"]');
  const { get, post, postWeb } = await start({ token: 's3cret', levels, maxRate: 1 });
  expect((await get('?next=/metrics', TOKEN)).text).toBe('["rules"]');
  expect([
    await get('healthz'),
    await get('logs/healthz?x'),
    await get('metrics'),
    await get('metrics', TOKEN),
  ]).toMatchObject([
    { status: 200, text: 'ok\n' },
    { status: 200 },
    { status: 401 },
    { status: 200, headers: { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' } },
  ]);
  expect([await post(undefined, {}, 'HEAD', 'healthz'), await postWeb(undefined, {}, 'GET', 'healthz')]).toMatchObject([
    { status: 200 },
    { status: 200 },
  ]);
});

test('/metrics counts records, bytes, repeats and refusals, each with its type', async () => {
  const { get, post, metrics } = await start({ token: 's3cret', file: {}, sinks: [keeper()] });
  const body = lines([0, 1], { message: '語' });
  for (const [text, headers] of [[body, TOKEN], [body, TOKEN], [body], ['x', TOKEN]]) await post(text, headers);
  expect(await metrics()).toMatchObject({
    ...{ records_total: 2, bytes_total: Buffer.byteLength(body), repeats_total: 2, senders: 1, held_bytes: 0 },
    ...{ 'refusals_total{status="400"}': 1, 'refusals_total{status="401"}': 1, 'refusals_total{status="503"}': 0 },
    ...{ 'destination_up{destination="file"}': 1, 'destination_up{destination="sink-0"}': 1 },
  });
  expect((await get('metrics', TOKEN)).text).toMatch(
    /^(# HELP (\w+) .+\n# TYPE \2 (counter|gauge)\n(\2(\{\w+="[\w-]+"\})? \d+\n)+)+$/,
  );
});

test('a relay is unhealthy while its backend is away, and recovers with no sender to try it', async () => {
  const backend = await startReceiver(() => 502);
  const { get, post, metrics, collector } = await start({ relay: { url: backend.url } });
  const clock = vi.spyOn(performance, 'now').mockReturnValue(1000);
  onTestFinished(() => clock.mockRestore());
  expect([(await get('healthz')).status, (await post(lines([0]))).status]).toEqual([200, 503]);
  for (let asked = 0; asked < 5; asked++) expect((await get('healthz')).status).toBe(503);
  await expect.poll(metrics).toMatchObject({
    'destination_up{destination="relay"}': 0,
    'destination_failures_total{destination="relay"}': 2,
  });
  expect([backend.requests.length, collector.stats().refusals]).toEqual([2, 1]);
  backend.answer = () => 200;
  clock.mockReturnValue(4000);
  await expect.poll(async () => (await get('healthz')).status).toBe(200);
  expect([backend.records(), await metrics()]).toMatchObject([[{ logger: 'hindlog.http' }], { records_total: 0 }]);
});

test('a backend that refuses a record is healthy, and the record is counted', async () => {
  const backend = await startReceiver(({ text }) => (text.includes('m1') ? 400 : 200));
  const { get, post, metrics } = await start({ relay: { url: backend.url } });
  expect([(await post(lines([0, 1]))).status, (await get('healthz')).status]).toEqual([422, 200]);
  expect(await metrics()).toMatchObject({ 'destination_refused_records_total{destination="relay"}': 1 });
});

testIf(existsSync('/dev/full'), 'there is no /dev/full')('a full disk is unhealthy', async () => {
  const { get, post } = await start({ file: { path: '/dev/full' } });
  await post(lines([0]));
  expect(await get('healthz')).toMatchObject({ status: 503, text: 'The records cannot be stored now.\n' });
});
