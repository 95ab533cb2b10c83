import { expect, test } from 'vitest';
import { range, record } from '../support/capture.ts';
import { ndjson, read } from '../tree/support.ts';

// Together they are past the limit on a line. Their text has what could be taken for the end of an item.
const records = range(0, 90).map((seq) => record(seq, { message: `"],}\\${'x'.repeat(200_000)}` }));
const after = record(1000);
const search = (hits) => ({ took: 3, _shards: { failures: [] }, hits: { total: { value: 90 }, hits } });
const hits = records.map((_source) => ({ _index: 'logs', _source, sort: [1] }));

async function readSeqs(text) {
  const { entries, problems } = await read(text);
  return { seqs: entries.map(({ seq }) => seq), last: entries.at(-1), problems };
}

test.each([
  ['a search', () => JSON.stringify(search(hits))],
  ['an indented search', () => JSON.stringify(search(hits), null, 2).replaceAll('": ', '" : ')],
  ['several searches in one answer', () => JSON.stringify({ responses: [search(hits)] })],
  [
    'pairs of time and line',
    () => JSON.stringify({ result: [{ values: records.map((each) => ['1', JSON.stringify(each)]) }] }),
  ],
])('reads %s that is longer than a line may be, and what follows', async (_, text) => {
  expect(await readSeqs(`${text()}\n${ndjson([after])}`)).toEqual({
    seqs: [...range(0, 90), 1000],
    last: after,
    problems: [],
  });
});

test('says that a long answer is cut, and counts its items that are no records', async () => {
  const text = JSON.stringify(search([{ _source: { other: 1 } }, ...hits]));
  expect(await readSeqs(text.slice(0, text.lastIndexOf('{"_index"')))).toEqual({
    seqs: range(0, 89),
    last: records[88],
    problems: ['a.log:1: skipped: the line holds 1 item that is no record', 'a.log:1: skipped: the line is cut short'],
  });
});

test.each([
  [
    'a record with a long list',
    () => JSON.stringify(record(1, { fields: { list: records.map((each) => each.message) } })),
  ],
  ['lists inside lists', () => `{"a":${'['.repeat(17_000_000)}`],
])('%s is refused once', async (_, text) => {
  expect(await readSeqs(`${text()}\n${ndjson([after])}`)).toEqual({
    seqs: [1000],
    last: after,
    problems: ['a.log:1: refused: the line is longer than the limit of 16000000 characters'],
  });
});
