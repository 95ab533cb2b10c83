import type { Sink } from '../../core/index.js';
import { sinkOptions } from '../../core/for/sinks.js';
import { checkKeys, immediate, RANK } from '../../core/internal.js';
import { openRotatingFile, ROTATION_KEYS, type RotationOptions } from '../files/rotating-file.js';
import { confirmable, type Receipt } from './confirm.js';
import { formatOf, reportLoss, TEXT_SINK_KEYS, type TextSinkOptions } from './text-sink.js';

const BATCH_SIZE = 65_536;

/** What `fileSink` writes, and how its file rotates. */
export interface FileSinkOptions extends TextSinkOptions, RotationOptions {}

/** The sinks that have lines waiting. They share one listener, since Node warns of more than ten. */
const unwritten = new Set<() => void>();
let exiting = false;

function writeAll(): void {
  exiting = true;
  for (const write of unwritten) write();
}

/**
 * Writes a line for each record to a file that rotates. It makes the folder, and only the owner and the group can read
 * a new file. Lines are gathered until the end of the event loop's turn, or up to 64 KiB. An error is written before
 * the log call returns, and a fatal record is also synced to the disk.
 *
 * A file that cannot be renamed is copied and emptied. If that fails too, it grows, and rotation is tried again within
 * a minute. For a symbolic link, the file that it points to is rotated.
 *
 * @example
 * ```ts
 * import { configure } from 'hindlog';
 * import { fileSink } from 'hindlog/node';
 *
 * configure({ sinks: [fileSink('logs/app.jsonl', { maxAge: 30 * 86_400_000, gzip: true })] });
 * ```
 */
export function fileSink(path: string, options: FileSinkOptions = {}): Sink {
  checkKeys(options, 'fileSink', [...TEXT_SINK_KEYS, ...ROTATION_KEYS]);
  const format = formatOf(options, 'fileSink');
  const own = sinkOptions(options, 'fileSink');
  const onError = (error: unknown): void => reportLoss(sink, 'fileSink', 0, error);
  const file = openRotatingFile(path, options, { option: 'fileSink', onError });
  let lines: string[] = [];
  /** By the index of the line. */
  let receipts = new Map<number, Receipt>();
  let size = 0;

  function write(): void {
    unwritten.delete(write);
    const batch = lines;
    const waiting = receipts;
    let done = 0;
    lines = [];
    receipts = new Map();
    size = 0;
    try {
      file.append(batch, (count) => (done += count));
    } catch (error) {
      const unconfirmed = [...waiting].filter(([index]) => index >= done);
      for (const [, receipt] of unconfirmed) receipt.reject(error);
      reportLoss(sink, 'fileSink', batch.length - done - unconfirmed.length, error);
    }
    for (const [index, receipt] of waiting) if (index < done) receipt.resolve();
  }

  // Registered now: a listener added while the process exits is not called.
  if (!process.listeners('exit').includes(writeAll)) process.on('exit', writeAll);

  const sink: Sink = {
    ...own,
    write: confirmable((record, receipt) => {
      const line = `${format(record)}\n`;
      if (receipt) receipts.set(lines.length, receipt);
      lines.push(line);
      if ((size += line.length) >= BATCH_SIZE || RANK[record.level] >= RANK.error || exiting) {
        write();
        if (record.level === 'fatal') file.sync();
      } else if (!unwritten.has(write)) {
        unwritten.add(write);
        immediate(write);
      }
    }),
    flush: () => Promise.resolve(write()),
    close() {
      write();
      return file.close();
    },
  };
  return sink;
}
