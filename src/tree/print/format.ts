// From entries to text: filter, gather into tasks, choose tasks, write.

import { check, checkFlag, checkFunction, checkKeys, checkList, escapeControls, sleep } from '../../core/internal.js';
import { createEliotConverter, isCancelled } from '../eliot/import.js';
import { type EliotTask, gatherEliot } from '../eliot/task.js';
import { createEliotText } from '../eliot/text.js';
import type { EntryTest } from '../../read/filter/filter.js';
import { createFirstSight } from '../../read/duplicates.js';
import { checkRecord, isEliot, type LogEntry, statusOf, TEXT, type WithText } from '../../read/entry.js';
import type { StackMapper } from '../../stacks/source-maps.js';
import { createStyle, type Style, TEXT_OPTIONS, type TextOptions } from './drawing.js';
import { jsonLine } from './json-line.js';
import { createLineWriter, createLiveWriter, createWholeWriter, map } from './writers.js';

export const FORMATS = ['text', 'ndjson', 'eliot', 'trace'] as const;

/** The options of `formatLog`. */
export interface FormatLogOptions extends TextOptions {
  /** Trees, JSON Lines, Eliot's messages or Chrome's trace events. Default: 'text'. */
  format?: (typeof FORMATS)[number];
  /** Keeps the entries that pass. Our own records keep the actions around them too. Default: all pass. */
  filter?: EntryTest | undefined;
  /** Only tasks in which an action failed. Default: false. */
  failed?: boolean;
  /** Only tasks that took longer than this many milliseconds. Default: any. */
  slowerThan?: number | undefined;
  /** With a filter, `failed` or `slowerThan`, also print the story of each failure that passes. For 'text' only. Default: true. */
  stories?: boolean;
  /** The most that is kept for printing, as the length of the records' JSON. Past it, a LogFileError is thrown. Default: 1 GiB. */
  maxBytes?: number;
  /** From `createStackMapper`. Default: stacks stay as they are. */
  mapStacks?: StackMapper | undefined;
  /** Write each of our tasks as it ends, and not when all the input is in. For 'text' only. Default: false. */
  live?: boolean;
  /** Told at the end how many entries were left out because they came twice, if any did. Default: none. */
  onDuplicates?: (count: number) => void;
}

type Some = LogEntry | readonly LogEntry[];
type Input = AsyncIterable<Some> | Iterable<Some>;

/** How many records or tasks an endless input is remembered for, to know duplicates. */
const LIVE_MEMORY = 100_000;
const MAX_BYTES = 2 ** 30;
const CHUNK = 2 ** 16;

