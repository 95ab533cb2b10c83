import { gzipSync } from 'node:zlib';
import { memoryRing } from 'hindlog';
import { createCollector } from 'hindlog/node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createAddressReader } from '../../src/node/collector/address.ts';
import { shipFor } from '../http/receiver.ts';
import { capture, collector as keeper, range, record } from '../support/capture.ts';
import { lines, seqsIn, startCollector } from './support.ts';

/** A record of about 1,100 bytes. */
const large = (seq) => lines([seq], { message: '語'.repeat(330) });

function start(options) {
  const told = capture();
  const clock = vi.spyOn(performance, 'now').mockReturnValue(1000);
  onTestFinished(() => clock.mockRestore());
  const { fetch } = createCollector({ sinks: [{ write() {} }], ...options });
  const post = (hostname, body, headers) =>
    fetch(new Request('http://localhost/', { method: 'POST', body, headers }), { remoteAddr: { hostname } });
  async function statuses(...requests) {
    const all = [];
    for (const request of requests) all.push((await post(...request)).status);
    return all;
  }
  return { told, clock, fetch, post, statuses };
}

test('with the defaults, a flood of gzipped batches stops well short of what the files hold', async () => {
  const { post } = start();
  const message = 'x'.repeat(8_000_000);
  let stored = 0;
  while (stored < 100) {
    const body = gzipSync(lines([stored], { message }), { level: 1 });
    if (!(await post('10.0.0.1', body, { 'content-encoding': 'gzip' })).ok) break;
    stored++;
  }
  expect([stored, (await post('10.0.0.2', lines([500]))).status]).toEqual([34, 200]);
});

test('past its bytes a sender gets 429, until the time that it is told, and others do not', async () => {
  const { told, clock, post, statuses } = start({ maxSenderBytes: 2000 });
  expect(await statuses(['a', large(0)], ['a', large(1)], ['b', large(2)])).toEqual([200, 200, 200]);
  const refusal = await post('a', large(3));
  const wait = refusal.headers.get('retry-after') * 1000;
  expect([refusal.status, told.records]).toMatchObject([429, [{ fields: { status: 429, sender: 'a' } }]]);
  clock.mockReturnValue(wait - 1000);
  expect((await post('a', large(3))).status).toBe(429);
  clock.mockReturnValue(wait + 1001);
  expect((await post('a', large(3))).status).toBe(200);
});

test('requests that come side by side overdraw it by one at most', async () => {
  const { post } = start({ maxSenderBytes: 2000 });
  const answers = await Promise.all(range(0, 20).map((seq) => post('a', large(seq).replace('test-1', `page-${seq}`))));
  expect(answers.filter(({ ok }) => ok)).toHaveLength(2);
});

test('repeats are free, and so is an outage', async () => {
  const write = vi.fn(() => Promise.reject(new Error('away')));
  const { statuses } = start({ maxSenderBytes: 2000, sinks: [{ write }] });
  const again = Array(4).fill(['a', large(0)]);
  expect(await statuses(...again)).toEqual(Array(4).fill(503));
  write.mockImplementation(() => {});
  expect(await statuses(...again, ['a', large(1)])).toEqual(Array(5).fill(200));
});

test('a raised maxRate raises the default allowance with it', async () => {
  const { statuses } = start({ maxRate: 400 });
  const message = 'x'.repeat(8_000_000);
  const flood = range(0, 36).map((seq) => [
    'a',
    gzipSync(lines([seq], { message }), { level: 1 }),
    { 'content-encoding': 'gzip' },
  ]);
  expect(await statuses(...flood)).toEqual(Array(36).fill(200));
});

test('ship() keeps what is past the allowance', async () => {
  capture();
  const { url, dir } = await startCollector({ maxSenderBytes: 500 });
  const ring = memoryRing();
  const shipper = shipFor(ring, { url, maxBatchBytes: 600 });
  range(0, 20).forEach((seq) => ring.write(record(seq)));
  expect(await shipper.flush()).toBe(false);
  expect([shipper.stats(), seqsIn(dir)]).toMatchObject([{ sent: 5, pending: 15, refused: 0 }, [range(0, 5)]]);
});

test('a wrong token uses up nothing', async () => {
  const { statuses } = start({ token: 'right', maxRate: 1, maxSenderBytes: 1000 });
  const withToken = (token) => ['a', large(0), { authorization: `Bearer ${token}` }];
  expect(await statuses(...['wrong', 'wrong', 'right'].map(withToken))).toEqual([401, 401, 200]);
});

test('only so many senders are remembered, and not at the cost of one who keeps sending', async () => {
  const { fetch, post } = start({ maxSenderBytes: 1000, maxRate: 1000, sinks: [keeper()] });
  await post('flooder', large(0));
  for (const n of range(0, 10_500)) {
    await post(`host-${n}`, '');
    if (n % 1000 === 400) expect((await post('flooder', large(1))).status).toBe(429);
  }
  expect(await (await fetch(new Request('http://localhost/metrics'))).text()).toContain('hindlog_senders 10000\n');
});

test('behind a trusted proxy each sender has its own allowance, and nobody else can name one', async () => {
  const { statuses } = start({ maxRate: 1, trustedProxies: ['10.0.0.1'] });
  const from = (peer, sender) => [peer, '', { 'x-forwarded-for': sender }];
  expect(await statuses(...['192.0.2.1', '192.0.2.2', '192.0.2.1'].map((each) => from('10.0.0.1', each)))).toEqual([
    200, 200, 429,
  ]);
  expect(await statuses(...['192.0.2.3', '192.0.2.4'].map((each) => from('10.0.0.2', each)))).toEqual([200, 429]);
});

test.each([
  [[], '10.0.0.1', '192.0.2.1', '10.0.0.1'],
  [['10.0.0.1'], '10.0.0.1', undefined, '10.0.0.1'],
  [['10.0.0.1'], '10.0.0.1', '192.0.2.9, 192.0.2.1', '192.0.2.1'],
  [['10.0.0.0/8'], '::ffff:10.0.0.1', '192.0.2.9,192.0.2.1:5000, 10.2.3.4', '192.0.2.1'],
  [['10.0.0.0/8'], '10.0.0.1', '192.0.2.9, nonsense', '10.0.0.1'],
  [['::1'], '::1', '[2001:DB8:0:0:1::2]:443', '2001:db8:0:0::/64'],
  [['fd00::/8'], 'fd00::5%eth0', '2001:db8::9', '2001:db8:0:0::/64'],
  [[], '2001:db8:0:1:2:3:4:5', undefined, '2001:db8:0:1::/64'],
  [['10.0.0.1'], undefined, '192.0.2.1', 'unknown'],
  [['unknown'], undefined, '192.0.2.1', '192.0.2.1'],
  [['unknown'], '10.0.0.1', '192.0.2.1', '10.0.0.1'],
])('trusting %j, the peer %s with X-Forwarded-For %j is %s', (proxies, address, forwarded, sender) => {
  expect(createAddressReader(proxies)({ address, header: () => forwarded })).toBe(sender);
});

test.each(['proxy.example.com', '10.0.0.0/33', '10.0.0.0/', '*', 7])('refuses the proxy %j', (proxy) => {
  expect(() => createCollector({ trustedProxies: [proxy] })).toThrow(/trustedProxies\[0\] cannot be .* Use an IP/);
});
