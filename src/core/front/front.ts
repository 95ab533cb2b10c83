// The front is what `hindlog/api` has: loggers, context, scopes and a journal. Nothing that it imports may import the
// engine, even to export it again, because esbuild splits code by whole files.

import { watchForEarlierRelease } from '../compat/no-engine.js';
import { onGlobal, readGlobal } from '../host/globals.js';
import { type Ambient, type Shared, SHARED_KEY } from '../shared/contract.js';
import { type Front, FRONT_KEY } from '../shared/front-contract.js';
import { createJournal } from './journal.js';

let found: Front | undefined;

function createAmbient(): Ambient {
  return { cell: onGlobal('hindlog.context', () => ({ current: undefined })), storage: undefined, tasks: new Map() };
}

function createFront(): Front {
  const journal = createJournal(() => watchForEarlierRelease(front));
  const front: Front = { ambient: createAmbient(), engine: journal.standIn, journal, hasEngine: false };
  return front;
}

function findFront(): Front {
  const front = readGlobal<Shared>(SHARED_KEY)?.features.get(FRONT_KEY) as Front | undefined;
  return front ?? onGlobal(FRONT_KEY, createFront);
}

/** The front of this page, worker or process, which every copy of the package in it shares. Made on first use. */
export function getFront(): Front {
  return (found ??= findFront());
}

let engineLoader: (() => unknown) | undefined;

/** Lets `loadEngine` bring the engine, where a bundle has one. */
export function offerEngine(loader: () => unknown): void {
  engineLoader = loader;
}

export function loadEngine(): void {
  engineLoader?.();
}
