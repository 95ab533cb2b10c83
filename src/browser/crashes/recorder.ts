// The flight recorder: while the page is visible or has an action open, storage knows what it is doing and what it holds.
//
// The ring's writer decides when to write. The update then goes to the keeper in the watchdog or, while there is none,
// to one in the page, which joins the ring's transaction.

import type { JsonObject, LogRecord } from '../../core/index.js';
import {
  addHooks,
  addObserver,
  createBudget,
  getShared,
  listen,
  microtask,
  randomHex,
  together,
} from '../../core/internal.js';
import { hasIndexedDb } from '../../idb/database.js';
import { isPageHidden } from '../../idb/page-end.js';
import type { RingParts } from '../../idb/ring-buffer.js';
import { follow as followRing, groupOf } from '../../idb/ring-group.js';
import type { TransactionHook } from '../../idb/store-lines.js';
import { keepCrashContext } from './crash-context.js';
import { followInputs } from './inputs.js';
import { createKeeper, type Update } from './keeper.js';
import { createOpenActions } from './open-actions.js';
import type { CrashSettings } from './options.js';
import { canShowPresence, markLeft, showPresence } from './presence.js';
import { checkForCrashes } from './recover.js';
import type { SessionEntry } from './session-entry.js';
import { createThrottle } from './throttle.js';
import { createUpdates } from './updates.js';
import { createWatchdog } from './watchdog/watchdog.js';

/** Records are promised to be written within 100 ms. */
const WRITE_DELAY = 80;

export interface RecorderOptions extends CrashSettings {
  /** Whether the report says which page and browser it was. */
  readonly page: boolean;
  /** Whether it names the element that an input was on. */
  readonly targets: boolean;
}

