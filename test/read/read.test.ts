import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { LogFileError, readLog } from 'hindlog/tree';
import { expect, test } from 'vitest';
import { range, record, SEEDED } from '../support/capture.ts';
import { eliotTask, ndjson, read } from '../tree/support.ts';

const records = [record(1, { message: 'żółć 日本語 🙂 "}{\\' }), record(2, { fields: { list: [{}, ']'] } }), record(3)];
const text = ndjson(records);
const utf16 = (string) => Buffer.from(string, 'utf16le');

const FORMS = {
  plain: text,
  'a byte-order mark': `\ufeff${text}`,
  'files with marks, joined': records.map((each) => `\ufeff${ndjson([each])}`).join(''),
  'UTF-16LE': utf16(`\ufeff${text}`),
  'UTF-16BE': utf16(`\ufeff${text}`).swap16(),
  'UTF-16LE without a mark': utf16(text),
  'UTF-16BE without a mark': utf16(text).swap16(),
  CRLF: text.replaceAll('\n', '\r\n'),
  CR: text.replaceAll('\n', '\r'),
  'blank lines': `\n \n${text.replaceAll('\n', '\n\t\n')}`,
  'no final newline': text.trimEnd(),
  gzip: gzipSync(text),
  'gzip files, joined': Buffer.concat(records.map((each) => gzipSync(ndjson([each])))),
  'an array': JSON.stringify(records),
  'an indented array in UTF-16 with CRLF, gzipped': gzipSync(
    utf16(`\ufeff${JSON.stringify(records, null, 2).replaceAll('\n', '\r\n')}`),
  ),
  'indented objects': records.map((each) => JSON.stringify(each, null, 2)).join('\n'),
};

test.each(Object.keys(FORMS))('reads %s, however the bytes are cut up', async (form) => {
  for (const size of [1, 3, 64, Infinity])
    expect(await read(FORMS[form], { size })).toEqual({ entries: records, problems: [] });
});

test('any text survives any cutting, in lines and in an array', async () => {
  const cases = [
    fc.array(fc.string({ unit: 'binary' }), { minLength: 1 }),
    fc.integer({ min: 1, max: 50 }),
    fc.boolean(),
  ];
  const property = fc.asyncProperty(...cases, async (messages, size, asArray) => {
    const entries = messages.map((message, seq) => record(seq, { message }));
    expect(await read(asArray ? JSON.stringify(entries) : ndjson(entries), { size })).toEqual({
      entries,
      problems: [],
    });
  });
  await fc.assert(property, { ...SEEDED, numRuns: 60 });
});

test('skips other lines and a cut last line, naming each', async () => {
  const [one, two, three] = text.split('\n');
  expect(await read(['[INFO] up', one, '', '{"other":1}', two, three.slice(0, 30)].join('\r\n'), { size: 7 })).toEqual({
    entries: records.slice(0, 2),
    problems: [
      'a.log:1: skipped: the line is not JSON',
      'a.log:4: skipped: the line is JSON, but no hindlog record or Eliot message',
      'a.log:6: skipped: the line is cut short',
    ],
  });
});

test('finds an indented array after other lines, and still reads by lines after a dump of settings', async () => {
  const fenced = `Here is the log:\n\n[see below]\n${JSON.stringify(records, null, 1)}\nthanks`;
  const dumped = `settings:\n{\n "a": 1\n}\n{"time":1,\n${text}`;
  for (const size of [1, 5, Infinity]) {
    const [first, second] = [await read(fenced, { size }), await read(dumped, { size })];
    expect([first.entries, second.entries]).toEqual([records, records]);
    expect(first.problems).toEqual(
      [1, 3, fenced.split('\n').length].map((line) => `a.log:${line}: skipped: the line is not JSON`),
    );
  }
});

test.each([
  [1_790_000_000.5, 'seconds'],
  [1_790_000_000_000_000, 'microseconds'],
])('says once that a time of %d seems to be in %s', async (time, unit) => {
  const entries = [record(1, { time: 0 }), record(2, { time }), record(3, { time })];
  expect(await read(ndjson(entries))).toEqual({
    entries,
    problems: [expect.stringContaining(`a.log:2: suspect: the line has a "time" that seems to be in ${unit}.`)],
  });
});

test('the limit on unpacking holds for joined gzip files together, and a cut last one is told of', async () => {
  const joined = Buffer.concat([gzipSync(text), gzipSync(''), gzipSync(text)]);
  const limited = await read(joined, { maxUnpackedBytes: Buffer.byteLength(text) + 1 });
  expect([limited.entries, limited.error.message]).toEqual([records, expect.stringContaining('unpacks to more')]);
  const cut = await read(joined.subarray(0, -40));
  expect([cut.entries.slice(0, 3), cut.error.message]).toEqual([records, expect.stringContaining('cut or damaged')]);
});

