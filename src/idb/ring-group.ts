// Ring objects of one name share a database, so each must hear what the others do: in this page by a call, and in other
// tabs and workers by a message.

import type { LogRecord } from '../core/index.js';
import { type Cursor, forgetPast } from '../core/for/sinks.js';
import { isSimulatedPage, listen, together } from '../core/internal.js';
import { hasIndexedDb } from './database.js';

export type Offer = Parameters<Required<Cursor>['offer']>[0];
export type Outlet = NonNullable<Offer['outlet']>;

/** The part of a ring object that has records which are not stored yet. */
export interface Unstored {
  flush(): Promise<boolean>;
  readonly offline: boolean;
  readonly settled: number;
  readonly pending: readonly { readonly number: number; readonly text: string }[];
}

export interface Follower {
  written?(record: LogRecord, size: number, writer: Unstored): void;
  /** Not `certain` where the ring only may have been cleared. */
  cleared(certain: boolean): void;
  /** Another tab or worker may have stored records. */
  stored?(): void;
  /** The group's `offers` have changed. */
  offered?(): void;
}

export interface RingGroup {
  readonly followers: Set<Follower>;
  /** Of the ring objects that may have unstored records. */
  readonly writers: Set<Unstored>;
  /** Of the cursors in this page. */
  offers?: Map<object, Offer>;
  /** The time of the last clear that this page knows of. */
  epoch: number;
  /** The same, while it is not known to have reached the database. Otherwise 0. */
  owed: number;
  /** How many clears have dropped what waited in this page. */
  clears: number;
  /** Since when it has had followers. */
  since: number;
  /** Word of another tab's clear would reach it. */
  hears?: boolean;
  /** Settles when the last clear in this page is over. */
  clearing?: Promise<unknown> | undefined;
  channel?: BroadcastChannel | undefined;
}

/** A number is the time of a clear. */
type News = 'stored' | number;

/** In localStorage: the time of a clear that is not known to have reached the database. */
export const clearMarkOf = (name: string): string => `hindlog:cleared:${name}`;

/** Every copy of the package in the page shares it. */
export function groupOf(name: string): RingGroup {
  const key = Symbol.for(`hindlog.ring.1:${name}`);
  return ((globalThis as unknown as Record<symbol, RingGroup>)[key] ??= {
    followers: new Set(),
    writers: new Set(),
    epoch: 0,
    owed: 0,
    clears: 0,
    since: 0,
  });
}

/** Drops all that waits in this page, once for each clear. */
export function noteClear(name: string, epoch: number): void {
  const group = groupOf(name);
  if (!(epoch > group.epoch)) return;
  group.epoch = group.owed = epoch;
  group.clears++;
  // The rings first, so that none of them writes while the rest is forgotten.
  for (const follower of group.followers) follower.cleared(true);
  forgetPast();
}

function openChannel(name: string): BroadcastChannel | undefined {
  // Tests that share a process are no tabs of one site.
  if (!hasIndexedDb() && (isSimulatedPage() || !('document' in globalThis))) return undefined;
  try {
    const channel = new BroadcastChannel(`hindlog:ring:${name}`);
    listen(channel, 'message', ({ data }: MessageEvent<News>) => {
      if (typeof data === 'number') noteClear(name, data);
      else for (const follower of groupOf(name).followers) follower.stored?.();
    });
    // In Node an open channel keeps the process alive.
    (channel as { unref?(): void }).unref?.();
    return channel;
  } catch {
    return undefined;
  }
}

/** Tells other tabs and workers now, in case this thread never runs again, and once more when `work` is over. */
export function announce(name: string, news: News, work?: Promise<unknown>): void {
  const kept = groupOf(name).channel;
  const channel = kept ?? openChannel(name);
  channel?.postMessage(news);
  if (!kept) channel?.close();
  const again = (): void => announce(name, news);
  work?.then(again, again);
}

/** Returns the undo. */
export function follow(name: string, follower: Follower): () => void {
  const group = groupOf(name);
  function connect(open: boolean): void {
    if (!open) group.channel?.close();
    group.channel = open ? (group.channel ?? openChannel(name)) : undefined;
    if (open) group.hears = !!group.channel;
  }
  if (!group.followers.size) group.since = Date.now();
  group.followers.add(follower);
  connect(true);
  return together(
    () => (group.followers.delete(follower), group.followers.size || connect(false)),
    // For browsers with no BroadcastChannel.
    listen(
      globalThis,
      'storage',
      ({ key, newValue }: StorageEvent) => key === clearMarkOf(name) && noteClear(name, Number(newValue)),
    ),
    // A message would evict the page from the back/forward cache. On its return, anything may have happened.
    listen(globalThis, 'pagehide', () => connect(false)),
    listen(globalThis, 'pageshow', ({ persisted }: PageTransitionEvent) => {
      if (!persisted) return;
      connect(true);
      follower.cleared(false);
      follower.stored?.();
    }),
  );
}