/** Returns its stop. */
export function startRecorder(parts: RingParts, options: RecorderOptions): () => void {
  const { name, ring, database, writer, commitFor } = parts;
  const { config, pipeline } = getShared();
  const group = groupOf(name);
  const id = `${name}:${randomHex(16)}`;
  const canRecord = hasIndexedDb() && canShowPresence();
  const actions = createOpenActions();
  const updates = createUpdates(group, options.page);
  const keeper = createKeeper(id);
  const watchdog = createWatchdog(parts, id, options.script, { changed: changeKeeper, released: changed });
  const context = keepCrashContext(actions);
  const throttle = options.throttle ? createThrottle(options.throttle) : undefined;
  const budgets = {
    context: createBudget(100, 10),
    hiddenEnd: createBudget(10, 1000),
    input: createBudget(50, 20),
    inInput: createBudget(30, 50),
  };
  /** Set while the page is recording. */
  let endPresence: (() => void) | undefined;
  let connection: IDBDatabase | undefined;
  let input: SessionEntry['input'];
  /** An action or an input has begun since the last update. */
  let began = false;
  let isGone = false;
  let isMarked = false;
  let hadWatchdog = false;
  let stopped = false;
  /** Nothing has been logged since a clear, so the app-wide fields may still be those of the last user. */
  let justCleared = false;
  let turn = 0;

  /** Starts or stops recording, as the page's state asks. */
  function follow(): void {
    const isWanted = canRecord && !stopped && !isGone && (!isPageHidden() || actions.open.size > 0);
    if (isWanted === !!endPresence) return;
    if (isMarked === isWanted) markLeft(id, (isMarked = !isWanted));
    endPresence?.();
    endPresence = isWanted ? showPresence(id) : undefined;
    updates.restart();
    hook.waiting = true;
  }

  function appFields(): JsonObject | undefined {
    const { fields } = config;
    if (!justCleared) return fields;
    return fields?.release ? { release: fields.release } : undefined;
  }

  function takeUpdate(): Update | null {
    follow();
    context?.update();
    hook.waiting = began = false;
    turn++;
    return endPresence ? updates.next(appFields(), { actions: actions.list(), input }) : null;
  }

  /** The mark that the page has left is needed only until its entry is deleted. */
  function unmark(written: number): void {
    if (isMarked && written === turn && !hook.waiting) markLeft(id, (isMarked = false));
  }

  /** Hands the update to the watchdog. With `wait`, resolves once it is stored. */
  function post(isFree: boolean, wait?: boolean): Promise<unknown> | undefined {
    const signal = began ? 'began' : isFree ? 'answer' : undefined;
    const update = takeUpdate();
    const written = turn;
    return watchdog.post(update, signal, wait || !update)?.then((isStored) => isStored && unmark(written));
  }

  const whenStored = (): Promise<unknown> | undefined => (watchdog.isRunning ? post(false, true) : undefined);

  const hook: TransactionHook = {
    waiting: false,
    divert(isFree) {
      if (watchdog.isRunning) void post(isFree);
    },
    write(transaction, outcome) {
      if (connection !== transaction.db) updates.restart();
      connection = transaction.db;
      keeper.apply(takeUpdate());
      keeper.write(transaction.objectStore('sessions'));
      const written = turn;
      outcome.then(
        // A watchdog's last write may land after this one. The next visit then finds the mark, and removes both.
        () => hadWatchdog || unmark(written),
        () => {
          updates.restart();
          hook.waiting = true;
        },
      );
    },
  };

  function writeNow(): void {
    if (endPresence) hook.waiting = true;
    follow();
    writer.commit(true);
  }

  function changed(delay = WRITE_DELAY): void {
    if (!endPresence) return;
    hook.waiting = true;
    writer.schedule(delay);
  }

  function changeKeeper(): void {
    hadWatchdog = true;
    keeper.apply(null);
    updates.restart();
    if (isMarked) hook.waiting = true;
    writeNow();
  }

  function seeInput(current?: SessionEntry['input']): void {
    input = current;
    began ||= !!current;
    if (current && budgets.input()) writeNow();
    else changed();
  }

  function seeAction(record: LogRecord): void {
    actions.see(record);
    if (record.status === 'started') {
      began = true;
      follow();
    } else if (!actions.open.size && isPageHidden() && budgets.hiddenEnd()) {
      // A hidden page's timers are slowed, and an ended action must not get it reported if it is discarded.
      microtask(writeNow);
    }
    // Otherwise the next write does it.
    if (context && (!endPresence || !database.current || writer.offline) && budgets.context()) context.update();
  }

  /** What an input's handler logs may be its last words, so the first few are written at once. */
  function writeIfInInput(): void {
    if (input && budgets.inInput()) writer.commit(true);
  }

  /** The ring commits for the records it gets. This does so for those it may never see. */
  function observe(record?: LogRecord, shown?: boolean): void {
    if (record?.status) seeAction(record);
    const wasCleared = justCleared;
    if (record) justCleared = false;
    const delay = !wasCleared && throttle?.(record, shown);
    if (!shown || record?.status || wasCleared) changed(delay || WRITE_DELAY);
    if (delay && record?.status && budgets.context()) context?.update();
    if (record && !shown) writeIfInInput();
    if (!record || delay || (shown && !record.status)) return;
    const reachesRing =
      shown && ring.level === undefined && pipeline.routeOf(record.logger).sinks.some(({ sink }) => sink === ring);
    if (!reachesRing) commitFor(record);
  }

  function cleared(): void {
    justCleared = true;
    actions.forgetInputs();
    updates.restart();
    // At once, because the ring that was cleared may be another one, which leaves this entry as it is.
    writeNow();
    if (!watchdog.isRunning) return;
    // The watchdog's writes do not queue behind the clear, so it writes again, and `clear()` waits for that.
    group.clearing = Promise.resolve(group.clearing).then(() => {
      updates.restart();
      return whenStored();
    });
  }

  /** A worker is of no use to a page that has gone, and its writes would keep the page out of the back/forward cache. */
  function setGone(gone: boolean): void {
    isGone = gone;
    // First, because Firefox may cut this handler short as a tab closes, and without the mark that would be a crash.
    follow();
    if (gone) watchdog.stop();
    else if (canRecord && options.worker) watchdog.start();
    writeNow();
  }

  const stopListening = together(
    listen(document, 'visibilitychange', writeNow),
    listen(document, 'freeze', () => hook.waiting && writeNow()),
    listen(globalThis, 'pageshow', () => isGone && setGone(false)),
    listen(globalThis, 'pagehide', () => setGone(true)),
    followInputs(options.targets, seeInput),
    followRing(name, { written: ({ released }) => released || writeIfInInput(), cleared() {} }),
    addObserver(observe),
    addHooks({
      // A flush waits for the check, so that `await flush()` after `start()` finds the report in the ring.
      flush: () => (watchdog.isRunning ? Promise.all([checking, whenStored()]).then(() => {}) : checking),
      configured() {
        updates.restart();
        changed();
      },
      gone(source) {
        actions.forget(source);
        changed();
      },
      cleared,
    }),
  );
  writer.transactionHook = hook;
  setGone(false);

  let checking: Promise<void> | undefined;
  if (canRecord) checking = checkForCrashes(parts, id, () => !stopped).finally(() => (checking = undefined));

  return () => {
    stopped = true;
    stopListening();
    context?.stop();
    setGone(true);
  };
}