test('names the key that spoils an entry', async () => {
  const spoiled = [record(1, { level: 'LOUD' }), record(2, { duration: '5' }), { task_uuid: 'u', task_level: [1] }];
  expect((await read(ndjson(spoiled) + text)).problems).toEqual([
    'a.log:1: skipped: the line looks like a record, but its "level" is not valid',
    'a.log:2: skipped: the line looks like a record, but its "duration" is not valid',
    'a.log:3: skipped: the line looks like an Eliot message, but its "timestamp" is missing',
  ]);
});

test('keeps the whole elements of an array that is cut', async () => {
  const { entries, problems } = await read(`[\n${text.replaceAll('\n', ',\n').slice(0, -20)}`);
  expect([entries, problems]).toEqual([records.slice(0, 2), ['a.log:4: skipped: the line is cut short']]);
});

test('keeps what a cut gzip file holds, and then says that it is cut', async () => {
  const many = range(0, 3000).map((seq) => record(seq));
  const packed = gzipSync(ndjson(many));
  const { entries, error } = await read(packed.subarray(0, packed.length - 200));
  expect(error.message).toMatch(/^a\.log: the gzip data is cut or damaged/);
  expect(entries.length).toBeGreaterThan(2000);
  expect(entries).toEqual(many.slice(0, entries.length));
});

test('gzip data that was changed is told of, by its checksum', async () => {
  const stored = gzipSync(text, { level: 0 });
  stored[stored.indexOf('info')] ^= 1;
  expect((await read(stored)).error.message).toMatch(/^a\.log: the gzip data is cut or damaged/);
});

test('says which lines had bytes that are not UTF-8', async () => {
  const { entries, problems } = await read(Buffer.from(ndjson([record(1), record(2, { message: 'café' })]), 'latin1'));
  expect(entries[1].message).toBe('caf\ufffd');
  expect(problems).toEqual(['a.log:2: altered: the line has bytes that are not UTF-8, shown as \ufffd']);
});

test.each([
  ['name,age\nx,1\n', 'a.log is not a hindlog or Eliot log: line 1 is not JSON.'],
  ['{\n  "name": "pkg"\n}', 'a.log is not a hindlog or Eliot log: line 1 is JSON, but no hindlog'],
  [Buffer.from([0x89, 0x50, 0x4e, 0x47, 13, 10, 0, 0xff]), 'is not a hindlog or Eliot log'],
  ['PK\x03\x04...', 'a.log is a zip archive'],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), 'a.log is UTF-32'],
])('a file that is no log gets one message: %#', async (bytes, message) => {
  const { error, problems } = await read(bytes);
  expect(error).toBeInstanceOf(LogFileError);
  expect([error.message, problems]).toEqual([expect.stringContaining(message), []]);
});

test.each(['', '\n', '[]'])('%j is an empty log', async (bytes) => {
  expect(await read(bytes)).toEqual({ entries: [], problems: [] });
});

test('refuses lines past the limits, and reads on', async () => {
  const deep = JSON.stringify(record(9, { fields: { a: 0 } })).replace(
    '"a":0',
    `"a":${'['.repeat(1e5)}${']'.repeat(1e5)}`,
  );
  const deepAction = JSON.stringify({ ...eliotTask()[0], task_level: Array(201).fill(1) });
  expect(await read(`${'x'.repeat(16_000_001)}\n${deep}\n${deepAction}\n${text}`)).toEqual({
    entries: records,
    problems: [
      'a.log:1: refused: the line is longer than the limit of 16000000 characters',
      'a.log:2: refused: the line nests deeper than the limit of 200 levels',
      'a.log:3: refused: the line nests actions deeper than the limit of 200',
    ],
  });
});

test('stops unpacking at the limit', async () => {
  const { entries, error } = await read(gzipSync(text.repeat(5000)), { maxUnpackedBytes: 100_000 });
  expect(error.message).toMatch(/unpacks to more than the limit of 100000 bytes/);
  expect(ndjson(entries).length).toBeLessThan(100_000);
});

test('takes a File or a stream, and refuses bad arguments at once', async () => {
  for (const source of [new File([text], 'a.log'), new Blob([text]).stream()])
    expect((await readLog(source).next()).value).toEqual(records);
  expect(() => readLog('a.log')).toThrow(/source of readLog cannot be "a.log". Use a Blob/);
  expect(() => readLog(new Blob([]), { maxUnpackedBytes: 0 })).toThrow(/readLog.maxUnpackedBytes/);
  expect(() => readLog(new Blob([]), { onSkip() {} })).toThrow(/"onSkip"/);
});
