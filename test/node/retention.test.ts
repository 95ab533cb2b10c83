import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createCollector, fileSink } from 'hindlog/node';
import { expect, onTestFinished, test, vi } from 'vitest';
import { capture, range, record } from '../support/capture.ts';
import { lines, seqsIn, startCollector, tempDir } from './support.ts';

const DAY = 86_400_000;

function leaveBackup(dir, seq, days) {
  const stamp = new Date(Date.now() - days * DAY).toISOString().replace(/[:.]/g, '-');
  writeFileSync(join(dir, `a.${stamp}.jsonl`), lines([seq]));
}

test('deleting young files is told once, and counted', async () => {
  const told = capture();
  const { post, collector } = await startCollector({ file: { maxBytes: 150, maxBackups: 1 } });
  for (const seq of range(0, 5)) await post(lines([seq]));
  await collector.close();
  expect(told.messages()).toEqual([expect.stringMatching(/^Rotation deleted .*a\.\d+.*only 0 minutes old. Raise/)]);
  expect((await post(undefined, {}, 'GET', 'metrics')).text).toContain('hindlog_files_deleted_early_total 3\n');
});

test.each([
  [{}, 2, 0],
  [{}, 0.5, 1],
  [{ rotateEvery: DAY / 24 }, 0.5, 0],
  [{ maxAge: 30 * DAY }, 2, 1],
])('with %j, deleting a file that is %d days old gives %i warnings', async (options, days, warnings) => {
  const [told, dir] = [capture(), tempDir()];
  leaveBackup(dir, 9, days);
  const { post, collector } = await startCollector({ file: { maxBytes: 150, maxBackups: 1, ...options } }, dir);
  await post(lines([0, 1]));
  await collector.close();
  expect([seqsIn(dir), told.records.length]).toEqual([[[0], [1]], warnings]);
});

test('maxAge deletes what is older at the start, the current file too, and keeps more than ten files', async () => {
  const [told, dir] = [capture(), tempDir()];
  range(0, 20).forEach((days) => leaveBackup(dir, days, days + 0.5));
  const longAgo = new Date(Date.now() - 40 * DAY);
  writeFileSync(join(dir, 'a.jsonl'), lines([40]));
  utimesSync(join(dir, 'a.jsonl'), longAgo, longAgo);
  writeFileSync(join(dir, 'notes.txt'), '');
  await (await startCollector({ file: { maxAge: 14 * DAY } }, dir)).collector.close();
  expect([seqsIn(dir).flat(), told.records]).toEqual([range(0, 14).reverse(), []]);
  expect(readdirSync(dir)).toContain('notes.txt');
});

test('maxAge deletes while nothing is written, and leaves no timer', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const dir = tempDir();
  const sink = fileSink(join(dir, 'a.jsonl'), { maxAge: 2 * DAY });
  await sink.flush(sink.write(record(0)));
  await vi.advanceTimersByTimeAsync(1.9 * DAY);
  expect(seqsIn(dir).flat()).toEqual([0]);
  await vi.advanceTimersByTimeAsync(0.2 * DAY);
  await sink.close();
  expect([seqsIn(dir).flat(), vi.getTimerCount()]).toEqual([[], 0]);
});

test('refuses a maxAge of 0', () => {
  expect(() => createCollector({ file: { maxAge: 0 } })).toThrow(/file.maxAge cannot be 0. Use/);
});
