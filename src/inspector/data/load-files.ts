import { type ByteSource, piecesOf } from '../../read/bytes.js';
import { isEliot } from '../../read/entry.js';
import { createEliotConverter } from '../../tree/eliot/import.js';
import { LogFileError } from '../../read/limits.js';
import { type LineProblem, readLog } from '../../read/read.js';
import { createFirstSight } from '../../read/duplicates.js';
import { counted } from '../ui/cells.js';
import type { Notice } from './follower.js';
import type { Log } from './log.js';
import { createYielder } from '../ui/scheduler.js';

/** A File, or anything else with a name and bytes. */
export interface LogFile {
  readonly name: string;
  readonly size: number;
  stream(): ByteSource;
}

export interface LoadEvents {
  isStale(): boolean;
  /** Records were added. `bytes` counts what has been read of all files. */
  onProgress(bytes: number): void;
  onNotice(notice: Notice): void;
  /** The oldest records have made way for newer ones. */
  onDrop(): void;
}

export interface FileLoad {
  /** Never rejects: what goes wrong is a notice. */
  readonly done: Promise<void>;
  readonly entries: number;
  /** Says what was left out so far. The end of the file does so too. */
  report(): void;
}

/** `isRepeat` is for a file that was read before, whose records are expected to be duplicates. */
export type Loader = (name: string, bytes: ByteSource, isRepeat?: boolean) => FileLoad;

/** Past this a tab is likely to run out of memory, and would say nothing. */
const MAX_RECORDS = 2_000_000;
const MAX_LISTED = 200;
/** Files are drawn this often while they load. More would only slow the reading. */
const REDRAW = 400;

/** Returns a function that adds the records of a file to `log`, each once, and keeps the newest. */
export function createLoader(log: Log, events: LoadEvents, maxRecords = MAX_RECORDS): Loader {
  const [convert, isFirst, yieldIfDue] = [createEliotConverter(), createFirstSight(maxRecords), createYielder()];
  let [bytesRead, drawn, files] = [0, -Infinity, 0];

  async function* counting(source: ByteSource): AsyncGenerator<Uint8Array> {
    for await (const piece of piecesOf(source)) {
      bytesRead += piece.length;
      yield piece;
    }
  }

  return (name, bytes, isRepeat) => {
    const id = files++;
    const lines: string[] = [];
    let [problems, entries, duplicates] = [0, 0, 0];
    let reported = { problems, duplicates };

    function onProblem({ kind, message }: LineProblem): void {
      if (kind === 'suspect') events.onNotice({ message });
      else if (++problems <= MAX_LISTED) lines.push(message);
    }

    function report(): void {
      if (problems > reported.problems)
        events.onNotice({
          key: `problems ${isRepeat ? name : id}`,
          message: `${name}: ${counted(problems, 'line')} could not be read as written.`,
          lines: problems > lines.length ? [...lines, `and ${counted(problems - lines.length, 'line')} more`] : lines,
        });
      if (duplicates > reported.duplicates && !isRepeat)
        events.onNotice({
          key: `duplicates ${id}`,
          message: `${name}: left out ${counted(duplicates, 'duplicate record')}.`,
        });
      reported = { problems, duplicates };
    }

    async function read(): Promise<void> {
      for await (const batch of readLog(counting(bytes), { name, onProblem })) {
        if (events.isStale()) return;
        for (const entry of batch) {
          if (log.records.length >= maxRecords) {
            log.dropOldest(Math.ceil(maxRecords / 10));
            events.onDrop();
          }
          const record = isEliot(entry) ? convert(entry) : entry;
          if (isFirst(record)) log.add(record);
          else duplicates++;
        }
        entries += batch.length;
        if (performance.now() - drawn >= REDRAW) {
          drawn = performance.now();
          events.onProgress(bytesRead);
        }
        await yieldIfDue();
      }
      if (!entries) events.onNotice({ message: `${name} holds no records.` });
    }

    function onError(error: Error): void {
      const message = error instanceof LogFileError ? error.message : `${name} cannot be read: ${error.message}`;
      events.onNotice({ message });
    }

    return {
      done: read().catch(onError).then(report),
      get entries() {
        return entries;
      },
      report,
    };
  };
}
