// The page's end of the watchdog: it posts, answers, and says when its silence is no freeze.

import { addHooks, deadline, getShared, intercept, later, listen, RANK, together } from '../../../core/internal.js';
import { STALL_TIMEOUT } from '../../../idb/database.js';
import { isPageHidden } from '../../../idb/page-end.js';
import type { RingParts } from '../../../idb/ring-buffer.js';
import { follow, groupOf } from '../../../idb/ring-group.js';
import type { Update } from '../keeper.js';
import { canLaunch, launch, type ScriptUrl } from './launch.js';
import type { Post, Reply, Signal } from './protocol.js';
import { idOf, recordThaw } from './thaw.js';

/** For each page. */
const MAX_FREEZES = 5;
const MAX_RELEASED = 2000;

/** These stop the page's thread until the user answers. */
const DIALOGS = ['alert', 'confirm', 'prompt', 'print'];
/** These come before the browser's own dialogs. A page that prints a frame gives it the focus first. */
const BEFORE_DIALOGS = ['beforeprint', 'beforeunload', 'blur'];

export interface Watchdog {
  /** While it is not, the page writes. */
  readonly isRunning: boolean;
  /** With `wait`, the promise says whether the update was stored. It never rejects. */
  post(update: Update | null | undefined, signal: Signal | undefined, wait?: boolean): Promise<boolean> | undefined;
  start(): void;
  stop(): void;
}

export interface WatchdogEvents {
  /** It has begun or ceased to run. */
  readonly changed: () => void;
  /** Held records have gone. */
  readonly released: () => void;
}

/** Whether every record goes to the ring as it is. If not, the app decides what is sent, which a frozen page cannot. */
function isUnfiltered({ ring }: RingParts): boolean {
  const { config, pipeline } = getShared();
  if (ring.level !== undefined || ring.filters?.length || config.upstream) return false;
  return ['', ...config.settings.loggers.keys()]
    .map(pipeline.routeOf)
    .every(({ filters, sinks }) => !filters.length && sinks.some(({ sink }) => sink === ring));
}

export function createWatchdog(
  parts: RingParts,
  id: string,
  script: ScriptUrl | undefined,
  events: WatchdogEvents,
): Watchdog {
  const { pipeline } = getShared();
  const group = groupOf(parts.name);
  const receipts = new Map<number, (stored: boolean) => void>();
  /** The ids of the newest records that failures have released. */
  const released = new Set<string>();
  let worker: Worker | undefined;
  let stopLaunch: (() => void) | undefined;
  let stopServing: (() => void) | undefined;
  let lastReceipt = 0;
  let freezes = 0;
  /** A dialog may follow in this task, even if the app's own listener begins an action first. */
  let cancelExcuse: (() => void) | undefined;

  const send = (post: Post): void => worker?.postMessage(JSON.stringify(post));
  const isWatched = (): boolean =>
    freezes < MAX_FREEZES && !cancelExcuse && !isPageHidden() && pipeline.routeOf('hindlog.freeze').level <= RANK.error;
  const excuse = (): void => send({ signal: 'excused' });

  function post(update: Update | null | undefined, signal?: Signal, wait?: boolean): Promise<boolean> | undefined {
    const receipt = wait ? ++lastReceipt : undefined;
    send({ update, receipt, signal: signal === 'began' && !isWatched() ? undefined : signal });
    if (!receipt) return undefined;
    return new Promise((resolve) => {
      const cancel = deadline(() => settle(receipt, false), STALL_TIMEOUT);
      receipts.set(receipt, (stored) => {
        cancel();
        resolve(stored);
      });
    });
  }

  /** Settles this receipt, and those before it. */
  function settle(receipt: number, stored: boolean): void {
    for (const [number, resolve] of receipts) if (number <= receipt && receipts.delete(number)) resolve(stored);
  }

  function tellOutlets(): void {
    const isOpen = isUnfiltered(parts);
    const offers = [...(group.offers?.values() ?? [])];
    const outlets = offers.map(({ outlet }) => (isOpen && outlet) || null);
    send({ outlets, signal: isWatched() ? undefined : 'excused' });
  }

  function heard({ ping, stored, thaw }: Reply): void {
    if (ping) send({ signal: 'answer' });
    if (stored) settle(stored, true);
    if (!thaw) return;
    if (++freezes >= MAX_FREEZES) excuse();
    recordThaw(parts, id, thaw, released);
    events.released();
  }

  function endExcuse(): void {
    cancelExcuse?.();
    cancelExcuse = undefined;
  }

  function beforeDialog({ target }: Event): void {
    // An element's `blur` passes here too.
    if (target instanceof Element) return;
    cancelExcuse ??= later(endExcuse, 0);
    excuse();
  }

  function aroundDialog(): (outcome: () => unknown) => unknown {
    excuse();
    return (outcome) => {
      // What the user has just confirmed may be the very thing that freezes the page.
      endExcuse();
      void post(undefined, 'began');
      return outcome();
    };
  }

  function ready(started: Worker): void {
    worker = started;
    stopServing = together(
      ...BEFORE_DIALOGS.map((type) => listen(globalThis, type, beforeDialog, true)),
      endExcuse,
      listen(globalThis, 'visibilitychange', () => isPageHidden() && excuse(), true),
      addHooks({ configured: tellOutlets }),
      follow(parts.name, {
        offered: tellOutlets,
        cleared() {},
        written(record) {
          if (record.released && released.add(idOf(record)).size > MAX_RELEASED)
            released.delete(released.values().next().value!);
        },
      }),
    );
    tellOutlets();
    events.changed();
  }

  function ended(): void {
    if (!worker) return;
    worker = undefined;
    stopServing?.();
    settle(Infinity, false);
    events.changed();
  }

  return {
    get isRunning() {
      return !!worker;
    },
    post,
    start() {
      if (!canLaunch()) return;
      stopLaunch ??= together(
        launch(parts.database, id, script, { ready, heard, ended }),
        // Before the worker runs, because the app may take its own reference to one of them as it loads.
        ...DIALOGS.map((name) => intercept(globalThis, name, aroundDialog)),
      );
    },
    stop() {
      stopLaunch?.();
      stopLaunch = undefined;
      ended();
    },
  };
}
