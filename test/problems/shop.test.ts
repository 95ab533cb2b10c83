import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isFailure } from '../../src/read/records.ts';
import { storyOf } from '../../src/problems/story.ts';
import { read } from '../tree/support.ts';
import { problemsOf } from './support.ts';

const FOLDER = '../shared/shop/logs';
const isHere = existsSync(FOLDER);
if (!isHere) console.log(`${FOLDER} is missing, so the shop's log is left out.`);

async function shop() {
  const files = readdirSync(FOLDER).sort();
  const logs = await Promise.all(files.map((name) => read(readFileSync(`${FOLDER}/${name}`))));
  return logs.flatMap(({ entries }) => entries);
}

test.runIf(isHere)("the shop's 554 error records are the 13 problems that its generator planted", async () => {
  const records = await shop();
  const problems = problemsOf(records);
  const row = (title, count, users, ...highlights) => [expect.stringMatching(title), count, users, highlights];
  const sorted = problems.toSorted((a, b) => b.count - a.count || b.users - a.users || a.firstSeen - b.firstSeen);
  expect(sorted.map(({ title, count, users, highlights }) => [title, count, users, highlights])).toEqual([
    row(/amount/, 91, 72),
    row(/Order \d+ not found/, 49, 41),
    row(/stock of/, 39, 35),
    row(/apply is not/, 39, 34, 'new in 2.3.0'),
    row(/Share/, 38, 34),
    row(/Payment/, 32, 29),
    row(/remove/, 23, 23, 'gone after 2.1.0'),
    row(/typed array/, 17, 16),
    row(/imported module/, 11, 11),
    row(/401/, 10, 9),
    row(/Profile/, 9, 9),
    row(/currency/, 9, 9, 'new in 2.3.0'),
    row(/died/, 8, 8),
  ]);
  expect(problemsOf([...records, ...records].reverse())).toEqual(problems);
  const ids = problems.map(({ id }) => id);
  for (const release of ['2.1.0', '2.2.0', '2.3.0'])
    for (const { id } of problemsOf(records.filter(({ fields }) => fields.release === release)))
      expect(ids).toContain(id);
});

test.runIf(isHere)("none of the shop's failures has an empty story", async () => {
  const records = await shop();
  expect(
    records.filter(
      (record) => isFailure(record) && !storyOf(record, records).steps.some((step) => step.record.released),
    ),
  ).toEqual([]);
});
