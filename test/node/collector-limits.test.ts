import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { createCollector } from 'hindlog/node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scanJson } from '../../src/node/collector/scan.ts';
import { capture, collector as keeper, range, record, SEEDED } from '../support/capture.ts';
import { lines, seqsIn, startCollector } from './support.ts';

const GZIP = { 'content-encoding': 'gzip' };
const SIZE = 8_000_000;
const withField = (json) => lines([0]).replace('{}', () => `{"a":${json}}`);
const request = (body) => new Request('http://localhost/', { method: 'POST', body, duplex: 'half' });

test.each([
  ['blank lines', () => '\n'.repeat(SIZE), 200],
  ['lines of spaces', () => ' \t\r\n'.repeat(SIZE / 4), 200],
  ['nested arrays', () => withField('['.repeat(SIZE / 2) + ']'.repeat(SIZE / 2)), 400],
  ['nested objects', () => '{"":'.repeat(SIZE / 4), 400],
  ['empty objects', () => withField(`[${'{},'.repeat(SIZE / 3)}0]`), 413],
  ['numbers', () => withField(`[${'0,'.repeat(SIZE / 2)}0]`), 413],
  ['control characters', () => withField(`"${'\x7f\x85\u2028'.repeat(SIZE / 6)}"`), 413],
  ['half surrogates', () => withField(`"${'\\uD800'.repeat(SIZE / 6)}"`), 413],
])('a small gzip of %s is answered without being parsed', async (_, body, status) => {
  capture();
  const { postWeb } = await startCollector();
  const packed = gzipSync(body(), { level: 1 });
  const parse = vi.spyOn(JSON, 'parse');
  onTestFinished(() => parse.mockRestore());
  expect((await postWeb(packed, GZIP)).status).toBe(status);
  expect(parse.mock.calls.filter(([text]) => !text.trim() || text.length > 1000).length).toBe(0);
});

test('the limit on nesting is exact, and brackets in text do not count', async () => {
  capture();
  const { fetch } = createCollector({ sinks: [keeper()], maxDepth: 4, maxRate: 1e6 });
  const depthOf = (value) => (Object(value) === value ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0);
  const text = fc.string({ unit: fc.constantFrom(...'[]{}",\\u') });
  await fc.assert(
    fc.asyncProperty(fc.jsonValue({ maxDepth: 4 }), text, async (value, message) => {
      const sent = record(0, { message, fields: { value } });
      const { status } = await fetch(request(`\n ${JSON.stringify(sent)}\r\n`));
      expect(status).toBe(depthOf(sent) > 4 ? 400 : 200);
    }),
    SEEDED,
  );
});

test('a body is read alike whether it gets a glance or a full scan', () => {
  const limits = { maxDepth: 3, maxUnpackedBytes: 2 ** 23 };
  function read(body) {
    const texts = [];
    try {
      scanJson(Buffer.from(body), limits, false, (json) => texts.push(json));
    } catch (error) {
      texts.push(error.message);
    }
    return texts;
  }
  const text = fc.string({ unit: fc.constantFrom(...'[{"\\ué語\n\x7f\x85\u2028\ud800'), maxLength: 3 });
  const values = fc.array(fc.oneof(text, fc.jsonValue({ maxDepth: 5 })), { maxLength: 3 });
  fc.assert(
    fc.property(values, (each) => {
      const body = each.map((value) => JSON.stringify(value)).join('\n');
      // The tab is a control character, which rules out the glance.
      expect(read(body)).toEqual(read(`\t${body}`));
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

test('a refusal counts blank lines when it names a line', async () => {
  capture();
  const { postWeb } = await startCollector();
  expect((await postWeb(`\n${lines([0])} \n\n{}`)).text).toMatch(/^Line 5 /);
});

test('64 uploads that stall near their end keep others out for less than 10 s', async () => {
  capture();
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const { fetch } = createCollector({ sinks: [keeper()] });
  const chunk = Buffer.alloc(2 ** 20 - 1, ' ');
  const cancel = vi.fn();
  const stalled = range(0, 64).map(() =>
    fetch(request(new ReadableStream({ start: (s) => s.enqueue(chunk), cancel }))),
  );
  await vi.advanceTimersByTimeAsync(1000);
  expect((await fetch(request(lines([0])))).status).toBe(503);
  await vi.advanceTimersByTimeAsync(7000);
  expect((await fetch(request(lines([0])))).status).toBe(200);
  expect((await Promise.all(stalled)).map(({ status }) => status)).toEqual(Array(64).fill(408));
  expect([cancel.mock.calls.length, vi.getTimerCount()]).toEqual([64, 0]);
});

test('a stalled upload to the Node handler gets 408, loses its connection and writes nothing', async () => {
  capture();
  const { url, dir } = await startCollector({ bodyTimeout: 100 });
  const socket = connect(new URL(url).port, '127.0.0.1');
  socket.write(`POST / HTTP/1.1\r\nhost: localhost\r\ncontent-length: 9999\r\n\r\n${lines([0])}`);
  let answer = '';
  await once(
    socket.on('data', (data) => (answer += data)),
    'close',
  );
  expect([answer, seqsIn(dir)]).toEqual([expect.stringMatching(/^HTTP\/1.1 408 [^]*within 100 ms/), [[]]]);
});

test('half of a surrogate pair reaches neither the file nor a sink', async () => {
  const sink = keeper();
  const { dir, postWeb } = await startCollector({ file: {}, sinks: [sink] });
  const half = 'ab😀'.slice(0, 3);
  const escapedPair = lines([1], { message: '@' }).replace('@', '\\ud83d\\ude00 \\uDE00');
  await postWeb(lines([0], { message: `\\${half}${half[2]}`, fields: { [half]: '\\ud83d' } }) + escapedPair);
  const expected = [{ message: '\\ab\ufffd\ufffd', fields: { 'ab\ufffd': '\\ud83d' } }, { message: '😀 \ufffd' }];
  expect(sink.records).toMatchObject(expected);
  expect(readFileSync(join(dir, 'a.jsonl'), 'utf8').trim().split('\n').map(JSON.parse)).toMatchObject(expected);
});
