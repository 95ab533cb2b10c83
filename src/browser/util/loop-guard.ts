// A sink that prints, fetches or throws from a timer or a promise makes a captured record that comes back to it, for
// ever. Nothing in that record tells it from the app's, so the guard runs an experiment:
//
// 1. Suspect. Captured records have come in many turns of the event loop in a row, with no click or key between.
// 2. Test. They are kept back, and let through in batches. The app's keep coming anyway. A sink's only follow a batch.
// 3. Cut. If each batch brought more, what is kept back is dropped, and so is any like it that follows a delivery.
//
// `flush()`, a click and leaving the page deliver what is kept back. Until then, other records can overtake it.
// docs/architecture.md lists this guard beside the others.

import type { LogRecord } from '../../core/index.js';
import {
  addHooks,
  addStep,
  countDropped,
  featureState,
  getShared,
  isFirstOccurrence,
  listen,
  listenForPageEnd,
  microtask,
  now,
  publish,
  report,
  sleep,
  together,
} from '../../core/internal.js';

/** How many turns in a row start a test. Each test that finds no loop makes it more, up to the maximum. */
const SUSPECT_TURNS = 50;
const MAX_SUSPECT_TURNS = 1600;
/** A loop that multiplies needs few turns, so this many records count as one. */
const RECORDS_PER_TURN = 20;
const MIN_TURNS = 4;
const TRIALS = 3;
/** In milliseconds. A longer pause ends a streak: a loop that is so slow does little harm. */
const MAX_GAP = 2500;
const MAX_WITHHELD = 10_000;
const MAX_KINDS = 100;
const CAPTURES = /^hindlog\.(console|uncaught|resource|csp|breadcrumb\.request)$/;

function isCaptured({ logger, status, message, source }: LogRecord): boolean {
  return (status ? message === 'fetch' : CAPTURES.test(logger)) && source === getShared().identity.source;
}

/** The same for each record of one loop: its logger, and its URL without ids or else its level and line. */
function kindOf({ logger, level, fields: { url, line } }: LogRecord): string {
  return JSON.stringify([
    logger,
    typeof url === 'string' ? url.replace(/\/[\w-]*\d[\w-]*(?=\/|$)/g, '') : [level, line],
  ]);
}

/** A request's record comes this long after whatever caused it. */
const durationOf = (record: LogRecord): number => Number(record.duration ?? record.fields.duration) || 0;

/** Captured records that have come with no long pause. */
interface Streak {
  turns: number;
  records: number;
  /** About the longest time from one turn to the next, of late. */
  gap: number;
  /** The kinds of error among them. */
  readonly errors: Set<string>;
}

const newStreak = (turns = 0): Streak => ({ turns, records: 0, gap: 0, errors: new Set() });

interface Test {
  readonly withheld: LogRecord[];
  /** How many batches in a row have brought more records. */
  trials: number;
  /** The records whose cause lies after `countingSince`. */
  arrivals: number;
  countingSince: number;
}

class LoopGuard {
  #streak = newStreak();
  #suspectTurns = SUSPECT_TURNS;
  #test: Test | undefined;
  /** The kinds of record that a loop was made of, each with the time within which it follows its cause. */
  readonly #loops = new Map<string, number>();
  /** When the last captured record came, and the last of any other sort. */
  #lastCaptured = 0;
  #lastOther = 0;
  /** A captured record has come in this turn. */
  #isInTurn = false;
  #isLettingThrough = false;

