// Logs as other tools hand them over.

import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { folderWith } from '../cli/support.ts';
import { record, SEEDED } from '../support/capture.ts';
import { eliotTask, format, ndjson, read } from '../tree/support.ts';

const records = [
  record(1, { message: 'żółć 🙂 "}{\\' }),
  record(2, { fields: { list: [{}, ']'], inner: { level: 'info', message: 'no line', timestamp: 5 } } }),
  record(3),
];
const json = (value) => JSON.stringify(value);
const lines = records.map(json);
const text = ndjson(records);
const indented = records.map((each) => JSON.stringify(each, null, 2)).join('\n');
const eachLine = (change, of = text) => `${of.trimEnd().split('\n').map(change).join('\n')}\n`;
const AT = '2026-01-02T03:04:05.123456789Z';
const docker = (log, stream = 'stdout') => json({ log, stream, time: AT });

const FORMS = {
  'docker compose': eachLine((line) => `web-1  | ${line}`),
  'docker compose, in colour': eachLine((line) => `\x1b[36mweb-1  | \x1b[0m${line}`),
  'kubectl --prefix --timestamps': eachLine((line) => `[pod/web-1/app] ${AT} ${line}`),
  "Kubernetes' files": eachLine((line) => `${AT} stdout F ${line}`),
  journalctl: `-- Boot 0123abcd --\n${eachLine((line) => `Jan 02 03:04:05 host node[812]: ${line}`)}`,
  'grep -n -C': eachLine((line, at) => `logs/a{1}.jsonl:${at + 9}:${line}\n--`),
  'grep --color': eachLine((line) => line.replace('level', '\x1b[01;31m\x1b[Klevel\x1b[m\x1b[K')),
  "logcli's labels": eachLine((line) => `${AT} {app="web"} ${line}`),
  'labels as JSON': eachLine((line) => `${AT}\t{"app":"web"}\t${line}`),
  'a suffix': eachLine((line) => `${line} app.js:12`),
  'commas between lines': eachLine((line) => `${line},`),
  'lines run together': lines.join(''),
  logfmt: eachLine((line) => `ts=${AT} msg=${json(line)} pod=web`),
  'CSV cells': eachLine((line) => `${AT},"${line.replaceAll('"', '""')}",web`),
  'JSON strings': eachLine(json),
  'a code fence': `\`\`\`json\n${text}\`\`\`\n`,
  'indented, in a code fence': `\`\`\`json\n${indented}\n\`\`\`\n`,
  'an indented array in a code fence': `\`\`\`\n${JSON.stringify(records, null, 2)}\n\`\`\``,
  'indented, from a web page': indented.replace(/^ +|(?<=":) /gm, (spaces) => '\u00a0'.repeat(spaces.length)),
  'indented and quoted': eachLine((line) => `> ${line}`, indented),
  'indented, from grep -n': eachLine((line, at) => `a.json:${at + 1}:${line}`, indented),
  'indented, from Docker': eachLine((line) => docker(`${line}\n`), indented),
  "Docker's files": eachLine((line) => docker(`${line}\n`)),
  "Docker's files, from grep": eachLine((line) => `a-json.log:${docker(`${line}\n`)}`),
  'journalctl -o json': eachLine((line) => json({ PRIORITY: '6', MESSAGE: line })),
  'journalctl -o json, as bytes': eachLine((line) => json({ MESSAGE: [...Buffer.from(`\x1b[0m${line}`)] })),
  'a wrapper with a level of its own': eachLine((message) => json({ level: 'info', message, timestamp: AT })),
  'a wrapper with a source and seq': eachLine((message) => json({ source: 'web', seq: 1, message })),
  'a wrapper in a wrapper': eachLine((line) => json({ event: { raw: docker(`web | ${line}\n`) } })),
  'Cloud Logging': JSON.stringify(
    records.map((jsonPayload) => ({ jsonPayload, severity: 'INFO' })),
    null,
    2,
  ),
  CloudWatch: JSON.stringify({ events: lines.map((message) => ({ timestamp: 1, message })) }, null, 4),
  Loki: json({ data: { result: [{ stream: { app: 'web' }, values: lines.map((line) => ['1767323045', line]) }] } }),
};

test.each(Object.keys(FORMS))('reads %s as the clean file', async (form) => {
  for (const size of [1, 50, Infinity])
    expect(await read(FORMS[form], { size })).toEqual({ entries: records, problems: [] });
});

test('any prefix and suffix without braces or quotes leave the records as they were', async () => {
  const around = fc.string({ maxLength: 30 }).map((each) => each.replace(/["{}]/g, ''));
  const property = fc.asyncProperty(around, around, async (prefix, suffix) => {
    expect((await read(eachLine((line) => prefix + line + suffix))).entries).toEqual(records);
  });
  await fc.assert(property, { ...SEEDED, numRuns: 100 });
});

test("Eliot's messages print the same from inside a wrapper", async () => {
  const clean = ndjson(eliotTask()).replace('"n":1', '"n":1.0');
  for (const wrap of [(line) => `web | ${line}`, (message) => json({ message })])
    expect(await format(eachLine(wrap, clean))).toBe(await format(clean));
});

test('joins a long line that the container runtime cut, around a line of the other stream', async () => {
  const long = record(9, { message: 'x'.repeat(40_000) });
  const [a, b, c] = json(long).match(/.{1,16384}/g);
  const forms = [
    [docker(a), docker(`${lines[0]}\n`, 'stderr'), docker(b), docker(`${c}\n`)],
    [`${AT} stdout P ${a}`, `${AT} stderr F ${lines[0]}`, `${AT} stdout P ${b}`, `${AT} stdout F ${c}`],
  ];
  for (const form of forms) expect(await read(form.join('\n'))).toEqual({ entries: [records[0], long], problems: [] });
});

test.each([
  ['runs into the next', `${lines[1].slice(0, -30)}${lines[2]}`, 'holds a record that is cut short'],
  ['lacks its start', `${lines[1].slice(lines[1].indexOf('"inner'))}\n${lines[2]}`, 'is not JSON'],
  ['has a prefix', `web | ${lines[1].slice(0, -1)}\n${lines[2]}`, 'is not JSON'],
  ['is in a batch', json({ events: [{ message: lines[1].slice(0, 50) }, { message: lines[2] }] }), 'holds 1 item that'],
  [
    'is indented',
    `text\n${JSON.stringify(records[1], null, 2).slice(0, 40)}\n${JSON.stringify(records[2], null, 2)}`,
    'is not JSON',
  ],
])('a cut record that %s is reported, and nothing in it is taken for a record', async (_, bytes, reason) => {
  const { entries, problems } = await read(bytes);
  expect([entries, problems[0]]).toEqual([[records[2]], expect.stringContaining(reason)]);
});

test.each(['{"a":', '"{\\"', '"{""', '{\n', '{ "a": {\n'])('a long run of %j is soon refused', async (unit) => {
  expect((await read(`text\n${unit.repeat(10_000)}`)).error.message).toContain('is not a hindlog');
});

const tar = (files, ...flags) =>
  execFileSync('tar', ['-c', ...flags, '-f', '-', ...Object.keys(files)], { cwd: folderWith(files) });

test.each(['ustar', 'pax'])('reads the logs in a %s archive, and names its other files', async (kind) => {
  const deep = `${'folder/'.repeat(16)}b.jsonl`;
  const files = {
    'a.jsonl.gz': gzipSync(`${lines[0]}\n`),
    '._a.jsonl': '\0\x05\x16\x07',
    'notes.txt': 'x\n'.repeat(900),
    'empty.log': '',
    'more.zip': `PK\x03\x04${'x'.repeat(900)}`,
    [deep]: `${lines[1]}\nup\n${lines[2]}`,
  };
  const archive = tar(files, `--format=${kind}`);
  for (const [bytes, size] of [[archive, 100], [gzipSync(archive)]])
    expect(await read(bytes, { size })).toEqual({
      entries: records,
      problems: [
        'a.log/notes.txt is not a hindlog or Eliot log: line 1 is not JSON.',
        expect.stringContaining('a.log/more.zip is a zip archive'),
        `a.log/${deep}:2: skipped: the line is not JSON`,
      ],
    });
});

test.each([0, 6])('gzip inside a tar that is packed at level %i is not taken for a joined file', async (level) => {
  const files = {
    'a.jsonl.gz': Buffer.concat([gzipSync(`${lines[0]}\n`), gzipSync(`${lines[1]}\n`)]),
    'b.jsonl.gz': gzipSync(`${lines[2]}\n`, { level: 0 }),
  };
  for (const size of [7, Infinity])
    expect(await read(gzipSync(tar(files), { level }), { size })).toEqual({ entries: records, problems: [] });
});

test('reads every part of tar archives that were joined', async () => {
  const joined = Buffer.concat([...lines.map((line) => tar({ a: line })), Buffer.from('\n')]);
  expect(await read(joined)).toEqual({ entries: records, problems: [] });
});

test('an archive that is cut, holds no log or unpacks to too much says so', async () => {
  const cut = await read(tar({ a: text, b: text.repeat(9) }).subarray(0, 2200));
  expect([cut.entries.slice(0, 3), cut.error.message]).toEqual([records, 'a.log: the tar archive is cut short.']);
  expect((await read(tar({ a: 'x' }))).error.message).toMatch(/^a.log holds no log/);
  const packed = gzipSync(text.repeat(100));
  const { error } = await read(tar({ a: packed, b: packed }), { maxUnpackedBytes: text.length * 150 });
  expect(error.message).toContain('unpacks to more than the limit');
});

test('the saved forms read as their clean file', async () => {
  const folder = '../shared/saved-forms';
  if (!existsSync(folder)) return console.log(`Left out: ${folder} is not here.`);
  const clean = await read(readFileSync(`${folder}/base.jsonl`));
  for (const name of [
    'a.tgz',
    'compose.log',
    'docker-json.log',
    'grep-prefix.log',
    'journalctl.log',
    'pretty-fenced.md',
  ])
    expect(await read(readFileSync(`${folder}/${name}`)), name).toEqual(clean);
  for (const name of ['own-elasticsearch.json', 'own-otlp.json', 'pino.log', 'winston.log']) {
    const { entries, problems } = await read(readFileSync(`${folder}/${name}`));
    expect([entries.at(-1), problems], name).toMatchObject([{ level: 'error', message: 'pay failed' }, []]);
  }
});
