// Keeps a bounded queue in front of a connection that may be slow or down.

import { Backlog, type Line } from '../core/backlog.js';
import { later } from '../core/host.js';
import { RANK } from '../core/level.js';
import type { LogRecord } from '../core/record.js';
import { sinkOptions } from '../core/sink-options.js';
import type { Sink, SinkOptions } from '../core/sink.js';
import { MAX_WAITING, reportLoss } from './text-sink.js';

const BATCH_BYTES = 256 * 1024;
const FIRST_BACKOFF = 250;
const MAX_BACKOFF = 30_000;

export interface Transport {
  /** Rejects if the messages are to be sent again. It calls `lose` for those that never can be. */
  send(messages: readonly Buffer[], lose: (count: number, error: unknown) => void): Promise<void>;
  close?(): void;
}

interface Message extends Line {
  readonly data: Buffer;
}

export function networkSink(
  name: string,
  options: SinkOptions,
  { transport, encode }: { transport: Transport; encode: (record: LogRecord) => Buffer },
): Sink {
  const backlog = new Backlog<Message>();
  const lose = (count: number, error: unknown): void => reportLoss(sink, name, count, error);
  let sending: Promise<void> | undefined;
  let cancelRetry: (() => void) | undefined;
  let failures = 0;

  async function drain(): Promise<void> {
    // Lets the records of one tick share a request.
    await Promise.resolve();
    while (backlog.lines.length) {
      let bytes = 0;
      const over = backlog.lines.findIndex((line, index) => (bytes += line.size) > BATCH_BYTES && index);
      const batch = backlog.lines.splice(0, over < 0 ? Infinity : over);
      for (const line of batch) backlog.size -= line.size;
      try {
        await transport.send(
          batch.map((line) => line.data),
          lose,
        );
        failures = 0;
      } catch (error) {
        backlog.putBack(batch);
        const backoff = Math.min(FIRST_BACKOFF * 2 ** failures++, MAX_BACKOFF);
        cancelRetry = later(() => void flush(), (backoff * (1 + Math.random())) / 2);
        lose(0, error);
        break;
      }
    }
    sending = undefined;
  }

  function flush(): Promise<void> {
    cancelRetry?.();
    cancelRetry = undefined;
    return (sending ??= drain());
  }

  const sink: Sink = {
    ...sinkOptions(options, name),
    write(record) {
      const data = encode(record);
      backlog.push({ text: '', data, size: data.length, rank: RANK[record.level] });
      if (backlog.size > MAX_WAITING)
        lose(backlog.shed(Infinity, MAX_WAITING * 0.8).length, new Error('the receiver is slow or away'));
      if (!cancelRetry) void flush();
    },
    flush,
    async close() {
      await flush();
      cancelRetry?.();
      cancelRetry = undefined;
      const { length } = backlog.take();
      if (length) lose(length, new Error('it was closed while the receiver was away'));
      transport.close?.();
    },
  };
  return sink;
}
