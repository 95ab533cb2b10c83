// Keeps calls until the first configuration, with snapshots of their values. The engine then replays them as if it had
// been there all along, so they get the app's own levels, tracking and redaction.

import { host } from '../host/globals.js';
import { isOff, OFF, RANK } from '../record/level.js';
import { rulesFor, skipEndedParents } from '../shared/scopes.js';
import { lineage } from '../util/lineage.js';
import { MAX_NESTING, resolveFields } from './callers-values.js';
import type { ActionState, Bound, Engine, Journal, Replay } from '../shared/front-contract.js';
import { snapshot } from './snapshot.js';

const MAX_RECORDS = 500;
/** After those, so that a flood of debug records costs no error. */
const MAX_ERRORS = 100;
/** With the starts and ends of scopes. */
const MAX_ENTRIES = 5000;
const MAX_LAYERS = 100;

/** `onFirstRecord` is called when there is something to lose. */
export function createJournal(onFirstRecord: () => void): Journal {
  let nesting = 0;

  function hasRoom(rank: number): boolean {
    const { records, entries } = journal;
    if (rank >= RANK.error) return records < MAX_RECORDS + MAX_ERRORS;
    return entries.length < MAX_ENTRIES && (!rank || records < MAX_RECORDS);
  }

  function keep(rank: number, make: () => Replay): boolean {
    if (!hasRoom(rank)) {
      if (rank) journal.dropped.early++;
      return false;
    }
    const outer = nesting++;
    try {
      if (rank && outer >= MAX_NESTING) throw new RangeError();
      const replay = make();
      journal.entries.push({ time: Date.now(), url: host.location?.href, rank, replay });
    } catch {
      // Calls are nested in getters, or the stack was nearly full.
      journal.dropped.loop++;
      return false;
    } finally {
      nesting = outer;
    }
    if (rank && ++journal.records === 1) onFirstRecord();
    return true;
  }

  const levels = new Map<string, number>();
  const journal: Journal = {
    standIn: createStandIn(keep, levels),
    entries: [],
    records: 0,
    levels,
    dropped: { early: 0, loop: 0 },
    keep,
  };
  return journal;
}

type Method = Exclude<keyof Engine, 'isJournal'>;
type ArgumentsOf<Name extends Method> = Parameters<Required<Engine>[Name]>;

/** Only the engine knows which fields a value stands for, so each `with` adds a layer for it to read. */
function addLayer(outer: Bound | undefined, fields: unknown): Bound {
  const layers = [outer ?? []].flat();
  // A chain of calls must not grow without end.
  return [...(layers.length < MAX_LAYERS ? layers : [snapshot(Object.assign({}, ...layers))]), snapshot(fields)];
}

function createStandIn(keep: Journal['keep'], levels: Map<string, number>): Engine {
  /** Keeps a call of the engine's method. `take` gives its arguments, and only runs if there is room. */
  function defer<Name extends Method>(rank: number, method: Name, take: () => ArgumentsOf<Name>): boolean {
    return keep(rank, () => {
      const args = take();
      return (engine) => (engine[method] as (...given: typeof args) => void)(...args);
    });
  }
  const takeFields = (fields: unknown): unknown => snapshot(resolveFields(fields));

  function routeOf(name: string): ReturnType<Engine['routeOf']> {
    const own = levels.get(lineage(name).find((each) => levels.has(each))!);
    // Nobody knows yet what will be held, so only a logger that is off can refuse a call.
    const level = own === OFF ? OFF : 0;
    return { level, floor: level, stale: true };
  }

  /** The actions of a logger that is off take no room. */
  function deferFor<Name extends Method>(
    action: ActionState,
    rank: number,
    method: Name,
    take: () => ArgumentsOf<Name>,
  ): void {
    if (!isOff(action.context.level ?? routeOf(action.logger.name).level)) defer(rank, method, take);
  }

  return {
    isJournal: true,
    routeOf,
    setLevel(name, rank) {
      if (rank === undefined) levels.delete(name);
      else levels.set(name, rank);
      defer(0, 'setLevel', () => [name, rank]);
    },
    bind: addLayer,
    log: (logger, context, call, first, second, more) =>
      defer(RANK[call.level], 'log', () => [
        logger,
        context,
        { ...call, entry: undefined },
        snapshot(first),
        takeFields(second),
        snapshot(more, 0) as unknown[],
      ]),

    openScope(scope, rules) {
      scope.rules = rulesFor(scope, rules);
      if (!defer(0, 'openScope', () => [scope, rules])) skipEndedParents(scope, (each) => !each.open);
    },
    changeScope(op, scope) {
      if (!defer(0, 'changeScope', () => [op, scope]) && op === 'end') scope.closed = true;
    },
    failWork: (logger, context) => defer(0, 'failWork', () => [logger, context]),

    startAction: (action, fields) => deferFor(action, RANK.info, 'startAction', () => [action, takeFields(fields)]),
    addResult: (action, fields) => deferFor(action, RANK.info, 'addResult', () => [action, takeFields(fields)]),
    addNote: (action, message, fields, elapsed) =>
      deferFor(action, RANK.info, 'addNote', () => [action, snapshot(message), takeFields(fields), elapsed]),
    overdue: (action) => deferFor(action, RANK.warn, 'overdue', () => [action]),
    endAction(action, ending) {
      const rank = ending.outcome === 'failed' ? RANK.error : RANK.info;
      deferFor(action, rank, 'endAction', () => [action, { ...ending, error: snapshot(ending.error) }]);
    },
    reportBadToken: (type, received) => defer(RANK.warn, 'reportBadToken', () => [type, snapshot(received)]),
  };
}
