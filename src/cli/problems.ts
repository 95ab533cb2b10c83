import { parseArgs } from 'node:util';
import type { LogRecord } from '../core/index.js';
import { escapeControls } from '../core/internal.js';
import { createEliotConverter } from '../tree/eliot/import.js';
import type { Style } from '../tree/print/drawing.js';
import { createFinder } from '../problems/finder.js';
import type { Occurrence, Problem } from '../problems/problem.js';
import { judge, leftOutText, needsAttention } from '../problems/status/status.js';
import { counted, occurrenceText, problemText, summaryText } from '../tree/print/problem-text.js';
import { isEliot, type LogEntry } from '../read/entry.js';
import { hasPlaces } from '../stacks/frames.js';
import type { StackMapper } from '../stacks/source-maps.js';
import { gatherStory } from '../problems/story.js';
import { isFailure } from '../read/records.js';
import { hasFailed } from '../tree/tasks/task.js';
import { type Command, UsageError } from './command.js';
import { warn } from './files.js';
import { oneOf, wholeNumber } from './flag-values.js';
import {
  configOf,
  FILTER_HELP,
  filterOf,
  LOG_OPTIONS,
  type LogFlags,
  noMatchText,
  slowerThanOf,
  STYLE_HELP,
  text,
} from './log-flags.js';
import { type Logs, openLogs, print, printAll } from './log-io.js';
import {
  CHECK_FAILED,
  changesStatus,
  changeStatus,
  checkRelease,
  checkStatusFlags,
  problemNamed,
  STATUS_HELP,
  STATUS_OPTIONS,
} from './problem-status.js';
import { stackMapperOf } from './source-maps.js';
import { openState } from './state-flag.js';
import { styleOf } from './tree-config.js';

const HELP = `Usage: hindlog problems [OPTIONS] [FILE|FOLDER...]

Groups the failures in logs into problems: regressed ones first, then the most frequent.
With no FILE, or with -, it reads standard input.

      --all                   also list what is resolved or muted, and the failures of extensions and crawlers
      --story ID              print the story of a problem's latest failure; the start of the id is enough
      --occurrence N          with --story, that of the Nth latest
${STATUS_HELP}

A failure is counted if one of its records is among:
${FILTER_HELP}
      --failed                failed actions
      --slower-than DURATION  actions that took longer, such as 250ms or 1.5s

How to print it:
      --format FORMAT         text (the default) or json
${STYLE_HELP}`;

const OPTIONS = { ...LOG_OPTIONS, ...STATUS_OPTIONS, story: text, occurrence: text, all: { type: 'boolean' } } as const;

async function recordFilterOf(flags: LogFlags): Promise<((record: LogRecord) => boolean) | undefined> {
  const [filter, slowerThan] = [await filterOf(flags), slowerThanOf(flags)];
  if (!flags.failed && slowerThan === undefined) return filter;
  return (record) =>
    (!flags.failed || hasFailed(record)) && (record.duration ?? -1) > (slowerThan ?? -2) && (!filter || filter(record));
}

async function* recordsOf(batches: AsyncIterable<LogEntry[]>): AsyncGenerator<LogRecord[]> {
  const convert = createEliotConverter();
  for await (const batch of batches) yield batch.map((entry) => (isEliot(entry) ? convert(entry) : entry));
}

function jsonOf(problems: readonly Problem[]): string {
  const lines = problems.map(({ histogram, occurrences, ...rest }) => JSON.stringify(rest));
  return `[${lines.map((line) => `\n  ${escapeControls(line)}`).join(',')}\n]\n`;
}

/** Reads the logs again. */
async function printStory(logs: Logs, { record }: Occurrence, style: Style, mapStacks?: StackMapper): Promise<void> {
  const { storyText } = await import('../tree/print/story-text.js');
  const gatherer = gatherStory(record);
  for await (const batch of recordsOf(logs.read(true))) for (const each of batch) gatherer.add(each);
  await print(await storyText(gatherer.story(), style, mapStacks));
}

export const run: Command = async (args) => {
  const { values: flags, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (flags.help) {
    await print(`${HELP}\n`);
    return 0;
  }
  const format = oneOf('--format', flags.format ?? 'text', ['text', 'json']);
  const nth = wholeNumber('--occurrence', flags.occurrence ?? '1');
  const logs = openLogs('problems', positionals);
  if (!nth) throw new UsageError('--occurrence cannot be "0". The latest is 1.');
  if (flags.story === undefined) {
    if (flags.occurrence) throw new UsageError('--occurrence needs --story with the id of a problem.');
  } else if (format === 'json') throw new UsageError('--story prints text. Leave --format out.');
  else if (logs.isLive) throw new UsageError('--story reads the log twice, which a pipe does not allow. Name a file.');
  checkStatusFlags(flags);
  const state = openState(flags.state);
  const style = styleOf(await configOf(flags), flags['all-frames']);
  const filter = await recordFilterOf(flags);
  const mapStacks = await stackMapperOf('problems', flags['source-maps']);

  const finder = createFinder({ filter, occurrences: Math.max(nth, 10) });
  let [count, matched] = [0, !filter];
  for await (const batch of recordsOf(logs.read())) {
    count += batch.length;
    matched ||= batch.some(filter!);
    for (const record of batch)
      finder.add(record, mapStacks && isFailure(record) && hasPlaces(record) ? await mapStacks(record) : record);
  }
  if (!matched) warn('problems', noMatchText(count, flags));
  if (changesStatus(flags)) {
    await changeStatus(flags, finder.list(true), state);
    if (format === 'text') return logs.exitCode;
  }
  const list = finder.list(flags.all);
  if (flags.check !== undefined) {
    const [blamed, verdict] = checkRelease(flags.check, list, state);
    await printAll(format === 'json' ? [jsonOf(blamed)] : [...blamed.map((each) => problemText(each, style)), verdict]);
    return blamed.length ? CHECK_FAILED : logs.exitCode;
  }
  const judged = judge(list, state.read());
  const hidden = new Set(flags.all || format === 'json' ? [] : judged.filter((each) => !needsAttention(each)));
  const problems = judged.filter((each) => !hidden.has(each));
  const unlisted = leftOutText([...hidden], list);
  const leftOut = unlisted && `Left out: ${unlisted}. Add --all to list them.`;

  if (flags.story !== undefined) {
    const problem = problemNamed('--story', flags.story, problems, () => judge(finder.list(true), state.read()));
    const occurrence = problem.occurrences[nth - 1];
    if (!occurrence)
      throw new UsageError(`--occurrence cannot be "${nth}". Use a number from 1 to ${problem.occurrences.length}.`);
    const which = nth === 1 ? 'The latest occurrence' : `Occurrence ${nth}, counted from the latest`;
    await print(`${problemText(problem, style)}${which}: ${occurrenceText(occurrence, style)}\n\n`);
    await printStory(logs, occurrence, style, mapStacks);
  } else if (format === 'json') {
    await print(jsonOf(problems));
    if (leftOut) warn('problems', leftOut);
  } else if (problems.length) {
    const next = `To read the story of one, add --story and its id, as in --story ${problems[0]!.id}\n`;
    const rows = problems.map((problem) => problemText(problem, style));
    await printAll([summaryText(problems, style), ...rows, leftOut && `${leftOut}\n`, next]);
  } else if (leftOut) await print(`No problems. ${leftOut}\n`);
  else if (matched && (count || !logs.exitCode))
    await print(`No failures ${filter ? 'matched among' : 'in'} ${counted(count, 'record')}.\n`);
  return logs.exitCode;
};
