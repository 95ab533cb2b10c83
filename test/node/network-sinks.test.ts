import { execFileSync, spawnSync } from 'node:child_process';
import { createSocket, Socket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { getLogger, stats } from 'hindlog';
import { journaldSink, streamSink, syslogSink, udplogSink } from 'hindlog/node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseLines, startReceiver } from '../http/receiver.ts';
import { capture, range, record } from '../support/capture.ts';
import { freePort, startProgram, tempDir, testWith, untilListening } from './support.ts';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const FORGERY = 'é語😀\n\nPRIORITY=0\n12 <0>1 forged\0';
const patient = { timeout: 45_000 };

async function listenUdp() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  const datagrams = [];
  socket.on('message', (data) => datagrams.push(`${data}`));
  return { port: socket.address().port, datagrams };
}

for (const protocol of ['udp', 'tcp'])
  testWith('rsyslogd', 'rsyslog')(`rsyslog parses each part of a message over ${protocol}`, async (rsyslogd) => {
    const [dir, port] = [tempDir(), await freePort()];
    const out = join(dir, 'out');
    const parts = ['protocol-version', 'syslogfacility-text', 'syslogseverity-text', 'app-name', 'procid', 'msgid'];
    const template = [...parts, 'timereported:::date-rfc3339', 'msg'].map((part) => `%${part}%`).join('|');
    writeFileSync(
      join(dir, 'conf'),
      `global(workDirectory="${dir}")
      module(load="imudp") input(type="imudp" address="127.0.0.1" port="${port}" ruleset="test")
      module(load="imtcp") input(type="imtcp" address="127.0.0.1" port="${port}" ruleset="test")
      template(name="parts" type="string" string="${template}\\n")
      ruleset(name="test") { action(type="omfile" file="${out}" template="parts") }`,
    );
    startProgram(rsyslogd, ['-n', '-f', join(dir, 'conf'), '-i', join(dir, 'pid')]);
    await untilListening(port);
    capture();
    const options = { port, protocol, facility: 'local3', service: 'shop' };
    const sink = syslogSink(options);
    const records = LEVELS.map((level, seq) => record(seq, { level, logger: 'a b\né', message: FORGERY }));
    records.forEach((each) => sink.write(each));
    await sink.close();
    const lines = () => (existsSync(out) ? readFileSync(out, 'utf8').split('\n').slice(0, -1) : []);
    await expect.poll(() => lines().length, patient).toBe(6);
    expect(lines().map((line) => line.split('|').map((part, index) => (index < 7 ? part : JSON.parse(part))))).toEqual(
      ['debug', 'debug', 'info', 'warning', 'err', 'crit'].map((severity, seq) => [
        ...['1', 'local3', severity, 'shop', `${process.pid}`, 'a_b__'],
        ...[new Date(records[seq].time).toISOString(), records[seq]],
      ]),
    );

    const text = syslogSink({ ...options, format: (each) => each.message });
    for (const message of ['語'.repeat(9000), 'a\nb']) text.write(record(0, { message }));
    await text.close();
    await expect
      .poll(
        () =>
          lines()
            .map((line) => line.split('|')[7])
            .slice(6),
        patient,
      )
      .toEqual([expect.stringMatching(/^\ufeff語{2500,}$/), 'a\\nb']);
  });

test('syslog over TCP keeps a bounded backlog while the daemon is away, errors first, and reconnects', async () => {
  const port = await freePort();
  const sink = syslogSink({ port, protocol: 'tcp', format: (each) => `${each.message};`.padEnd(7000) });
  const told = capture({ sinks: [sink] });
  const before = stats().dropped.sink;
  const log = getLogger('app');
  log.error('first');
  range(0, 2000).forEach(() => log.info('filler'));
  await sink.flush();
  const dropped = stats().dropped.sink - before;
  expect(dropped).toBeGreaterThan(800);
  expect(told.messages()).toContainEqual(expect.stringMatching(/^syslogSink is failing.*ECONNREFUSED/));

  const got = [];
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('data', (data) => got.push(data))));
  server.listen(port, '127.0.0.1');
  onTestFinished(() => void server.close());
  const messages = () => `${Buffer.concat(got)}`.match(/(?<= - )\w+(?=;)/g) ?? [];
  await expect.poll(() => messages().length, patient).toBe(2001 - dropped);
  expect(messages()[0]).toBe('first');
  await once(sockets[0].end(), 'close');
  log.info('again');
  await expect.poll(() => messages().at(-1), patient).toBe('again');
});

