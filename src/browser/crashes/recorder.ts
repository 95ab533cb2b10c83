// The flight recorder: while the page is visible or has an action open, storage knows what it is doing and what it holds.

import { keys } from 'idb-keyval';
import type { LogRecord } from '../../core/index.js';
import {
  addHooks,
  addObserver,
  createBudget,
  getShared,
  listen,
  microtask,
  randomHex,
  report,
  together,
} from '../../core/internal.js';
import { hasIndexedDb } from '../../idb/database.js';
import { keysOf } from '../../idb/local-storage.js';
import { isPageHidden } from '../../idb/page-end.js';
import type { RingParts } from '../../idb/ring-buffer.js';
import { groupOf } from '../../idb/ring-group.js';
import type { TransactionHook } from '../../idb/store-lines.js';
import { describePage } from '../start/page.js';
import { keepCrashContext } from './crash-context.js';
import { createHeldArea, type Held } from './held-area.js';
import { createOpenActions } from './open-actions.js';
import { canShowPresence, markLeft, showPresence } from './presence.js';
import { reportCrashes } from './recover.js';
import { deleteEntry, type SessionEntry } from './session-entry.js';
import { createThrottle } from './throttle.js';

/** Records are promised to be written within 100 ms. */
const WRITE_DELAY = 80;

export interface RecorderOptions {
  /** How long a busy page may wait with a write. */
  readonly throttle: number | undefined;
  /** Whether the report says which page and browser it was. */
  readonly page: boolean;
}

/** Not loaded on demand: an `import()` here would fail every single-file Rollup build of an app that calls `start()`. */
async function checkForCrashes(parts: RingParts, own: string, isActive: () => boolean): Promise<void> {
  const { name, database } = parts;
  try {
    const others = (await keys(database.store('sessions'))).filter((key) => typeof key === 'string' && key !== own);
    if (others.length + keysOf('left', name).length && isActive()) await reportCrashes(parts, own, isActive);
  } catch (error) {
    // A database that cannot be opened has been reported by the ring.
    if (database.current && isActive()) report('ring', 'The check for crashes failed: {error}', { error });
  }
}

/** Returns its stop. */
export function startRecorder(parts: RingParts, options: RecorderOptions): () => void {
  const { name, ring, database, writer, commitFor } = parts;
  const { identity, config, pipeline } = getShared();
  const group = groupOf(name);
  const id = `${name}:${randomHex(16)}`;
  const canRecord = hasIndexedDb() && canShowPresence();
  const actions = createOpenActions();
  const area = createHeldArea(pipeline, id);
  const context = keepCrashContext(actions);
  const throttle = options.throttle ? createThrottle(options.throttle) : undefined;
  const budgets = { context: createBudget(100, 10), hiddenEnd: createBudget(10, 1000) };
  /** Set while the page is recording. */
  let endPresence: (() => void) | undefined;
  let connection: IDBDatabase | undefined;
  let page: { key: string; info: SessionEntry['page'] } | undefined;
  let isGone = false;
  let isMarked = false;
  let stopped = false;
  /** Nothing has been logged since a clear, so the app-wide fields may still be those of the last user. */
  let justCleared = false;
  let turn = 0;

  function describe(held: Held): SessionEntry {
    const hidden = isPageHidden();
    const key = options.page && `${hidden} ${navigator.onLine} ${location.href}`;
    if (key && key !== page?.key) page = { key, info: describePage() };
    const { fields = {} } = config;
    return {
      session: identity.session!,
      source: identity.source,
      time: Date.now(),
      fields: !justCleared ? fields : fields.release ? { release: fields.release } : {},
      actions: actions.list(),
      page: page?.info,
      hidden,
      epoch: group.epoch,
      ...held,
    };
  }

  /** Starts or stops recording, as the page's state asks. */
  function follow(): void {
    const isWanted = canRecord && !stopped && !isGone && (!isPageHidden() || actions.open.size > 0);
    if (isWanted === !!endPresence) return;
    if (isMarked === isWanted) markLeft(id, (isMarked = !isWanted));
    endPresence?.();
    endPresence = isWanted ? showPresence(id) : undefined;
    hook.waiting = true;
  }

  const hook: TransactionHook = {
    waiting: false,
    write(transaction, outcome): void {
      const store = transaction.objectStore('sessions');
      if (connection !== transaction.db) area.forget();
      connection = transaction.db;
      follow();
      context?.update();
      if (endPresence) {
        store.put(describe(area.write(store)), id);
      } else {
        deleteEntry(store, id);
        area.forget();
      }
      hook.waiting = false;
      const written = ++turn;
      outcome.then(
        () => isMarked && written === turn && !hook.waiting && markLeft(id, (isMarked = false)),
        () => {
          area.forget();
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

  function seeAction(record: LogRecord): void {
    actions.see(record);
    if (record.status === 'started') follow();
    // A hidden page's timers are slowed, and an ended action must not get it reported if it is discarded.
    else if (!actions.open.size && isPageHidden() && budgets.hiddenEnd()) microtask(writeNow);
    // Otherwise the next write does it.
    if (context && (!endPresence || !database.current || writer.offline) && budgets.context()) context.update();
  }

  /** The ring commits for the records it gets. This does so for those it may never see. */
  function observe(record?: LogRecord, shown?: boolean): void {
    if (record?.status) seeAction(record);
    const wasCleared = justCleared;
    if (record) justCleared = false;
    const delay = !wasCleared && throttle?.(record, shown);
    if (!shown || record?.status || wasCleared) changed(delay || WRITE_DELAY);
    if (delay && record?.status && budgets.context()) context?.update();
    if (!record || delay || (shown && !record.status)) return;
    const reachesRing =
      shown && ring.level === undefined && pipeline.routeOf(record.logger).sinks.some(({ sink }) => sink === ring);
    if (!reachesRing) commitFor(record);
  }

  const setGone = (gone: boolean) => (): void => {
    isGone = gone;
    writeNow();
  };
  const stopListening = together(
    listen(document, 'visibilitychange', writeNow),
    listen(document, 'freeze', () => hook.waiting && writeNow()),
    listen(globalThis, 'pageshow', () => isGone && setGone(false)()),
    listen(globalThis, 'pagehide', setGone(true)),
    addObserver(observe),
    addHooks({
      // A flush waits for the check, so that `await flush()` after `start()` finds the report in the ring.
      flush: () => checking,
      configured() {
        page = undefined;
        changed();
      },
      gone(source) {
        actions.forget(source);
        changed();
      },
      cleared() {
        justCleared = true;
        actions.forgetInputs();
        area.forget();
        // At once, because the ring that was cleared may be another one, which leaves this entry as it is.
        writeNow();
      },
    }),
  );
  writer.transactionHook = hook;
  writeNow();

  let checking: Promise<void> | undefined;
  if (canRecord) checking = checkForCrashes(parts, id, () => !stopped).finally(() => (checking = undefined));

  return () => {
    stopped = true;
    stopListening();
    context?.stop();
    writeNow();
  };
}
