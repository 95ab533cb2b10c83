// The files that a command is given.

import { createReadStream, readdirSync, readFileSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { escapeControls } from '../core/internal.js';
import { isTableFile } from '../node/state/table-file.js';
import { UsageError } from './command.js';
import { clearProgress } from './progress.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission is denied',
  EISDIR: 'it is a folder',
};

export function cannotRead(path: string, error: unknown): UsageError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new UsageError(`cannot read ${path}: ${REASONS[code] ?? message}.`);
}

function statOf(path: string): Stats {
  try {
    return statSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
}

export const isFolder = (path: string): boolean => path !== '-' && statOf(path).isDirectory();

export function statLog(path: string): Stats {
  const stats = statOf(path);
  if (stats.isDirectory()) throw cannotRead(path, { code: 'EISDIR' });
  return stats;
}

/** The files under a folder, but for hidden ones and packages. Links to folders are not followed. */
function filesUnder(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
      if (entry.isDirectory()) return filesUnder(path);
      return entry.isFile() || statSync(path, { throwIfNoEntry: false })?.isFile() ? [path] : [];
    });
  } catch (error) {
    throw error instanceof UsageError ? error : cannotRead(folder, error);
  }
}

const LOG_NAME = /\.(jsonl|ndjson|json|log|txt|out|tar|tgz)([.-][\d_-]+)?(\.gz)?$/i;
/** The collector's `app.2026-01-31T23-59-59-999Z.log`, and other tools' `app-2026-01-31.log` and `app.log-20260131`. */
const DATE = /[._-](\d{4}-\d\d-\d\d(T[\d-]+Z)?|\d{8}(?!\w))(?=[^\\/]*$)/;

/** Sorts each log's files together: dated ones by date, logrotate's `.2` before `.1`, and the one being written last. */
function ageKey(path: string): string {
  const plain = path.replace(/\.gz$/, '');
  const date = DATE.exec(plain)?.[1];
  const [, series, number = 0] = /^(.*?)(?:\.(\d{1,6}))?$/s.exec(plain.replace(DATE, ''))!;
  return `${series}\0${date ?? '~'}\0${2e6 - Number(number)}`;
}

/** Oldest first. */
export function logsIn(folder: string, onLeftOut?: (message: string) => void): string[] {
  const all = new Set(filesUnder(folder).filter((path) => !(path.endsWith('.json') && isTableFile(path))));
  // While the collector packs a file there is a part of the copy, and then for a moment both.
  const files = [...all].filter((path) => !/\.(part|map)$/.test(path) && !(DATE.test(path) && all.has(`${path}.gz`)));
  const named = files.filter((path) => LOG_NAME.test(path));
  const logs = named.length ? named : files;
  const others = named.length ? files.filter((path) => !LOG_NAME.test(path)).map((path) => basename(path)) : [];
  if (others.length) {
    const names = others.slice(0, 3).join(', ') + (others.length > 3 ? ` and ${others.length - 3} more` : '');
    onLeftOut?.(`${folder}: left out ${names}, not named as logs are. Name a file to have it read.`);
  }
  const keys = new Map(logs.map((path) => [path, ageKey(path)]));
  return logs.sort((a, b) => (keys.get(a)! < keys.get(b)! ? -1 : 1));
}

/** The paths with each folder replaced by its logs, oldest first. `-` stays. */
export function listLogs(paths: readonly string[], onLeftOut?: (message: string) => void): string[] {
  return paths.flatMap((path) => {
    const logs = isFolder(path) ? logsIn(path, onLeftOut) : [path];
    if (!logs.length) throw new UsageError(`there is no log file in the folder ${path}.`);
    return logs;
  });
}

export async function* bytesOf(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path, { highWaterMark: 2 ** 20 });
  } catch (error) {
    throw cannotRead(path, error);
  }
}

/** The maps and scripts that `--source-maps` names. In each path, `/./` follows the folder that was named. */
export function listSourceMaps(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const [folder, names] = statOf(path).isDirectory()
      ? [path, readdirSync(path, { recursive: true, encoding: 'utf8' })]
      : [dirname(path), [basename(path)]];
    const pathOf = (name: string): string => `${folder}/./${name}`;
    const maps = names.filter((name) => name.endsWith('.map')).map(pathOf);
    const scripts = names
      .filter((name) => /\.[cm]?js$/.test(name) && !name.includes('node_modules'))
      .map(pathOf)
      .filter((script) => statSync(script, { throwIfNoEntry: false })?.isFile());
    if (!maps.length && !scripts.some((script) => readFileSync(script).includes('sourceMappingURL=data:')))
      throw new UsageError(`--source-maps found no .map file at ${path}. Name a map or a build's folder.`);
    return [...maps, ...scripts].sort();
  });
}

export function warn(command: string, message: string): void {
  clearProgress();
  console.error('%s', `hindlog ${command}: ${escapeControls(message)}`);
}