  /** Returns true if the record must not be delivered now. */
  takes(record: LogRecord): boolean {
    if (this.#isLettingThrough || !isCaptured(record)) {
      if (this.#loops.size) this.#lastOther = now();
      return false;
    }
    const time = now();
    if (this.#continuesLoop(record, time)) {
      countDropped('loop');
      return true;
    }
    this.#extendStreak(record, time);
    // The first error of a kind is never kept waiting.
    if (this.#isNewError(record) || !this.#test) return false;
    this.#withhold(this.#test, record, time);
    return true;
  }

  letThrough(count = Infinity): undefined {
    this.#isLettingThrough = true;
    for (const record of this.#test?.withheld.splice(0, count) ?? []) publish(record);
    this.#isLettingThrough = false;
  }

  /** Records that each follow a user's input are no loop, and must not be overtaken by the next input's. */
  onInput(): void {
    this.#streak.turns = this.#streak.records = 0;
    this.letThrough();
  }

  clear(): void {
    this.#test?.withheld.splice(0);
  }

  // 1. Suspect

  #extendStreak(record: LogRecord, time: number): void {
    const gap = time - this.#lastCaptured;
    this.#lastCaptured = time;
    // The count that ends a rate limit's interval would start a loop again, each time too briefly to be seen.
    if (gap > MAX_GAP) this.#streak = newStreak(record.repeats ? this.#suspectTurns : 0);
    const streak = this.#streak;
    streak.records++;
    if (this.#isInTurn) return;
    this.#isInTurn = true;
    microtask(() => (this.#isInTurn = false));
    if (this.#test || gap > MAX_GAP) return;
    streak.turns++;
    streak.gap = Math.max(0.8 * streak.gap, gap, Math.min(durationOf(record), MAX_GAP));
    const length = streak.turns + streak.records / RECORDS_PER_TURN;
    if (streak.turns >= MIN_TURNS && length > this.#suspectTurns) void this.#runTest(2 * streak.gap + 30);
  }

  #isNewError(record: LogRecord): boolean {
    const { errors } = this.#streak;
    const known = errors.size;
    return !!record.error && known < MAX_KINDS && errors.add(kindOf(record)).size > known;
  }

  // 2. Test

  #withhold(test: Test, record: LogRecord, time: number): void {
    if (time - durationOf(record) >= test.countingSince - 1) test.arrivals++;
    const isFull = test.withheld.length >= MAX_WITHHELD;
    // A flood is the app's, unless a batch has just brought it about.
    if (isFull && test.trials) return countDropped('loop');
    test.withheld.push(record);
    if (isFull) microtask(() => this.letThrough());
  }

  /** `round` is the time in which a loop would surely go round once. */
  async #runTest(round: number): Promise<void> {
    const test: Test = (this.#test = { withheld: [], trials: 0, arrivals: 0, countingSince: now() });
    async function countArrivals(): Promise<number> {
      test.arrivals = 0;
      test.countingSince = now();
      await sleep(round);
      return test.arrivals;
    }
    const stopListening = listenForPageEnd(() => this.letThrough());
    // What is already on its way says nothing.
    await sleep(round);
    for (; test.trials < TRIALS; test.trials++) {
      const unprompted = await countArrivals();
      // Enough to tell, but few enough for a loop that multiplies.
      this.letThrough(4 * unprompted + 20);
      if ((await countArrivals()) <= 2 * unprompted) break;
    }
    stopListening();
    const isLoop = test.trials === TRIALS;
    if (!isLoop) this.letThrough();
    this.#test = undefined;
    this.#streak.turns = this.#streak.records = 0;
    if (isLoop) this.#cut(test.withheld, round);
    else this.#suspectTurns = Math.min(4 * this.#suspectTurns, MAX_SUSPECT_TURNS);
  }

  // 3. Cut

  #cut(records: LogRecord[], round: number): void {
    countDropped('loop', records.length);
    for (const record of records) if (this.#loops.size < MAX_KINDS) this.#loops.set(kindOf(record), round);
    this.#lastCaptured = now();
    if (isFirstOccurrence(this, 'loop'))
      report('sink', 'A sink or filter prints, fetches or throws later, which comes back to it; the loop was cut');
  }

  #continuesLoop(record: LogRecord, time: number): boolean {
    const round = this.#loops.size && this.#loops.get(kindOf(record));
    if (!round) return false;
    // A URL says enough about where a record comes from, so any delivery may be its cause.
    if (record.fields.url) return time - durationOf(record) - Math.max(this.#lastOther, this.#lastCaptured) < round;
    // A console line or an error may well be the app's, so it has to follow another.
    return !this.#isInTurn && time - this.#lastCaptured < round;
  }
}

function startGuard(): () => void {
  const guard = new LoopGuard();
  return together(
    addStep('deliver', (record) => guard.takes(record)),
    () => guard.letThrough(),
    addHooks({ flush: () => guard.letThrough(), cleared: () => guard.clear() }),
    ...['click', 'keydown'].map((type) => listen(globalThis, type, () => guard.onInput(), true)),
  );
}

/** Cuts loops between sinks and captures for as long as any capture needs it. Returns the undo. */
export function guardLoops(): () => void {
  const guard = featureState('loops.1', () => ({ users: 0, stop() {} }));
  if (!guard.users++) guard.stop = startGuard();
  return () => {
    if (!--guard.users) guard.stop();
  };
}
