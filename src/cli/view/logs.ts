// The logs that `hindlog view` follows. A log keeps its number and its offsets while rotation renames, copies or packs it.

import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { later } from '../../core/internal.js';
import { cannotRead, logsIn } from '../files.js';
import { HeldFile, inodeOf } from './held-file.js';
import { newestParts } from './newest.js';

/** What the page is told of a log. */
export interface LogStatus {
  readonly name: string;
  readonly size: number;
  /** 'growing' may be continued where it stops. 'whole' is to be read as a finished file. 'gone' has no bytes left. */
  readonly state: 'growing' | 'whole' | 'gone';
  /** Set if the logs are more than a page can hold. It should leave out the bytes before this offset. */
  readonly from?: number | undefined;
  /** Why it is not up to date. */
  readonly error?: string | undefined;
}

export interface ServedLogs {
  /** Looks for news, and gives every log so far, oldest first. */
  list(): LogStatus[];
  bytes(index: number, from: number, to: number): AsyncIterable<Buffer> | Buffer[] | undefined;
  close(): void;
}

export interface FollowedLogs extends ServedLogs {
  /** The files as they are named now, oldest first. */
  readonly paths: () => string[];
}

interface Log {
  readonly name: string;
  file: HeldFile | undefined;
  size: number;
  head: Buffer;
  /** `file` is the gzip that rotation made of it. */
  unpack?: boolean;
  /** When its file was deleted or emptied. */
  endedAt?: number | undefined;
}

/** A file that is created and deleted between two looks is missed. */
const INTERVAL = 250;
/** Long enough for a hidden tab, whose timers may run once a minute. */
const KEEP_DELETED = 5 * 60_000;
const MAX_DELETED = 200;
/** A file that changed within this time may be in the middle of a line, or of being copied. */
const SETTLE = 2000;
const LISTINGS = 3;

const ROTATED = /^(\.\d{4}-\d\d-\d\dT[\d-]+Z(\.\w+)?|(\.\w+)?[.-]\d+)(\.gz)?$/;

const isSettled = (time: bigint): boolean => Math.abs(Date.now() - Number(time)) > SETTLE;

/** What rotation has made of a file since `since`. It may do so twice between two looks. */
function rotationsOf(path: string, since: number): string[] {
  const { dir, name, ext } = parse(path);
  const isRotation = (entry: string): boolean =>
    entry.startsWith(name) && entry.includes(ext, name.length) && ROTATED.test(entry.slice(name.length));
  return readdirSync(dir || '.')
    .filter(isRotation)
    .sort()
    .map((entry) => join(dir, entry))
    .filter((each) => (statSync(each, { throwIfNoEntry: false })?.mtimeMs ?? 0) > since);
}

async function* unpacked(file: HeldFile, from: number, to: number): AsyncGenerator<Buffer> {
  let at = 0;
  for await (const chunk of pipeline(file.bytes(0, file.size), createGunzip(), () => {}) as AsyncIterable<Buffer>) {
    if (at + chunk.length > from) yield chunk.subarray(Math.max(0, from - at), to - at);
    if ((at += chunk.length) >= to) return;
  }
}

function statusOf({ name, size, file, endedAt }: Log, from: number | undefined): LogStatus {
  if (!file) return { name, size, state: 'gone' };
  const mayGrow = !file.isPacked && !endedAt && (file.endsInNewline || !isSettled(file.stats.mtimeMs));
  return { name, size, state: mayGrow ? 'growing' : 'whole', from };
}

/** Follows these files, and the logs in these folders. */
export function followLogs(paths: readonly string[], onProblem: (message: string) => void): FollowedLogs {
  const began = Date.now();
  const logs: Log[] = [];
  const reported = new Set<string>();
  let cancel: () => void;

  function listPaths(): string[] {
    return paths.flatMap((path) => {
      try {
        const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
        return isFolder ? logsIn(path) : [...rotationsOf(path, began), path];
      } catch {
        // A folder may be away for a moment.
        return [];
      }
    });
  }

  function openNew(names: string[]): [string, HeldFile][] {
    const known = new Set(logs.map(({ file }) => file?.inode));
    return names.flatMap((name): [string, HeldFile][] => {
      try {
        const stats = statSync(name, { bigint: true });
        if (!stats.isFile() || known.has(inodeOf(stats))) return [];
        known.add(inodeOf(stats));
        return [[name, new HeldFile(name)]];
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT' && !reported.has(name)) {
          reported.add(name);
          onProblem(cannotRead(name, error).message);
        }
        return [];
      }
    });
  }

  /** A rotation between the listing and the opening would put a newer file before an older one. */
  function findNew(): [string, HeldFile][] {
    for (let left = LISTINGS; ;) {
      const names = listPaths();
      const found = openNew(names);
      if (!found.length || !--left || listPaths().join('\0') === names.join('\0')) return found;
      for (const [, file] of found) file.release();
    }
  }

  function drop(log: Log): void {
    log.file?.release();
    log.file = undefined;
  }

  function update(log: Log): void {
    const { file } = log;
    if (!file) return;
    if (!file.update()) drop(log);
    else if (!log.unpack && file.size !== log.size) [log.size, log.head] = [file.size, file.head];
    if (!log.file?.stats.nlink) log.endedAt ??= Date.now();
  }

  /** A new file that begins as a known log does is rotation's copy of it, and takes its place once that has ended. */
  function add(name: string, file: HeldFile, earlier: readonly Log[]): void {
    const { head, size, isPacked } = file;
    const log = earlier.findLast((each) => each.head.length && each.head.equals(head.subarray(0, each.head.length)));
    if (log && !log.endedAt && !isSettled(file.stats.ctimeMs)) return file.release();
    // A packed copy does not say how long it is, so it can stand only for a log that was seen to its end.
    const fits = log?.endedAt && (isPacked ? log.file && !log.file.isPacked : size >= log.size);
    if (!fits) return void logs.push({ name, file, size, head });
    drop(log);
    Object.assign(log, { file, unpack: isPacked, endedAt: undefined }, isPacked ? {} : { size, head });
  }

  function scan(): void {
    // The first round lets go of emptied files. After the second, no log lacks a line that is older than a new file.
    logs.forEach(update);
    const found = findNew();
    logs.forEach(update);
    const earlier = logs.slice();
    for (const [name, file] of found) add(name, file, earlier);
    const deleted = logs.filter(({ file, endedAt }) => file && endedAt);
    for (const [at, log] of deleted.entries())
      if (Date.now() - log.endedAt! > KEEP_DELETED || at < deleted.length - MAX_DELETED) drop(log);
  }

  function poll(): void {
    const before = performance.now();
    try {
      scan();
    } catch (error) {
      const { message } = error as Error;
      if (!reported.has(message)) onProblem(`cannot follow the logs: ${message}`);
      reported.add(message);
    }
    // A large folder is looked at less often.
    cancel = later(poll, Math.max(INTERVAL, 10 * (performance.now() - before)));
  }

  poll();
  return {
    paths: () => listPaths().filter((path) => existsSync(path)),
    list() {
      scan();
      const offsets = newestParts(logs);
      return logs.map((log) => statusOf(log, offsets.get(log)));
    },
    bytes(index, from, to) {
      const { file, size = 0, unpack } = logs[index] ?? {};
      const end = Math.min(to, size);
      return file && (unpack ? unpacked(file, from, end) : file.bytes(from, end));
    },
    close() {
      cancel();
      logs.forEach(drop);
    },
  };
}
