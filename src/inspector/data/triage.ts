// From a list of problems to the rows of the Problems view: each with its status, some hidden, in the chosen order.

import { NO_PROBLEMS, type ProblemList } from '../../problems/problem.js';
import type { Marks } from '../../problems/status/state.js';
import {
  type Action,
  judge,
  type JudgedProblem,
  leftOutText,
  markFor,
  needsAttention,
  regressedFirst,
} from '../../problems/status/status.js';
import type { TeamMarks } from './served-marks.js';

/** The keys to sort by, most first, with their labels. */
export const ORDERS = { count: 'Count', users: 'Users', lastSeen: 'Last seen' } as const;

export type Order = keyof typeof ORDERS;

export const isOrder = (name: string): name is Order => Object.hasOwn(ORDERS, name);

const NO_MARKS: Marks = {};

export class Triage {
  order: Order = 'count';
  /** With what is resolved, muted or noise. */
  showsAll = false;
  /** Only under `hindlog view`. */
  team: TeamMarks | undefined;
  readonly #index: { readonly list: ProblemList };
  #last = { list: NO_PROBLEMS, marks: NO_MARKS, judged: [] as JudgedProblem[] };

  constructor(index: { readonly list: ProblemList }) {
    this.#index = index;
  }

  /** The hidden ones too. They are the same objects until the list or a mark changes. */
  get problems(): readonly JudgedProblem[] {
    const [{ list }, marks] = [this.#index, this.team?.marks ?? NO_MARKS];
    if (list !== this.#last.list || marks !== this.#last.marks)
      this.#last = { list, marks, judged: judge(list, marks) };
    return this.#last.judged;
  }

  get shown(): JudgedProblem[] {
    return this.problems.filter((problem) => this.showsAll || needsAttention(problem));
  }

  get rows(): JudgedProblem[] {
    return this.shown.sort((a, b) => regressedFirst(a, b) || b[this.order] - a[this.order]);
  }

  /** Empty if nothing is left out. */
  get leftOut(): string {
    const hidden = this.showsAll ? [] : this.problems.filter((problem) => !needsAttention(problem));
    return leftOutText(hidden, this.#index.list);
  }

  act(action: Action, problem: JudgedProblem): void {
    void this.team?.change({ [problem.id]: markFor(action, problem, this.#index.list) });
  }
}