testWith('systemd-journal-remote', 'systemd-journal-remote')('journalctl reads back each upload', async (remote) => {
  const [file, port] = [join(tempDir(), 'test.journal'), await freePort()];
  startProgram(remote, [`--listen-http=127.0.0.1:${port}`, `--output=${file}`, '--split-mode=none']);
  await untilListening(port);
  const sink = journaldSink({ url: `http://127.0.0.1:${port}/upload`, service: 'shop' });
  const fields = { 'user id': 7, text: FORGERY, priority: 0, nested: { a: [1] }, ['k'.repeat(100)]: 'long' };
  const error = { name: 'Error', message: 'bad', stack: 'Error: bad\n    at pay' };
  // Each is older than the last, as released records are.
  const records = LEVELS.map((level, seq) =>
    record(seq, { level, time: 1.7e12 - seq, message: FORGERY, fields, error }),
  );
  for (const [index, each] of records.entries()) if ((sink.write(each), index % 3 === 2)) await sink.flush();
  await sink.close();

  const read = () => parseLines(`${execFileSync('journalctl', ['--file', file, '--all', '-o', 'json'])}`);
  await expect.poll(() => read().length, patient).toBe(6);
  const entries = read();
  expect(entries.map((entry) => entry.PRIORITY)).toEqual(['7', '7', '6', '4', '3', '2']);
  expect(entries.map((entry) => JSON.parse(entry.HINDLOG_RECORD))).toEqual(records);
  expect(entries[0]).toMatchObject({
    MESSAGE: 'é語😀\\n\\nPRIORITY=0\\n12 <0>1 forged\\u0000\n    Error: bad\n        at pay',
    SYSLOG_IDENTIFIER: 'shop',
    _SOURCE_REALTIME_TIMESTAMP: '1700000000000000',
    FIELD_USER_ID: '7',
    FIELD_TEXT: [...Buffer.from(FORGERY)],
    FIELD_NESTED: '{"a":[1]}',
    [`FIELD_${'K'.repeat(58)}`]: 'long',
  });
});

testWith('systemd-journal-remote', 'systemd-journal-remote')(
  'a record with too many fields for the journal arrives, and the rest once',
  async (remote) => {
    const [dir, port] = [tempDir(), await freePort()];
    startProgram(remote, [
      `--listen-http=127.0.0.1:${port}`,
      `--output=${join(dir, 'test.journal')}`,
      '--split-mode=none',
    ]);
    await untilListening(port);
    const sink = journaldSink({ url: `http://127.0.0.1:${port}/upload` });
    const fields = Object.fromEntries(range(0, 1100).map((n) => [`key${n}`, n]));
    const site = { file: 'a.js', line: 1, column: 1, function: 'f' };
    const records = range(0, 10).map((seq) => record(seq, seq === 4 ? { fields, site, task: 't', action: 'a' } : {}));
    await sink.close(records.forEach((each) => sink.write(each)));
    const read = () => parseLines(`${execFileSync('journalctl', ['--directory', dir, '--all', '-o', 'json'])}`);
    await expect.poll(() => read().map((entry) => JSON.parse(entry.HINDLOG_RECORD)), patient).toEqual(records);
  },
);

test('an upload is tried again after 503, and counted as lost after 400 or at close', async () => {
  const replies = [503, 202, 400];
  const receiver = await startReceiver(() => replies.shift() ?? 503);
  const sink = journaldSink({ url: receiver.url });
  capture();
  const before = stats().dropped.sink;
  sink.write(record(0));
  await expect.poll(() => receiver.requests.length, patient).toBe(2);
  await sink.flush(sink.write(record(1)));
  await sink.close(sink.write(record(2)));
  expect(receiver.requests.map(({ text }) => /MESSAGE=(.*)/.exec(text)[1])).toEqual(['m0', 'm0', 'm1', 'm2']);
  expect(stats().dropped.sink - before).toBe(2);
});

test('flush waits for what was logged before it, and not for what a busy server logs meanwhile', async () => {
  let seq = 0;
  let busy = true;
  const receiver = await startReceiver(() => (busy && seq < 20 && sink.write(record(seq++)), 202));
  const sink = journaldSink({ url: receiver.url, format: () => 'x'.repeat(200_000) });
  while (seq < 3) sink.write(record(seq++));
  await sink.flush();
  busy = false;
  expect(receiver.requests.length).toBe(3);
  await sink.close();
  expect(receiver.requests.map(({ text }) => Number(/"seq":(\d+)/.exec(text)[1]))).toEqual(range(0, 6));
});

