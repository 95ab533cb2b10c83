// A JSON file of one entry for each problem: `{ "version": 1, "<table>": { "<id>": entry } }`.

import { closeSync, openSync, readSync } from 'node:fs';
import { isObject } from '../../core/internal.js';
import { isProblemId } from '../../problems/status/state.js';
import { readIfThere, replaceFile } from './replace-file.js';

const VERSION = 1;

/** Its message names the file and the mend. */
export class StateFileError extends Error {
  override name = 'StateFileError';
}

export type Table<Entry> = Readonly<Record<string, Entry>>;

export interface TableFile<Entry> {
  /** A file that is missing or empty has no entries. */
  read(): Table<Entry>;
  /** Resolves to what was written. A file that cannot be read is left as it is. */
  update(change: (table: Table<Entry>) => Table<Entry>): Promise<Table<Entry>>;
}

/** Whether a file begins as these do. One may well lie among the logs. */
export function isTableFile(path: string): boolean {
  const start = Buffer.alloc(64);
  try {
    const file = openSync(path, 'r');
    readSync(file, start);
    closeSync(file);
  } catch {
    return false;
  }
  return /^\s*\{\s*"version": *\d+,\s*"(problems|alerts)": *\{/.test(start.toString());
}

export function tableFile<Entry>(
  path: string,
  name: 'problems' | 'alerts',
  isEntry: (value: unknown) => value is Entry,
): TableFile<Entry> {
  function parse(text = ''): Table<Entry> {
    // Trimming also removes a byte order mark.
    if (!text.trim()) return {};
    if (/^<{7} /m.test(text)) throw new Error('it has a merge conflict. Keep the lines of both sides');
    const json: unknown = JSON.parse(text.trim());
    const { version, [name]: table } = isObject(json) ? json : ({} as Record<string, unknown>);
    if (typeof version !== 'number' || !isObject(table)) throw new Error(`it is not hindlog's file of ${name}`);
    if (version !== VERSION) throw new Error(`it has version ${version}, and this hindlog reads ${VERSION}. Upgrade`);
    const bad = Object.keys(table).find((id) => !isProblemId(id) || !isEntry(table[id]));
    if (bad !== undefined) throw new Error(`its entry ${JSON.stringify(bad.slice(0, 40))} is damaged. Remove that one`);
    return table as Table<Entry>;
  }

  /** One line for each entry, which is what a diff and a merge go by. */
  function print(table: Table<Entry>): string {
    const lines = Object.entries(table).map(([id, entry]) => `\n    "${id}": ${JSON.stringify(entry)}`);
    return `{\n  "version": ${VERSION},\n  "${name}": {${lines.join(',')}\n  }\n}\n`;
  }

  const failure = (verb: string, cause: unknown): StateFileError =>
    new StateFileError(`cannot ${verb} ${path}: ${(cause as Error).message}.`, { cause });

  return {
    read() {
      try {
        return parse(readIfThere(path));
      } catch (error) {
        throw failure('read', error);
      }
    },
    async update(change) {
      let table: Table<Entry> = {};
      try {
        await replaceFile(path, (text) => print((table = change(parse(text)))));
      } catch (error) {
        throw failure('change', error);
      }
      return table;
    },
  };
}
