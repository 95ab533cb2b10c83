// Puts the engine behind the front. Until the first configuration the journal keeps all that happens, in one order:
// loggers' calls, and the commands of captures, workers and released copies. Then it is replayed.

import type { Engine, Front, Journal } from '../shared/front-contract.js';
import { getFront } from '../front/front.js';
import { isWanted } from '../front/logger-state.js';
import { RANK } from '../record/level.js';
import { asOf, type Moment, replayedMoment } from '../record/moment.js';
import type { Draft } from '../record/record.js';
import { adopt } from '../shared/adopt.js';
import type { Command, Pipeline, Shared } from '../shared/contract.js';
import { submitWarning } from '../shared/diagnostics.js';
import { isConfigured } from '../shared/features.js';
import { unclosedScope } from '../shared/scopes.js';
import { runSteps, stepsOf } from '../shared/steps.js';
import { createEngine } from './engine.js';

/** The journal's stand-in, with the help of what has been set up ahead of the configuration. */
function earlyEngine(shared: Shared, standIn: Engine, engine: Required<Engine>): Engine {
  return {
    ...standIn,
    isCancellation: (thrown) => engine.isCancellation(thrown),
    loggerCreated: (logger, state) => engine.loggerCreated(logger, state),
    log(logger, context, call, first, second, more) {
      // The stack will be gone by the replay.
      const added: Partial<Draft> = {};
      if (call.entry) runSteps(stepsOf(shared).call, added as Draft, call.entry);
      standIn.log(logger, context, { ...call, site: added.site }, first, second, more);
    },
  };
}

/** The engine, with the decisions that had to wait for the configuration. */
function replayingEngine({ config }: Shared, engine: Engine): Engine {
  return {
    ...engine,
    setLevel(name, rank) {
      if (!config.settings.levels.has(name)) engine.setLevel(name, rank);
    },
    log(logger, context, call, first, second, more) {
      if (isWanted(logger, context, RANK[call.level], unclosedScope))
        engine.log(logger, context, call, first, second, more);
    },
  };
}

/** A record that was made before the configuration takes its rules, and its place among the replayed calls. */
function resubmit(shared: Shared, command: Command): void {
  const { pipeline, identity } = shared;
  if (!('record' in command)) return pipeline.submit(command);
  const record: Draft = { ...(command.op === 'log' ? adopt(shared, command.record) : command.record) };
  if (record.source === identity.source) record.seq = identity.seq++;
  pipeline.submit({ ...command, record, ...(command.op === 'log' && { url: replayedMoment()?.url }) });
}

function replayJournal(shared: Shared, journal: Journal, engine: Engine): void {
  const replaying = replayingEngine(shared, engine);
  const { entries, levels } = journal;
  journal.entries = [];
  journal.records = 0;
  for (const entry of entries) asOf(entry, () => entry.replay(replaying));
  // The journal may have had no room for the last of these calls.
  for (const [name, rank] of levels) replaying.setLevel(name, rank);
  levels.clear();
}

/** Has `work` run in the replay, before the first call that came after it. If there is none, it does not run. */
export function replayAt(moment: Moment, work: () => void): void {
  const { entries } = getFront().journal;
  const at = entries.findIndex(({ time }) => time > moment.time);
  if (at >= 0) entries.splice(at, 0, { ...moment, rank: 0, replay: work });
}

function reportDropped(shared: Shared): void {
  const { early: dropped } = shared.dropped;
  if (dropped)
    submitWarning(shared, 'config', '{dropped} more records came before configure() than could be kept', { dropped });
}

/** `isOurs` is false if release 0.2 made the pipeline, which then reports what was dropped by itself. */
export function installEngine(shared: Shared, front: Front, isOurs: boolean): void {
  const { journal } = front;
  const engine = createEngine(shared);
  const early = earlyEngine(shared, journal.standIn, engine);
  /** The pipeline whose commands go to the journal, and its own methods. */
  let diverted: { pipeline: Pipeline; own: Pick<Pipeline, 'submit' | 'activate' | 'clear'> } | undefined;

  function divert(pipeline: Pipeline): void {
    const { submit, activate, clear } = pipeline;
    diverted = { pipeline, own: { submit, activate, clear } };
    Object.assign(pipeline, {
      submit(command: Command) {
        const rank = 'record' in command ? RANK[command.record.level] : 0;
        journal.keep(rank, () => () => resubmit(shared, command));
      },
      activate() {
        restore();
        activate();
        replayJournal(shared, journal, engine);
        if (isOurs) reportDropped(shared);
      },
      clear() {
        journal.entries = journal.entries.filter(({ rank }) => !rank);
        journal.records = 0;
        clear();
      },
    });
  }

  function restore(): void {
    if (diverted) Object.assign(diverted.pipeline, diverted.own);
    diverted = undefined;
  }

  /** A test puts a configured pipeline in place of the app's for a while, so this can go back to the journal. */
  function follow(): void {
    front.engine = isConfigured(shared) ? engine : early;
    if (!isConfigured(shared) && !diverted) divert(shared.pipeline);
    // Release 0.2 keeps the pipeline's own `activate` for 0.1 to call.
    if (isConfigured(shared) && diverted?.pipeline === shared.pipeline) {
      restore();
      replayJournal(shared, journal, engine);
    }
  }

  shared.hooks.add({ configured: follow });
  follow();
  if (!isConfigured(shared)) return;
  // The app runs an earlier release, and has configured it already.
  const hasRecords = journal.records > 0;
  replayJournal(shared, journal, engine);
  if (hasRecords) reportDropped(shared);
}
