import type { Writable } from 'node:stream';
import { check, checkKeys } from '../core/check.js';
import { sinkOptions } from '../core/sink-options.js';
import type { Sink } from '../core/sink.js';
import { withTimeout } from '../core/timeout.js';
import { formatOf, MAX_WAITING, reportLoss, TEXT_SINK_KEYS, type TextSinkOptions } from './text-sink.js';

const FLUSH_TIMEOUT = 10_000;

export type StreamSinkOptions = TextSinkOptions;

/** Writes a line for each record to a stream, such as `process.stdout`. The stream is never ended. */
export function streamSink(stream: Writable, options: StreamSinkOptions = {}): Sink {
  const isStream = typeof stream?.write === 'function' && typeof stream.on === 'function';
  check(isStream, "streamSink's stream", stream, 'a writable stream');
  checkKeys(options, 'streamSink', TEXT_SINK_KEYS);
  const format = formatOf(options, 'streamSink');
  // An `error` event with no listener would end the process.
  const onError = (error: Error): void => reportLoss(sink, 'streamSink', 0, error);
  let listening = false;
  let last: Promise<void> = Promise.resolve();

  const sink: Sink = {
    ...sinkOptions(options, 'streamSink'),
    write(record) {
      if (!listening) stream.on('error', onError);
      listening = true;
      if (stream.writableLength > MAX_WAITING)
        return reportLoss(sink, 'streamSink', 1, new Error('the reader is slow'));
      const line = `${format(record)}\n`;
      let written!: () => void;
      const writing = new Promise<void>((resolve) => (written = resolve));
      stream.write(line, (error) => {
        if (error) reportLoss(sink, 'streamSink', 1, error);
        written();
      });
      last = writing;
    },
    flush: () => withTimeout(last, FLUSH_TIMEOUT),
    async close() {
      await sink.flush!();
      // A failed write's event comes after its callback.
      await new Promise((resolve) => setImmediate(resolve));
      stream.off('error', onError);
      listening = false;
    },
  };
  return sink;
}