function* inChunks(parts: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const part of parts) {
    if ((chunk += part).length < CHUNK) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

function eliotAsItCame({ messages }: EliotTask): string {
  const lines = messages.map((message: WithText) => message[TEXT]?.trim().replace(/\s*[\n\t]\s*/g, ' '));
  return lines.map((line, index) => (line ? `${escapeControls(line)}\n` : jsonLine(messages[index]!))).join('');
}

function eliotDuration({ messages }: EliotTask): number {
  const times = messages.map((message) => message.timestamp * 1000);
  return times.reduce((a, b) => Math.max(a, b)) - times.reduce((a, b) => Math.min(a, b));
}

/** Yields an empty batch each time that `dueIn` runs out first. */
async function* withPauses(input: Input, dueIn: () => number): AsyncGenerator<Some> {
  const entries = (async function* () {
    yield* input;
  })();
  let next: Promise<IteratorResult<Some>> | undefined;
  try {
    for (;;) {
      next ??= entries.next();
      const wait = dueIn();
      const result = await (wait === Infinity ? next : Promise.race([next, sleep(Math.max(1, wait))]));
      if (result) next = undefined;
      if (result?.done) return;
      yield result?.value ?? [];
    }
  } finally {
    // While a read is pending, closing would wait for input that may never come.
    if (next) void entries.return().catch(() => {});
    else await entries.return();
  }
}

export interface WriteLogOptions extends Omit<FormatLogOptions, keyof TextOptions> {
  /** Told how many entries there were, if the filters let none through. */
  onNoMatch?: (count: number) => void;
}

/** `formatLog` without its checks, and with a style of the caller's own. */
export async function* writeLog(input: Input, options: WriteLogOptions, style: Style): AsyncGenerator<string> {
  const { format = 'text', filter, failed = false, slowerThan, mapStacks, maxBytes = MAX_BYTES } = options;
  const byTask = failed || slowerThan !== undefined;
  const isNarrowed = byTask || !!filter;
  const memory = options.live ? LIVE_MEMORY : Infinity;
  let [count, duplicates, matched] = [0, 0, false];

  const eliot = gatherEliot(() => duplicates++, memory);
  const convert = format === 'ndjson' || format === 'trace' ? createEliotConverter() : undefined;
  const eliotText = format === 'text' ? createEliotText(style) : eliotAsItCame;
  function writeEliot(task: EliotTask): string {
    if (failed && !task.messages.some((message) => statusOf(message) === 'failed' && !isCancelled(message))) return '';
    if (slowerThan !== undefined && eliotDuration(task) <= slowerThan) return '';
    matched = true;
    return eliotText(task);
  }

  const stories = isNarrowed && format === 'text' && options.stories !== false;
  const choice = { format, failed, slowerThan, stories, mapStacks, maxBytes };
  const ours =
    format === 'ndjson' && !byTask
      ? createLineWriter(choice)
      : options.live && format === 'text'
        ? createLiveWriter(choice, style)
        : createWholeWriter(choice, style);
  // What is not printed needs only a short memory, so a narrow filter takes little of it.
  const isFirstMatch = createFirstSight(byTask ? LIVE_MEMORY : memory);
  const isFirstOther = createFirstSight(LIVE_MEMORY);

  for await (const some of ours.dueIn ? withPauses(input, ours.dueIn) : input) {
    let out = '';
    for (const entry of Array.isArray(some) ? (some as LogEntry[]) : [some as LogEntry]) {
      const isTheirs = isEliot(entry);
      if (!isTheirs) checkRecord(entry, 'an entry of formatLog');
      const passes = !filter || filter(entry);
      count++;
      if (isTheirs && !convert) {
        const task = passes && eliot.add(entry);
        if (task) out += writeEliot(task);
        continue;
      }
      const record = isTheirs ? convert!(entry) : entry;
      if ((passes ? isFirstMatch : isFirstOther)(record)) ours.add(record, passes);
      else duplicates++;
    }
    if (out) yield out;
    yield* inChunks(await ours.take(false));
  }
  yield* inChunks(map(eliot.incomplete(), writeEliot));
  yield* inChunks(await ours.take(true));
  if (duplicates) options.onDuplicates?.(duplicates);
  if (isNarrowed && !matched && !ours.hasWritten) options.onNoMatch?.(count - duplicates);
}

function checkOptions(options: FormatLogOptions): void {
  const callbacks = ['filter', 'mapStacks', 'onDuplicates'] as const;
  checkKeys(options, 'formatLog', [
    'format',
    'failed',
    'slowerThan',
    'stories',
    'maxBytes',
    'live',
    ...callbacks,
    ...TEXT_OPTIONS,
  ]);
  const { format = 'text', slowerThan = 0, fieldLimit = 0, theme = 'dark', maxBytes = 1 } = options;
  check(FORMATS.includes(format), 'formatLog.format', format, FORMATS.join(', '));
  check(typeof slowerThan === 'number' && slowerThan >= 0, 'formatLog.slowerThan', slowerThan, 'milliseconds');
  check(
    Number.isInteger(fieldLimit) && fieldLimit >= 0,
    'formatLog.fieldLimit',
    fieldLimit,
    'a whole number; 0 is none',
  );
  check(typeof maxBytes === 'number' && maxBytes > 0, 'formatLog.maxBytes', maxBytes, 'a number above 0');
  check(theme === 'dark' || theme === 'light', 'formatLog.theme', theme, "'dark' or 'light'");
  checkList(options.ignoreFields, 'formatLog.ignoreFields', (key, path) =>
    check(typeof key === 'string', path, key, "a field's name"),
  );
  for (const key of ['failed', 'stories', 'live', 'raw', 'localTimezone', 'ascii', 'allFrames'] as const)
    if (options[key] !== undefined) checkFlag(options[key], `formatLog.${key}`);
  for (const key of callbacks) if (options[key] !== undefined) checkFunction(options[key], `formatLog.${key}`);
}

/**
 * Writes `readLog(file)`, `ring.read()` or an array of entries, as trees or in another format. Yields the text in pieces.
 *
 * @example
 * ```ts
 * import { formatLog, readLog } from 'hindlog/tree';
 *
 * export async function printFailedTasks(file: File): Promise<void> {
 *   for await (const text of formatLog(readLog(file), { failed: true })) console.log(text);
 * }
 * ```
 */
export function formatLog(input: Input, options: FormatLogOptions = {}): AsyncGenerator<string> {
  const isIterable =
    typeof input === 'object' && [Symbol.iterator, Symbol.asyncIterator].some((key) => key in Object(input));
  check(isIterable, 'the input of formatLog', input, 'readLog(file), ring.read() or an array of records');
  checkOptions(options);
  return writeLog(input, options, createStyle(options));
}
