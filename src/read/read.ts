import { check, checkCount, checkFunction, checkKeys } from '../core/internal.js';
import { type ByteSource, peek, type Pieces, piecesOf } from './bytes.js';
import { decode } from './decode.js';
import type { LogEntry } from './entry.js';
import { unpack, type UnpackLimit } from './gunzip.js';
import { LogFileError, MAX_UNPACKED, NotALogError } from './limits.js';
import { createLineReader } from './lines.js';
import { createSplitter } from './split.js';
import { BLOCK, filesInTar, isTarHeader } from './tar.js';

/** A line that was not read, or may be misread. */
export interface LineProblem {
  /** The file's name, as messages give it. */
  readonly file: string;
  /** Counted from 1. */
  readonly line: number;
  /**
   * 'skipped' is no log entry, 'refused' is past a limit, and 'altered' was read with bytes replaced.
   * 'suspect' was read as written, but its time seems to be in another unit. Only a file's first is reported.
   */
  readonly kind: 'skipped' | 'refused' | 'altered' | 'suspect';
  /** All of the above, for people. */
  readonly message: string;
}

/** The options of `readLog`. */
export interface ReadLogOptions {
  /** What messages call the file. Default: a File's name, or 'input'. */
  name?: string;
  /** Told of each line that was not read, or may be misread. Default: `console.warn` of the message. */
  onProblem?: (problem: LineProblem) => void;
  /** The most that gzip may unpack to. Default: 1 GiB. */
  maxUnpackedBytes?: number;
}

/** Problems wait for the first entry, so that a file that is no log gets one message and not one a line. */
const MAX_WAITING = 100_000;

/** How many archives may be inside one another. */
const MAX_ARCHIVES = 3;
/** Hidden files, such as those in which macOS's tar keeps attributes, and a copy that the collector was packing. */
const LEFT_OUT = /(^|\/)\.[^/]*$|\.part$/;

type Batches = AsyncGenerator<LogEntry[]>;

interface Reading {
  readonly onProblem: (problem: LineProblem) => void;
  readonly limit: UnpackLimit;
}

async function* readLines(pieces: Pieces, name: string, { onProblem }: Reading): Batches {
  const waiting: LineProblem[] = [];
  let batch: LogEntry[] = [];
  let found = false;
  let first: string | undefined;

  const reader = createLineReader({
    onEntry: (entry) => void batch.push(entry),
    onProblem(line, kind, reason) {
      first ??= `line ${line} ${reason}`;
      waiting.push({ file: name, line, kind, message: `${name}:${line}: ${kind}: the line ${reason}` });
    },
  });
  const splitter = createSplitter(reader);

  function* hand(): Generator<LogEntry[]> {
    found ||= batch.length > 0;
    if (found || waiting.length > MAX_WAITING) waiting.splice(0).forEach((problem) => onProblem(problem));
    if (batch.length) yield batch;
    batch = [];
  }

  for await (const piece of decode(pieces, name)) {
    reader.isLossy ||= piece.lossy;
    splitter.push(piece.text);
    yield* hand();
  }
  reader.isAtEnd = true;
  splitter.end();
  reader.end();
  yield* hand();
  if (!found && first) throw new NotALogError(`${name} is not a hindlog or Eliot log: ${first}.`);
}

/** A file in the archive that is no log is reported and passed over, unless all are. */
async function* readTar(pieces: Pieces, name: string, reading: Reading, depth: number): Batches {
  if (depth >= MAX_ARCHIVES) throw new LogFileError(`${name} is inside ${depth} other archives. Unpack it first.`);
  const waiting: LineProblem[] = [];
  let found = false;
  const report = (): void => waiting.splice(0).forEach((problem) => reading.onProblem(problem));
  for await (const { path, bytes } of filesInTar(pieces, name)) {
    if (LEFT_OUT.test(path)) continue;
    const file = `${name}/${path.replace(/^\.?\//, '')}`;
    try {
      for await (const batch of read(bytes, file, reading, depth + 1)) {
        found = true;
        yield batch;
      }
    } catch (error) {
      if (!(error instanceof NotALogError)) throw error;
      waiting.push({ file, line: 1, kind: 'skipped', message: error.message });
    }
    if (found || waiting.length > MAX_WAITING) report();
  }
  if (!found && waiting.length) throw new NotALogError(`${name} holds no log. ${waiting[0]!.message}`);
}

async function* read(packed: Pieces, name: string, reading: Reading, depth = 0): Batches {
  // A header has no line end before its first zero, so a pipe's first line is not held up.
  const isText = (start: Uint8Array): boolean => start.includes(0x0a) && !start.includes(0);
  const [head, pieces] = await peek(await unpack(packed, name, reading.limit), BLOCK, isText);
  yield* isTarHeader(head) ? readTar(pieces, name, reading, depth) : readLines(pieces, name, reading);
}

/**
 * Yields the entries of a log file, in any of the forms in docs/log-files.md, in batches as its bytes arrive.
 * Throws a LogFileError, after what could be read, if it is no log, is damaged or unpacks to too much.
 *
 * @example
 * ```ts
 * import { readLog } from 'hindlog/tree';
 *
 * export async function countEntries(file: File): Promise<number> {
 *   let count = 0;
 *   for await (const entries of readLog(file)) count += entries.length;
 *   return count;
 * }
 * ```
 */
export function readLog(source: ByteSource, options: ReadLogOptions = {}): AsyncGenerator<LogEntry[]> {
  const isSource = Object(source) === source && ['getReader', 'stream', Symbol.asyncIterator].some((k) => k in source);
  check(isSource, 'the source of readLog', source, 'a Blob, a ReadableStream or an async iterable of bytes');
  checkKeys(options, 'readLog', ['name', 'onProblem', 'maxUnpackedBytes']);
  const {
    name = (source as Partial<File>).name ?? 'input',
    onProblem = ({ message }: LineProblem): void => console.warn('%s', message),
    maxUnpackedBytes = MAX_UNPACKED,
  } = options;
  check(typeof name === 'string', 'readLog.name', name, 'a string');
  checkFunction(onProblem, 'readLog.onProblem');
  checkCount(maxUnpackedBytes, 'readLog.maxUnpackedBytes');
  return read(piecesOf(source), name, { onProblem, limit: { maxBytes: maxUnpackedBytes, used: 0 } });
}
