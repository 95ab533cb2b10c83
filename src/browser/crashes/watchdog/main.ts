// The watchdog's thread. It keeps the page's crash entry, and reports the page if it stops answering.
//
// `npm run watchdog` bundles this into script.ts, which is what runs.

import { promisifyRequest } from 'idb-keyval';
import { createKeeper } from '../keeper.js';
import type { SessionEntry } from '../session-entry.js';
import { type Post, type Reply, type Setup, type Thaw, VERSION } from './protocol.js';
import { describeFreeze, reportFreeze } from './report.js';
import { timeSilence } from './silence.js';

/** While storage is this many writes behind, updates gather in one. */
const MAX_IN_FLIGHT = 8;

const reply = (message: Reply): void => postMessage(message);
const fail = (): void => reply({ failed: true });

function serve(db: IDBDatabase, setup: Setup): (post: Post) => void {
  const keeper = createKeeper(setup.id);
  let outlets: NonNullable<Post['outlets']> = [];
  let inFlight = 0;
  let isBehind = false;
  let receipt: number | undefined;
  /** The last input, while it is watched. Its handler may have returned, and left work for later. */
  let input: SessionEntry['input'];
  let freezes = 0;
  let thaw: ((duration: number) => Promise<Thaw>) | undefined;

  function write(): void {
    isBehind = inFlight >= MAX_IN_FLIGHT;
    if (isBehind) return;
    const stored = receipt;
    receipt = undefined;
    try {
      const transaction = db.transaction('sessions', 'readwrite');
      keeper.write(transaction.objectStore('sessions'));
      (transaction as Partial<IDBTransaction>).commit?.();
      inFlight++;
      transaction.onabort = fail;
      transaction.oncomplete = () => {
        inFlight--;
        if (stored) reply({ stored });
        if (isBehind) write();
      };
    } catch {
      fail();
    }
  }

  const hear = timeSilence({
    hasOpenAction: () => !!keeper.entry?.actions.length,
    ping: () => reply({ ping: true }),
    rested: () => (input = undefined),
    froze(silence) {
      const { entry } = keeper;
      if (!entry) return;
      const time = Math.round(Date.now() - silence);
      const blamed = { ...entry, time, input: entry.actions.length ? entry.input : input };
      const freeze = describeFreeze(blamed, keeper.lines(), setup.source, freezes++);
      thaw = reportFreeze(db, setup.id, freeze, outlets);
    },
    thawed(duration) {
      void thaw?.(Math.round(duration)).then((thaw) => reply({ thaw }));
      thaw = input = undefined;
    },
  });

  return ({ signal, update, ...post }) => {
    outlets = post.outlets ?? outlets;
    receipt = post.receipt ?? receipt;
    if (update !== undefined) {
      keeper.apply(update);
      write();
    }
    if (signal) hear(signal);
    // Something else has begun since, or the ring was cleared.
    if (signal === 'began' || update?.isWhole) input = keeper.entry?.input;
  };
}

async function begin(setup: Setup): Promise<void> {
  const request = indexedDB.open(setup.database);
  // It was deleted a moment ago, and only the page can make a ring.
  request.onupgradeneeded = () => request.transaction!.abort();
  const db = await promisifyRequest(request);
  db.onversionchange = db.onclose = () => {
    db.close();
    fail();
  };
  const take = serve(db, setup);
  onmessage = ({ data }: MessageEvent<string>) => take(JSON.parse(data) as Post);
  reply({ ready: VERSION });
}

onmessage = ({ data }: MessageEvent<Setup>) => void begin(data).catch(fail);
