import { parseArgs } from 'node:util';
import { escapeControls } from '../core/internal.js';
import type { Problem } from '../problems/problem.js';
import { judge, leftOutText, needsAttention } from '../problems/status/status.js';
import { counted, occurrenceText, problemText, summaryText } from '../tree/print/problem-text.js';
import type { EntryFilterOptions } from '../read/filter/filter.js';
import { askProblems, askStory, type ProblemQuestion, testsMoreThanTime } from '../sources/ask.js';
import { indexedSource, scanningSource } from '../sources/files/file-source.js';
import type { LogSource } from '../sources/source.js';
import { hasFailed } from '../tree/tasks/task.js';
import { type Command, UsageError } from './command.js';
import { isFolder, warn } from './files.js';
import { oneOf, wholeNumber } from './flag-values.js';
import {
  configOf,
  FILTER_HELP,
  filterOf,
  filterOptionsOf,
  LOG_OPTIONS,
  type LogFlags,
  noMatchText,
  slowerThanOf,
  STYLE_HELP,
  text,
} from './log-flags.js';
import { type NamedFiles, openFiles } from './log-files.js';
import { print, printAll } from './log-io.js';
import {
  CHECK_FAILED,
  changesStatus,
  changeStatus,
  checkRelease,
  checkStatusFlags,
  problemNamed,
  STATUS_HELP,
  STATUS_OPTIONS,
  warnOfChangedIds,
} from './problem-status.js';
import { stackMapperOf } from './source-maps.js';
import { openState } from './state-flag.js';
import { STORE_HELP, storeOf } from './store-flags.js';
import { styleOf } from './tree-config.js';
import { packageVersion } from './version.js';

const HELP = `Usage: hindlog problems [OPTIONS] [FILE|FOLDER...]

Groups the failures in logs into problems: regressed ones first, then the most frequent.
With no FILE, or with -, it reads standard input.

      --all                   also list what is resolved or muted, and the failures of extensions and crawlers
      --story ID              print the story of a problem's latest failure; the start of the id is enough
      --occurrence N          with --story, that of the Nth latest
${STATUS_HELP}
${STORE_HELP}

A failure is counted if one of its records is among:
${FILTER_HELP}
      --failed                failed actions
      --slower-than DURATION  actions that took longer, such as 250ms or 1.5s

How to print it:
      --format FORMAT         text (the default) or json
${STYLE_HELP}`;

const OPTIONS = { ...LOG_OPTIONS, ...STATUS_OPTIONS, story: text, occurrence: text, all: { type: 'boolean' } } as const;

async function recordFilterOf(flags: LogFlags, wanted: EntryFilterOptions): Promise<ProblemQuestion['filter']> {
  const [filter, slowerThan] = [await filterOf(wanted), slowerThanOf(flags)];
  if (!flags.failed && slowerThan === undefined) return filter;
  return (record) =>
    (!flags.failed || hasFailed(record)) && (record.duration ?? -1) > (slowerThan ?? -2) && (!filter || filter(record));
}

/** A file that is named alone is simply read, and so are files under a filter that has to see every record. */
function sourceOf(files: NamedFiles, names: readonly string[], isNarrowed: boolean): LogSource {
  const isOneFile = names.length <= 1 && !names.some(isFolder);
  return files.isLive || isOneFile || isNarrowed ? scanningSource(files) : indexedSource(files, packageVersion());
}

function jsonOf(problems: readonly Problem[]): string {
  const lines = problems.map(({ histogram, occurrences, ...rest }) => JSON.stringify(rest));
  return `[${lines.map((line) => `\n  ${escapeControls(line)}`).join(',')}\n]\n`;
}

export const run: Command = async (args) => {
  const { values: flags, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (flags.help) {
    await print(`${HELP}\n`);
    return 0;
  }
  const format = oneOf('--format', flags.format ?? 'text', ['text', 'json']);
  const nth = wholeNumber('--occurrence', flags.occurrence ?? '1');
  const store = await storeOf('problems', flags, positionals);
  const files = store ? undefined : openFiles('problems', positionals);
  if (!nth) throw new UsageError('--occurrence cannot be "0". The latest is 1.');
  if (flags.story === undefined) {
    if (flags.occurrence) throw new UsageError('--occurrence needs --story with the id of a problem.');
  } else if (format === 'json') throw new UsageError('--story prints text. Leave --format out.');
  else if (files?.isLive)
    throw new UsageError('--story reads the log twice, which a pipe does not allow. Name a file.');
  checkStatusFlags(flags);
  const state = openState(flags.state, { mayWrite: changesStatus(flags) });
  const style = styleOf(await configOf(flags), flags['all-frames']);
  const wanted = filterOptionsOf(flags);
  const filter = await recordFilterOf(flags, wanted);
  const mapStacks = await stackMapperOf('problems', flags['source-maps']);

  const isNarrowed = testsMoreThanTime(wanted) || !!flags.failed || slowerThanOf(flags) !== undefined;
  const source = store ?? sourceOf(files!, positionals, isNarrowed);
  const answer = await askProblems(source, {
    span: wanted,
    isNarrowed,
    filter,
    mapStacks,
    occurrences: Math.max(nth, 10),
  });
  const { count, hasMatch } = answer;
  const exitCode = files?.exitCode ?? 0;
  if (!hasMatch) warn('problems', noMatchText(count, flags));
  if (changesStatus(flags)) {
    await changeStatus(flags, answer.list(true), state);
    if (format === 'text') return exitCode;
  }
  await answer.addClues();
  warnOfChangedIds(answer.list(true), state.read());
  const list = answer.list(flags.all);
  if (flags.check !== undefined) {
    const [blamed, verdict] = checkRelease(flags.check, list, state);
    await printAll(format === 'json' ? [jsonOf(blamed)] : [...blamed.map((each) => problemText(each, style)), verdict]);
    return blamed.length ? CHECK_FAILED : exitCode;
  }
  const judged = judge(list, state.read());
  const hidden = new Set(flags.all || format === 'json' ? [] : judged.filter((each) => !needsAttention(each)));
  const problems = judged.filter((each) => !hidden.has(each));
  const unlisted = leftOutText([...hidden], list);
  const leftOut = unlisted && `Left out: ${unlisted}. Add --all to list them.`;

  if (flags.story !== undefined) {
    const problem = problemNamed('--story', flags.story, problems, () => judge(answer.list(true), state.read()));
    const occurrence = problem.occurrences[nth - 1];
    if (!occurrence)
      throw new UsageError(`--occurrence cannot be "${nth}". Use a number from 1 to ${problem.occurrences.length}.`);
    const which = nth === 1 ? 'The latest occurrence' : `Occurrence ${nth}, counted from the latest`;
    await print(`${problemText(problem, style)}${which}: ${occurrenceText(occurrence, style)}\n\n`);
    const { storyText } = await import('../tree/print/story-text.js');
    await print(await storyText(await askStory(source, occurrence.record), style, mapStacks));
  } else if (format === 'json') {
    await print(jsonOf(problems));
    if (leftOut) warn('problems', leftOut);
  } else if (problems.length) {
    const next = `To read the story of one, add --story and its id, as in --story ${problems[0]!.id}\n`;
    const rows = problems.map((problem) => problemText(problem, style));
    await printAll([summaryText(problems, style), ...rows, leftOut && `${leftOut}\n`, next]);
  } else if (leftOut) await print(`No problems. ${leftOut}\n`);
  else if (hasMatch && (count || !exitCode))
    await print(`No failures ${filter ? 'matched among' : 'in'} ${counted(count, 'record')}.\n`);
  return exitCode;
};