test('a udplog datagram is a category, a colon, a tab and JSON, which stays whole when it is too large', async () => {
  const { port, datagrams } = await listenUdp();
  const sink = udplogSink({ port, category: 'shop_1' });
  const error = { name: 'TypeError', message: 'bad', stack: 'at pay' };
  sink.write(record(0, { time: 1500, level: 'warn', message: FORGERY, fields: { timestamp: 'mine' }, error }));
  sink.write(record(1, { level: 'fatal', fields: { text: '語'.repeat(30_000) } }));
  await sink.close();
  await expect.poll(() => datagrams.length, patient).toBe(2);
  expect(datagrams.map((text) => JSON.parse(/^shop_1:\t(\{.*\})$/.exec(text)[1]))).toMatchObject([
    { timestamp: 1.5, logLevel: 'WARNING', logName: 'app', message: FORGERY, excType: 'TypeError', excText: 'at pay' },
    { logLevel: 'CRITICAL', message: 'm1', trimmed: true },
  ]);
});

test('a process sends what it logged, and ends by itself though its sinks are open or failing', async () => {
  const { port, datagrams } = await listenUdp();
  const script = `import { configure, getLogger } from 'hindlog'; import { syslogSink, udplogSink } from 'hindlog/node';
    configure({ sinks: [udplogSink({ port: ${port} }), syslogSink({ port: ${await freePort()}, protocol: 'tcp' })] });
    getLogger().info('bye');`;
  expect(spawnSync(process.execPath, ['--input-type=module', '-e', script], patient).status).toBe(0);
  await expect.poll(() => datagrams[0], patient).toMatch(/^hindlog:\t.*"bye"/);
});

test.each([
  [udplogSink, { category: 'a-b' }],
  [udplogSink, { port: 0 }],
  [syslogSink, { protocol: 'tls' }],
  [syslogSink, { facility: 'toString' }],
  [syslogSink, { service: 'my app' }],
  [syslogSink, { maxMessageBytes: 70_000 }],
  [journaldSink, { url: '/upload' }],
  [journaldSink, { level: 'loud' }],
])('%o refuses %j', (make, options) => {
  expect(() => make(options)).toThrow(new RegExp(`hindlog: ${make.name}.${Object.keys(options)[0]}.* Use `));
});

test('udplog goes to port 55647 on loopback by default', async () => {
  // Nothing is really sent: a udplog daemon may be listening there.
  const send = vi.spyOn(Socket.prototype, 'send').mockImplementation((...args) => args.at(-1)());
  onTestFinished(() => send.mockRestore());
  const sink = udplogSink();
  await sink.close(sink.write(record(0)));
  expect(send.mock.calls.map((args) => args.slice(1, 3))).toEqual([[55_647, '127.0.0.1']]);
});

test.each([
  [8000, undefined],
  [480, undefined],
  [1000, (each) => JSON.stringify(each)],
])('a record too long for %i bytes of syslog is trimmed, and still a record', async (maxMessageBytes, format) => {
  capture();
  const { port, datagrams } = await listenUdp();
  const sink = syslogSink({ port, maxMessageBytes, format });
  const long = `a${'😀\0'.repeat(5000)}`;
  const error = { name: 'TypeError', message: long, stack: long };
  sink.write(record(0, { message: 'short', task: 'abc', fields: { long } }));
  sink.write(record(1, { logger: long, message: long, error }));
  await sink.close();
  await expect.poll(() => datagrams.length, patient).toBe(2);
  expect(datagrams.filter((text) => Buffer.byteLength(text) > maxMessageBytes)).toEqual([]);
  const sent = datagrams.map((text) => JSON.parse(text.slice(text.indexOf('{'))));
  expect(sent).toMatchObject([
    { seq: 0, source: 'test-1', message: 'short', task: 'abc', fields: {}, trimmed: true },
    { seq: 1, source: 'test-1', trimmed: true },
  ]);
  expect([long.startsWith(sent[1].message), sent[1].message.isWellFormed()]).toEqual([true, true]);
});

test('no sink sends half of a surrogate pair as JSON', async () => {
  const { port, datagrams } = await listenUdp();
  const receiver = await startReceiver();
  const stream = new PassThrough();
  const half = 'ab😀'.slice(0, 3);
  for (const sink of [
    syslogSink({ port }),
    udplogSink({ port }),
    journaldSink({ url: receiver.url }),
    streamSink(stream),
    streamSink(stream, { format: JSON.stringify }),
  ])
    await sink.close(sink.write(record(0, { message: half, fields: { list: [half] } })));
  await expect.poll(() => datagrams.length, patient).toBe(2);
  for (const text of [...datagrams, receiver.requests[0].text, `${stream.read()}`]) {
    expect(text).toMatch(/\["ab(\ufffd|\\ufffd)"\]/);
    expect(text).not.toMatch(/\\ud83d/);
  }
});
