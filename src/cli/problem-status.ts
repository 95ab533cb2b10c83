// The flags of `hindlog problems` that change a problem's status, or check a release against it.

import { escapeControls } from '../core/internal.js';
import type { StateFile } from '../node/state/state-file.js';
import type { ProblemList } from '../problems/problem.js';
import type { Mark, Marks } from '../problems/status/state.js';
import {
  type Action,
  ACTIONS,
  blamedOn,
  type JudgedProblem,
  markFor,
  namesakesOf,
  releasesOf,
} from '../problems/status/status.js';
import { counted } from '../tree/print/problem-text.js';
import { UsageError } from './command.js';
import { warn } from './files.js';
import { text } from './log-flags.js';
import { print } from './log-io.js';
import { STATE_HELP } from './state-flag.js';

export const STATUS_HELP = `      --resolve ID            hide a problem until a release after the log's newest has it; can be repeated
      --mute ID               hide a problem, and send no alert for it; can be repeated
      --reopen ID             undo either; can be repeated
      --check RELEASE         list what is new or regressed in a release, and exit with 3 if anything is
      --state FILE            ${STATE_HELP}`;

const ids = { type: 'string', multiple: true } as const;

export const STATUS_OPTIONS = { resolve: ids, mute: ids, reopen: ids, check: text, state: text } as const;

/** 1 and 2 say that the command could not do its work. */
export const CHECK_FAILED = 3;

type StatusFlags = Partial<Record<Action, string[]> & Record<'check' | 'story' | 'format', string>>;

export const changesStatus = (flags: StatusFlags): boolean => ACTIONS.some((action) => flags[action]);

export function checkStatusFlags(flags: StatusFlags): void {
  const jobs = [ACTIONS.find((action) => flags[action]), ...['check', 'story'].filter((flag) => flag in flags)];
  const [first, second] = jobs.filter(Boolean);
  if (second) throw new UsageError(`--${first} and --${second} cannot be given together. Run the command twice.`);
  // Most likely a variable that a script has not set.
  const empty = (['check', ...ACTIONS] as const).find((flag) => [flags[flag]].flat().includes(''));
  if (empty) throw new UsageError(`--${empty} cannot be empty. Give ${empty === 'check' ? 'a release' : 'an id'}.`);
}

/** The one whose id begins with `id`. Those that are `listed` go first. */
export function problemNamed<Named extends { readonly id: string }>(
  flag: string,
  id: string,
  listed: readonly Named[],
  all: () => readonly Named[],
): Named {
  const isIt = (problem: Named): boolean => problem.id.startsWith(id.toLowerCase());
  const found = (listed.some(isIt) ? listed : all()).filter(isIt);
  if (found.length === 1) return found[0]!;
  const why = found.length
    ? `${found.length} problems' ids begin with it. Give more of it`
    : 'no problem has that id. Give the same files, filters and --source-maps as for the list';
  throw new UsageError(`${flag} cannot be ${JSON.stringify(id)}: ${why}.`);
}

function changeText(id: string, title: string, mark: Mark | null): string {
  const done =
    mark?.status === 'resolved' ? `Resolved as of ${mark.release ?? mark.time}` : mark ? 'Muted' : 'Reopened';
  return `${escapeControls(`${done}: ${id}  ${title}`)}\n`;
}

/** Makes all the changes or none. `list` has the noise too. */
export async function changeStatus(flags: StatusFlags, list: ProblemList, state: StateFile): Promise<void> {
  const marks = state.read();
  const changes: Record<string, Mark | null> = {};
  const said: string[] = [];
  for (const action of ACTIONS) {
    for (const given of flags[action] ?? []) {
      // A mark can outlast its problem's last failure in the log.
      const marked = action === 'reopen' ? Object.entries(marks).map(([id, mark]) => ({ id, ...mark })) : [];
      const named = problemNamed<{ id: string; title?: string }>(`--${action}`, given, marked, () => list.problems);
      if (named.id in changes) throw new UsageError(`the problem ${named.id} is named twice. Name it once.`);
      const problem = list.problems.find(({ id }) => id === named.id);
      const mark = (changes[named.id] = problem ? markFor(action, problem, list) : null);
      said.push(changeText(named.id, mark?.title ?? named.title ?? '', mark));
    }
  }
  await state.change(changes);
  if (flags.format !== 'json') await print(said.join(''));
}

/** Other source maps give a problem another id, and its regression would then pass for an old, open problem. */
export function warnOfChangedIds(list: ProblemList, marks: Marks): void {
  for (const [{ id }, markId] of namesakesOf(list, marks)) {
    const { status } = marks[markId]!;
    warn(
      'problems',
      `${id} has the title of the ${status} problem ${markId}, which is not in the list. ` +
        `If they are one, give the same --source-maps and span as when it was ${status}.`,
    );
  }
}

/** The problems that fail the check, and a line that says so. */
export function checkRelease(release: string, list: ProblemList, state: StateFile): [JudgedProblem[], string] {
  const releases = releasesOf(list);
  // No failure, since an app that is well may send nothing.
  if (!releases.includes(release)) {
    const others = releases.length
      ? `The newest there: ${releases.slice(-5).join(', ')}`
      : 'None has the field "release"';
    warn('problems', `no record is of the release ${release}, so nothing was checked. ${others}.`);
  } else if (releases[0] === release)
    warn(
      'problems',
      `the log has no release before ${release}, so every problem in it counts as new. Let the log reach further back.`,
    );
  const blamed = blamedOn(release, list, state.read());
  const subject = blamed.length ? counted(blamed.length, 'problem') : 'No problem';
  return [blamed, `${subject} ${blamed.length > 1 ? 'are' : 'is'} new or regressed in ${escapeControls(release)}.\n`];
}
