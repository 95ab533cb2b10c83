import type { LogRecord, Sink } from '../../core/index.js';
import { check, checkCount, checkFunction, checkKeys, reportFault, withTimeout } from '../../core/internal.js';
import { checkDelay } from '../../http/target-options.js';
import { Undeliverable } from './confirm.js';
import { isolating } from './isolating.js';
import { BATCH_BYTES, networkSink, type Outcome, outcomeOfResponse } from './network-sink.js';
import { formatOf, MAX_WAITING, TEXT_SINK_KEYS, type TextSinkOptions } from './text-sink.js';
import { encodeTrimmed } from './trim.js';

/** One record of a batch. */
export interface BatchItem {
  /** `source` and `seq` identify it, for a store that must drop repeats. */
  readonly record: LogRecord;
  /** What `format` made of the record. */
  readonly text: string;
}

/** How `batchSink` sends, and how much at a time. */
export interface BatchSinkOptions extends TextSinkOptions {
  /**
   * Sends one batch. It can return a `Response`, whose status then decides, or `{ retry, refused }` with the items to
   * try again and those to count as lost.
   *
   * If it throws, or the status is 400, 413 or 422, the batch is sent again in halves, to find a record that is to
   * blame. While nothing is taken, nothing is given up. Where no other record can show whether the store works, `send`
   * gets a test record on the logger 'hindlog.http'. After a timeout the batch is only tried again later.
   */
  send(this: void, batch: BatchItem[], options: { signal: AbortSignal }): unknown;
  /** Called after the last batch, when the sink is closed. Default: none. */
  close?(this: void): unknown;
  /** What the sink is called in reports of its faults. Default: 'batchSink'. */
  name?: string;
  /** In one batch, which does not wait to fill up. Default: 500. */
  maxRecords?: number;
  /** Of the texts in one batch, in UTF-8, up to 8 MiB. Default: 256 KiB. */
  maxBytes?: number;
  /** A record with a longer text is trimmed. Default: `maxBytes`. */
  maxRecordBytes?: number;
  /** For one `send`, in milliseconds, after which its `signal` aborts. Default: 10,000. */
  timeout?: number;
}

type Item = BatchItem & { readonly byteLength: number };

const KEYS = ['send', 'close', 'name', 'maxRecords', 'maxBytes', 'maxRecordBytes', 'timeout', ...TEXT_SINK_KEYS];

/**
 * Makes a sink of a function that sends a batch. One `send` runs at a time, and it must not log.
 *
 * Up to 8 MiB wait for it, and past that the lowest levels are dropped first. The wait between tries grows from a
 * quarter of a second to 30 s, and does not keep the process alive. `flush()` waits for the records logged before it,
 * or until a send fails.
 *
 * @example
 * ```ts
 * import { configure } from 'hindlog';
 * import { batchSink } from 'hindlog/node';
 *
 * const sink = batchSink({
 *   send: (batch, { signal }) =>
 *     fetch('https://logs.example.com/', { method: 'POST', body: batch.map((item) => item.text).join('\n'), signal }),
 * });
 * configure({ sinks: [sink] });
 * ```
 */
export function batchSink(options: BatchSinkOptions): Sink {
  checkKeys(options, 'batchSink', KEYS);
  const { send, close = () => {}, name = 'batchSink', maxRecords = 500, maxBytes = BATCH_BYTES } = options;
  const { maxRecordBytes = maxBytes } = options;
  checkFunction(send, 'batchSink.send');
  checkFunction(close, 'batchSink.close');
  check(typeof name === 'string' && /^[\w .-]+$/.test(name), 'batchSink.name', name, "a plain name such as 'kinesis'");
  checkCount(maxRecords, 'batchSink.maxRecords');
  checkCount(maxBytes, 'batchSink.maxBytes');
  check(maxBytes <= MAX_WAITING, 'batchSink.maxBytes', maxBytes, `at most ${MAX_WAITING}`);
  checkCount(maxRecordBytes, 'batchSink.maxRecordBytes');
  check(maxRecordBytes <= maxBytes, 'batchSink.maxRecordBytes', maxRecordBytes, 'no more than maxBytes');
  const timeout = checkDelay(options.timeout ?? 10_000, 'batchSink.timeout');
  const format = formatOf(options, 'batchSink');
  const fits = (item: Item): boolean => item.byteLength <= maxRecordBytes;

  function itemOf(record: LogRecord): Item {
    const text = format(record);
    return { record, text, byteLength: Buffer.byteLength(text) };
  }

  function encode(record: LogRecord): Item {
    const whole = itemOf(record);
    if (fits(whole)) return whole;
    const trimmed = encodeTrimmed(record, itemOf, fits);
    if (!fits(trimmed)) throw new Undeliverable(`${name} cannot fit a record into ${maxRecordBytes} bytes`);
    reportFault(sink, `${name} trims records that are longer than its maxRecordBytes`);
    return trimmed;
  }

  async function sendBatch(batch: Item[], signal: AbortSignal): Promise<Outcome<Item>> {
    let result: unknown;
    try {
      result = await send([...batch], { signal });
    } catch (error) {
      return { doubt: 'threw', error };
    }
    // By shape, since frameworks and polyfills bring a Response class of their own.
    const response = result as Response | undefined;
    if (typeof response?.ok === 'boolean' && typeof response.text === 'function') return outcomeOfResponse(response);
    const { retry = [], refused = [] } = (result ?? {}) as Outcome<Item>;
    const given = new Set(batch);
    // Otherwise records that the receiver did not take would count as sent.
    if (![...retry, ...refused].every((item) => given.has(item)))
      throw new TypeError('retry and refused must list items of the batch');
    return { retry, refused };
  }

  const transport = {
    send(batch: Item[]): Promise<Outcome<Item>> {
      const request = new AbortController();
      return withTimeout(sendBatch(batch, request.signal), timeout).catch((error: unknown) => {
        request.abort(error);
        throw error;
      });
    },
    close,
  };
  const sink = networkSink(name, options, { transport: isolating(transport, encode), encode, maxRecords, maxBytes });
  return sink;
}
