// Each format is read from what its real writer wrote.

import { Writable } from 'node:stream';
import fc from 'fast-check';
import pino from 'pino';
import { expect, test } from 'vitest';
import winston from 'winston';
import { bulk } from '../../src/http/bulk.ts';
import { otlpLogs, otlpSpans } from '../../src/http/otlp/otlp.ts';
import { record, SEEDED } from '../support/capture.ts';
import { failedJob, format, ndjson, read, stackOf, T0, TASK } from '../tree/support.ts';

const cause = { name: 'TypeError', message: 'bad', stack: stackOf('TypeError: bad') };
const errors = [
  { name: 'Error', message: 'a\nCaused by: b', stack: stackOf('Error: a\nCaused by: b'), cause, code: 7 },
  { name: 'AggregateError', message: '', stack: 'pay@http://127.0.0.1/app.js:1:11', errors: [cause, 5] },
  { name: 'NonError', message: 'no stack', cause: 'offline' },
];
const records = [
  ...failedJob(),
  ...errors.map((error, seq) => record(seq, { time: T0, level: 'error', error })),
  record(5, {
    time: T0,
    level: 'fatal',
    template: 'm{n}',
    fields: { n: 5, release: '2.1.0', deep: { list: [1.5, null, true, '', {}, []] } },
    page: { url: 'http://127.0.0.1/cart', userAgent: 'Firefox/140.0', online: true },
    site: { file: 'a.js', line: 1, column: 2, function: 'pay' },
    notes: [{ elapsed: 1.5, message: 'half', fields: { done: 0.5 } }],
    repeats: 3,
    status: 'failed',
    cancelled: true,
  }),
];

const WRITERS = { _bulk: bulk, OTLP: otlpLogs('shop') };

test.each(Object.keys(WRITERS))('our %s reads back as the records that were sent', async (name) => {
  const { encode } = WRITERS[name];
  expect(await read(`${encode(records.slice(0, 4))}\n${encode(records.slice(4))}`)).toStrictEqual({
    entries: records,
    problems: [],
  });
  const property = fc.asyncProperty(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })), async (fields) => {
    const sent = JSON.parse(JSON.stringify([record(1, { fields })]));
    expect((await read(encode(sent))).entries).toEqual(sent);
  });
  await fc.assert(property, { ...SEEDED, numRuns: 100 });
});

test('the hits of an Elasticsearch search are read', async () => {
  const documents = WRITERS._bulk
    .encode(records)
    .trim()
    .split('\n')
    .filter((_, at) => at % 2);
  const hits = documents.map((each) => ({ _index: 'logs', _source: JSON.parse(each) }));
  expect(await read(JSON.stringify({ took: 1, hits: { hits } }, null, 2))).toEqual({ entries: records, problems: [] });
});

test('our spans read back as the last records of their actions', async () => {
  const ends = failedJob().filter(({ duration }) => duration);
  expect(await read(otlpSpans().encode(ends))).toEqual({ entries: ends, problems: [] });
});

test("others' OTLP is read, and a body that is one of our lines is that record", async () => {
  const logRecords = [
    { timeUnixNano: `${T0}000000`, severityNumber: 14, body: { stringValue: 'slow' }, traceId: TASK },
    { body: { stringValue: JSON.stringify(records[0]) } },
    { timeUnixNano: 'soon' },
  ];
  const { entries, problems } = await read(
    JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords: logRecords.slice(0, 2) }] }] }),
  );
  expect([entries, problems]).toMatchObject([
    [{ time: T0, level: 'warn', message: 'slow', task: TASK }, records[0]],
    [],
  ]);
  const damaged = await read(JSON.stringify({ resourceLogs: [{ scopeLogs: [{ logRecords }] }] }));
  expect(damaged.error.message).toContain('looks like OTLP, but is damaged');
});

function written(write) {
  let text = '';
  write(new Writable({ write: (chunk, _, done) => ((text += chunk), done()) }));
  return text;
}
const withWinston = (formats, write) =>
  written((stream) =>
    write(
      winston.createLogger({
        level: 'silly',
        format: winston.format.combine(...formats, winston.format.json()),
        transports: [new winston.transports.Stream({ stream })],
      }),
    ),
  );
const declined = { name: 'RangeError', message: 'declined', stack: expect.stringContaining('formats.test.ts') };

test.each([
  {},
  { timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
  { messageKey: 'message', errorKey: 'error', serializers: { error: pino.stdSerializers.err } },
])("reads pino's lines: %#", async (options) => {
  const before = Date.now();
  const text = written((stream) => {
    const log = pino({ ...options, name: 'api' }, stream);
    log.info({ user: 7, job: { level: 'info', message: 'a field', timestamp: 1 } }, 'ready');
    log.error(new RangeError('declined'), 'pay failed');
    log.warn({ trace_id: TASK });
  });
  const { entries, problems } = await read(text);
  expect([entries, problems]).toMatchObject([
    [
      { level: 'info', logger: 'api', message: 'ready', fields: { user: 7, job: { message: 'a field' } } },
      { level: 'error', message: 'pay failed', error: declined },
      { level: 'warn', message: '', task: TASK },
    ],
    [],
  ]);
  expect(entries[0].time).toBeGreaterThanOrEqual(before);
  expect(entries[1].fields).toEqual({});
});

test("reads winston's lines", async () => {
  const { errors, timestamp, colorize } = winston.format;
  const text = withWinston([errors({ stack: true }), timestamp(), colorize()], (log) => {
    log.verbose('ready', { user: 7 });
    log.error(new RangeError('declined'));
  });
  expect(await read(text)).toMatchObject({
    entries: [
      { level: 'debug', message: 'ready', fields: { user: 7 } },
      { level: 'error', message: 'declined', error: declined },
    ],
    problems: [],
  });
});

test.each([
  [undefined, 'it has no time'],
  ['DD/MM/YYYY HH:mm', 'its time is neither ISO 8601 nor milliseconds'],
  ['YYYY-MM-DD HH:mm:ss', 'suspect: the line has a time with no zone'],
])("winston's time as %s is not guessed at in silence", async (format, message) => {
  const { error, problems } = await read(
    withWinston(format ? [winston.format.timestamp({ format })] : [], (log) => log.info('a')),
  );
  expect(error?.message ?? problems[0]).toContain(message);
});

test("a server's lines of one millisecond all stay, in any file, and a file read twice counts once", async () => {
  const line = (message) => ({ level: 'info', message, timestamp: new Date(T0).toISOString() });
  const files = [['a', 'a', 'b'], ['c'], ['c']].map((messages) => read(ndjson(messages.map(line))));
  const entries = (await Promise.all(files)).flatMap((file) => file.entries);
  expect((await format(entries)).match(/\w$/gm).sort()).toEqual(['a', 'a', 'b', 'c']);
});

test("a server's line with the page's trace id is printed in that task", async () => {
  const line = { level: 50, time: T0 + 20, pid: 7, hostname: 'api', trace_id: TASK, msg: 'disk full' };
  expect(await format(ndjson([...failedJob(), line]))).toMatch(/── .* ERROR \[api:7-\w{8}\] disk full\n/);
});

test("a server's line that quotes JSON like a log's stays that line", async () => {
  const msg = 'got {"level":"high","message":"hello"}';
  expect(await read(ndjson([{ level: 30, time: T0, msg }]))).toMatchObject({
    entries: [{ message: msg }],
    problems: [],
  });
});
