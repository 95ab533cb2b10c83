// Log files as a source. Each is read once, and after that its index answers.

import { dirname } from 'node:path';
import type { LogRecord } from '../../core/index.js';
import { sleep } from '../../core/internal.js';
import { Trails } from '../../problems/clues/trails.js';
import { scopeOf } from '../../problems/story.js';
import { isEliot, type LogEntry } from '../../read/entry.js';
import { createEliotConverter } from '../../tree/eliot/import.js';
import { type LogSource, overlaps, widened } from '../source.js';
import { markOf } from './digest.js';
import { buildIndex, failuresIn, marksIn, type Part, trailsIn } from './file-index.js';
import { type FileIndex, loadIndex, saveIndex, stampOf } from './index-cache.js';
import { removeStaleIndexes } from './index-path.js';
import { sift } from './sift.js';

export interface Files {
  /** Oldest first. It is asked again for each question. */
  paths(): readonly string[];
  /** Tells `onWarning` what is wrong with the file. */
  read(path: string, onWarning: Files['warn']): AsyncIterable<LogEntry[]>;
  /** `isGrave` means that a file was no log, was damaged or passed a limit. */
  readonly warn: (message: string, isGrave: boolean) => void;
}

/** A file with more is read each time, so that each is told. */
const MAX_WARNINGS = 1000;

type Convert = ReturnType<typeof createEliotConverter>;

async function* recordsOf(
  batches: AsyncIterable<LogEntry[]> | LogEntry[][],
  convert: Convert,
): AsyncGenerator<LogRecord[]> {
  for await (const batch of batches) yield batch.map((entry) => (isEliot(entry) ? convert(entry) : entry));
}

/** Reads every record for every question. For a pipe, a single file, or a filter that must see all records. */
export function scanningSource(files: Files): LogSource {
  async function* all(isQuiet: boolean): AsyncGenerator<LogRecord[]> {
    const convert = createEliotConverter();
    for (const path of files.paths()) {
      const batches = files.read(path, (message, isGrave) => isQuiet || files.warn(message, isGrave));
      yield* recordsOf(batches, convert);
    }
  }
  return {
    async *failures() {
      for await (const records of all(false)) yield { records, count: records.length };
    },
    records: () => all(true),
  };
}

/** `version` is hindlog's own. */
export function indexedSource(files: Files, version: string): LogSource {
  let known = new Map<string, FileIndex & { readonly hasEliot?: boolean }>();
  let updating = Promise.resolve();

  async function indexOf(path: string, convert: Convert): Promise<FileIndex> {
    const stamp = stampOf(path) ?? '';
    const remembered = known.get(path);
    if (remembered?.stamp === stamp) return remembered;
    const saved = loadIndex(path, version);
    if (saved?.stamp === stamp) {
      for (const warning of saved.warnings) files.warn(path + warning, false);
      return saved;
    }

    const warnings: string[] = [];
    let [canSave, hasEliot] = [true, false];
    const batches = files.read(path, (message, isGrave) => {
      files.warn(message, isGrave);
      canSave &&= !isGrave && message.startsWith(path) && warnings.push(message.slice(path.length)) <= MAX_WARNINGS;
    });
    const parts = await buildIndex(
      recordsOf(batches, (entry) => {
        hasEliot = true;
        return convert(entry);
      }),
    );
    const index = { stamp, warnings, parts, hasEliot };
    // What an Eliot message becomes depends on the files before it.
    if (canSave && !hasEliot && stampOf(path) === stamp) saveIndex(path, version, index);
    return index;
  }

  async function readIndexes(): Promise<void> {
    const paths = files.paths();
    for (const folder of new Set(paths.map((path) => dirname(path)))) removeStaleIndexes(folder);
    const convert = createEliotConverter();
    const indexes: typeof known = new Map();
    for (const path of paths) indexes.set(path, await indexOf(path, convert));
    known = indexes;
  }

  const allParts = (): Part[] => [...known.values()].flatMap(({ parts }) => parts);

  /** One at a time, so that two questions do not both read a new file. */
  const update = (): Promise<void> => (updating = updating.then(readIndexes, readIndexes));

  return {
    async *failures(span) {
      await update();
      for (const part of allParts()) {
        yield overlaps(widened(span), part)
          ? failuresIn(part)
          : { records: [], sessions: part.landmarks, count: part.count };
        // A server has other requests to answer meanwhile.
        await sleep(0);
      }
    },

    async trails({ scopes, tasks }) {
      const [trails, wanted] = [new Trails(), new Set([...scopes, ...tasks])];
      const marks = new Set([...wanted].map(markOf));
      for (const part of allParts()) {
        const held = String(marksIn(part)).split(/(?<=\n)/);
        if (!held.some((mark) => marks.has(mark))) continue;
        trails.load(trailsIn(part), wanted);
        await sleep(0);
      }
      return trails;
    },

    async *records({ scopes, tasks }) {
      await update();
      const marks = [...scopes, ...tasks].map(markOf);
      const isWanted = (record: LogRecord): boolean => scopes.includes(scopeOf(record)) || tasks.includes(record.task!);
      const convert = createEliotConverter();
      for (const [path, { parts, hasEliot }] of known) {
        if (!hasEliot && !parts.map(marksIn).some((held) => marks.some((mark) => held.includes(mark)))) continue;
        const sifted = hasEliot ? undefined : await sift(path, [...scopes, ...tasks]);
        const batches = sifted ? [sifted] : files.read(path, () => {});
        for await (const batch of recordsOf(batches, convert)) yield batch.filter(isWanted);
      }
    },
  };
}
