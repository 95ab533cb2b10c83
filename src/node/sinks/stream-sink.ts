import type { Writable } from 'node:stream';
import type { Sink } from '../../core/index.js';
import { sinkOptions } from '../../core/for/sinks.js';
import { check, checkKeys, immediate, withTimeout } from '../../core/internal.js';
import { confirmable, type Receipt } from './confirm.js';
import { formatOf, MAX_WAITING, reportLoss, TEXT_SINK_KEYS, type TextSinkOptions } from './text-sink.js';

const FLUSH_TIMEOUT = 10_000;
/** A stream in object mode counts what waits in lines, not in bytes. */
const MAX_WAITING_LINES = 10_000;

/** Which records `streamSink` writes, and as what text. */
export type StreamSinkOptions = TextSinkOptions;

/**
 * Writes a line for each record to a stream, which it never ends. A broken pipe does not end the process. New records
 * are dropped and counted while over 8 MiB wait, or 10,000 lines in object mode. `flush()` waits up to 10 s.
 *
 * @example
 * ```ts
 * import { configure } from 'hindlog';
 * import { streamSink } from 'hindlog/node';
 *
 * configure({ sinks: [streamSink(process.stdout, { level: 'info' })] });
 * ```
 */
export function streamSink(stream: Writable, options: StreamSinkOptions = {}): Sink {
  const isStream = typeof stream?.write === 'function' && typeof stream.on === 'function';
  check(isStream, "streamSink's stream", stream, 'a writable stream');
  checkKeys(options, 'streamSink', TEXT_SINK_KEYS);
  const format = formatOf(options, 'streamSink');
  // An `error` event with no listener would end the process.
  const onError = (error: Error): void => reportLoss(sink, 'streamSink', 0, error);
  let listening = false;
  const maxWaiting = stream.writableObjectMode ? MAX_WAITING_LINES : MAX_WAITING;
  let begun = 0;
  let finished = 0;
  const flushes = new Set<() => void>();

  function fail(error: Error, receipt: Receipt | undefined): void {
    if (receipt) receipt.reject(error);
    else reportLoss(sink, 'streamSink', 1, error);
  }

  // One callback for all writes: Node keeps each distinct one until the caller yields, which a long loop never does.
  function onWritten(error?: Error | null, receipt?: Receipt): void {
    if (error) fail(error, receipt);
    else receipt?.resolve();
    finished++;
    for (const wake of flushes) wake();
  }

  function flush(): Promise<void> {
    const end = begun;
    let wake!: () => void;
    const written = new Promise<void>((resolve) => (wake = () => void (finished >= end && resolve())));
    flushes.add(wake);
    wake();
    return withTimeout(written, FLUSH_TIMEOUT).finally(() => flushes.delete(wake));
  }

  const sink: Sink = {
    ...sinkOptions(options, 'streamSink'),
    write: confirmable((record, receipt) => {
      if (!listening) stream.on('error', onError);
      listening = true;
      if (stream.writableLength > maxWaiting) return fail(new Error('the reader is slow'), receipt);
      stream.write(`${format(record)}\n`, receipt ? (error) => onWritten(error, receipt) : onWritten);
      begun++;
    }),
    flush,
    async close() {
      await flush();
      // A failed write's event comes after its callback.
      await new Promise<void>(immediate);
      stream.off('error', onError);
      listening = false;
    },
  };
  return sink;
}
