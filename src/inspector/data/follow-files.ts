// Keeps a Log up to date with the files that `hindlog view` serves, by asking each for the bytes that it has gained.

import { later, OWN_REQUEST } from '../../core/internal.js';
import { piecesOf } from '../../read/bytes.js';
import type { Follower, Get } from './follower.js';
import { createLoader, type Loader, type LoadEvents } from './load-files.js';
import { Log } from './log.js';
import { nameFiles, type SourceEvents, type Source } from './source.js';

/** An entry of the server's list. Source maps have no state. */
interface Served {
  readonly name: string;
  readonly size: number;
  readonly state?: 'growing' | 'whole' | 'gone';
  readonly from?: number;
  readonly error?: string;
}

/** A file's parser, kept between reads because a read can end in the middle of a line. */
interface Reader {
  /** Resolves when the records in these bytes have been added, to whether the parser is of further use. */
  read(bytes: AsyncIterable<Uint8Array>): Promise<boolean>;
  end(): Promise<void>;
}

interface Position {
  /** Where reading began. */
  from: number;
  offset: number;
  reader?: Reader | undefined;
}

const INTERVAL = 750;
const MAX_RECORDS = 200_000;

function openReader(load: Loader, name: string, isRepeat: boolean): Reader {
  let give: (bytes?: AsyncIterable<Uint8Array>) => void;
  let onDrained: (isOpen: boolean) => void;
  const expect = (): Promise<AsyncIterable<Uint8Array> | undefined> => new Promise((resolve) => (give = resolve));
  let next = expect();
  async function* all(): AsyncGenerator<Uint8Array> {
    for (let bytes; (bytes = await next);) {
      next = expect();
      yield* bytes;
      onDrained(true);
    }
  }
  const file = load(name, all(), isRepeat);
  void file.done.then(() => onDrained(false));
  return {
    async read(bytes) {
      give(bytes);
      const isOpen = await new Promise<boolean>((resolve) => (onDrained = resolve));
      file.report();
      // Only the end of a file shows that it is no log.
      return isOpen && file.entries > 0;
    },
    end: () => (give(), file.done),
  };
}

export function followFiles(source: Source, events: SourceEvents): Follower {
  const log = new Log();
  const positions: Position[] = [];
  let [stopped, total] = [false, 0];
  let run: string | null | undefined;

  const loadEvents: LoadEvents = {
    isStale: () => stopped,
    onNotice: events.onNotice,
    onDrop: () => (follower.askServer = get),
    onProgress(bytes) {
      if (follower.loading !== undefined) [follower.loading, follower.fraction] = [log.records.length, bytes / total];
      events.onChange();
    },
  };
  const load = createLoader(log, loadEvents, MAX_RECORDS);

  async function get(path: string, signal?: AbortSignal): Promise<Response> {
    const response = await fetch(path, { signal, [OWN_REQUEST]: true } as RequestInit);
    if (!response.ok) throw new Error(await response.text());
    // The command was started again, and has numbered its files anew.
    if ((run ??= response.headers.get('hindlog-run')) !== response.headers.get('hindlog-run')) {
      stopped = true;
      location.reload();
      throw new Error('hindlog view was started again');
    }
    return response;
  }

  async function* download(path: string): AsyncGenerator<Uint8Array> {
    yield* piecesOf((await get(path)).body!);
  }

  /** If the download breaks off, the next poll goes on from there. */
  async function* rest(index: number, position: Position, size: number): AsyncGenerator<Uint8Array> {
    try {
      for await (const piece of download(`files/${index}?from=${position.offset}&to=${size}`)) {
        position.offset += piece.length;
        yield piece;
      }
    } catch {
      follower.disconnected = true;
    }
  }

  async function catchUp({ name, size, state, from = 0 }: Served, index: number): Promise<void> {
    let position = (positions[index] ??= { from, offset: from });
    if (position.offset < from) {
      await position.reader?.end();
      position = positions[index] = { from, offset: from };
    }
    let isOpen = state === 'growing';
    if (position.offset < size && state === 'gone') {
      // What was gone before this page came is no loss of the page's.
      if (follower.loading === undefined)
        events.onNotice({ message: `${name} was deleted or emptied before all of it had been read.` });
      position.offset = size;
    } else if (position.offset < size) {
      if (!position.reader) {
        const part = position.from ? `the end of ${name}` : name;
        position.reader = openReader(load, part, position.offset > position.from);
        position.offset = position.from;
      }
      if (!(await position.reader.read(rest(index, position, size)))) {
        isOpen = false;
        if (!follower.disconnected) position.offset = size;
      }
    }
    if (isOpen || position.offset < size) return;
    await position.reader?.end();
    position.reader = undefined;
  }

  async function readNews(): Promise<void> {
    const served = (await (await get('files')).json()) as Served[];
    const logs = served.filter(({ state }) => state && state !== 'gone');
    follower.disconnected = false;
    const failing = served.find(({ error }) => error);
    follower.unreadable = failing?.name;
    if (failing) events.onNotice({ key: 'store', message: `The newest records cannot be read: ${failing.error}` });
    else events.onRecovery('store');
    follower.name = nameFiles(logs) || 'No file yet';
    if (logs.some(({ from }) => from !== undefined)) follower.askServer = get;
    if (follower.loading !== undefined) {
      total = logs.reduce((sum, { size, from = 0 }) => sum + size - from, 1);
      document.title = `${logs.at(-1)?.name ?? 'No log'} – hindlog view`;
      source.addMaps(
        served.flatMap((file, index) => (file.state ? [] : { ...file, stream: () => download(`files/${index}`) })),
      );
    }
    for (const [index, file] of served.entries()) {
      if (stopped || follower.disconnected) break;
      if (file.state) await catchUp(file, index);
    }
    if (!follower.disconnected) follower.loading = undefined;
  }

  async function poll(): Promise<void> {
    const state = (): string =>
      [log.added, follower.loading, follower.name, follower.disconnected, follower.unreadable].join();
    const before = state();
    if (!follower.paused) await readNews().catch(() => (follower.disconnected = true));
    if (stopped) return;
    if (state() !== before) events.onChange();
    later(() => void poll(), INTERVAL);
  }

  const follower = {
    log,
    loading: 0 as number | undefined,
    fraction: 0,
    name: '',
    disconnected: false,
    unreadable: undefined as string | undefined,
    askServer: undefined as Get | undefined,
    paused: false,
    stop: () => void (stopped = true),
  };
  void poll();
  return follower;
}
