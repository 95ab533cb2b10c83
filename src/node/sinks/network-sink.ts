// Keeps a bounded queue in front of a connection that may be slow or down.

import type { LogRecord, Sink, SinkOptions } from '../../core/index.js';
import { Backlog, backoffDelay, type Line, sinkOptions } from '../../core/for/sinks.js';
import { later, RANK } from '../../core/internal.js';
import { isRetryable } from '../../http/protocol.js';
import { confirmable, type Receipt, Undeliverable } from './confirm.js';
import { MAX_WAITING, reportLoss } from './text-sink.js';

export const BATCH_BYTES = 256 * 1024;
const FIRST_BACKOFF = 250;
const MAX_BACKOFF = 30_000;

/** The messages of a batch that the receiver did not take. */
export interface Outcome<Data> {
  readonly retry?: readonly Data[] | undefined;
  /** These it will never take. */
  readonly refused?: readonly Data[] | undefined;
  readonly error?: unknown;
  /** In place of the lists: the request failed as a whole, perhaps for one message. `isolating` finds out. */
  readonly doubt?: 'refused' | 'threw';
}

export interface Transport<Data = Buffer> {
  /** Rejects if all the messages are to be sent again. `isAwaited` says that other messages, or a sender, wait for them. */
  send(messages: Data[], isAwaited: boolean): Promise<Outcome<Data> | void>;
  close?(): unknown;
}

interface Parts<Data> {
  readonly transport: Transport<Data>;
  readonly encode: (record: LogRecord) => Data;
  readonly maxRecords?: number;
  readonly maxBytes?: number;
}

interface Message<Data> extends Line {
  readonly data: Data;
  readonly number: number;
  readonly receipt: Receipt | undefined;
}

/** Rejects if the same request may succeed later. */
export async function outcomeOfResponse(response: Response): Promise<Outcome<never>> {
  const answer = response.bodyUsed ? '' : await response.text();
  if (response.ok) return {};
  const error = new Error(`${response.status} ${answer.slice(0, 200).trim()}`);
  if (isRetryable(response.status)) throw error;
  return { doubt: 'refused', error };
}

export function networkSink<Data extends { readonly byteLength: number }>(
  name: string,
  options: SinkOptions,
  { transport, encode, maxRecords = Infinity, maxBytes = BATCH_BYTES }: Parts<Data>,
): Sink {
  const backlog = new Backlog<Message<Data>>();
  let sending: Promise<boolean> | undefined;
  let cancelRetry: (() => void) | undefined;
  let failures = 0;
  let written = 0;
  /** Every message with a lower number has been sent or counted as lost. */
  let settled = 0;

  /** A message with a receipt is not lost: whoever wrote it still has it. */
  function lose(messages: readonly Message<Data>[], error: unknown): void {
    for (const { receipt } of messages) receipt?.reject(error);
    reportLoss(sink, name, messages.filter(({ receipt }) => !receipt).length, error);
  }

  function takeBatch(): Message<Data>[] {
    let bytes = 0;
    const over = backlog.lines.findIndex(
      ({ size }, index) => ((bytes += size) > maxBytes || index >= maxRecords) && index,
    );
    const batch = backlog.lines.splice(0, over < 0 ? Infinity : over);
    for (const line of batch) backlog.size -= line.size;
    return batch;
  }

  async function attempt(batch: Message<Data>[]): Promise<Outcome<Data>> {
    const dataOf = (): Data[] => batch.map((message) => message.data);
    const isAwaited = backlog.lines.length > 0 || batch.some(({ receipt }) => receipt);
    try {
      return (batch.length && (await transport.send(dataOf(), isAwaited))) || {};
    } catch (error) {
      return { retry: dataOf(), error };
    }
  }

  function retryLater(messages: Message<Data>[], error: unknown, isDown: boolean): void {
    const waiting = isDown ? [...messages, ...backlog.take()] : messages;
    for (const { receipt } of waiting) receipt?.reject(error);
    backlog.putBack(waiting.filter(({ receipt }) => !receipt));
    if (backlog.lines.length)
      cancelRetry = later(() => void sendNow(), backoffDelay(failures, FIRST_BACKOFF, MAX_BACKOFF));
    if (isDown) reportLoss(sink, name, 0, error);
  }

  /** Resolves to false if the receiver took nothing. */
  async function sendBatch(): Promise<boolean> {
    // Lets the records of one tick share a request.
    await Promise.resolve();
    const batch = takeBatch();
    const outcome = await attempt(batch);
    const { error = new Error('the receiver did not take them') } = outcome;
    const [retry, refused] = [new Set(outcome.retry), new Set(outcome.refused)];
    const again = batch.filter(({ data }) => retry.has(data));
    const lost = batch.filter(({ data }) => refused.has(data) && !retry.has(data));
    const isDown = again.length > 0 && again.length === batch.length;
    for (const { data, receipt } of batch) if (!retry.has(data) && !refused.has(data)) receipt?.resolve();
    if (!isDown) failures = 0;
    if (again.length) retryLater(again, error, isDown);
    if (isDown) failures++;
    if (lost.length) lose(lost, new Undeliverable(error instanceof Error ? error.message : 'refused'));
    settled = backlog.lines[0]?.number ?? written;
    sending = undefined;
    if (!cancelRetry && backlog.lines.length) void sendNow();
    return !isDown;
  }

  function endBackoff(): void {
    cancelRetry?.();
    cancelRetry = undefined;
  }

  function sendNow(): Promise<boolean> {
    endBackoff();
    return (sending ??= sendBatch());
  }

  /** Gives up as soon as the receiver takes nothing, so that an outage holds nobody up. */
  async function sendUntil(isDone: () => boolean): Promise<void> {
    while (!isDone()) if (!(await sendNow())) return;
  }

  const sink: Sink = {
    ...sinkOptions(options, name),
    write: confirmable((record, receipt) => {
      const data = encode(record);
      backlog.push({ text: '', data, number: written++, size: data.byteLength, rank: RANK[record.level], receipt });
      if (backlog.size > MAX_WAITING)
        lose(backlog.shed(Infinity, MAX_WAITING * 0.8), new Error('the receiver is slow or away'));
      // A collector's sender has waited already.
      if (!cancelRetry || receipt) void sendNow();
    }),
    flush() {
      // On a busy server the queue is never empty, so later records are not waited for.
      const end = written;
      return sendUntil(() => settled >= end);
    },
    async close() {
      await sendUntil(() => settled >= written);
      endBackoff();
      const left = backlog.take();
      settled = written;
      if (left.length) lose(left, new Error('it was closed while the receiver was away'));
      await transport.close?.();
    },
  };
  return sink;
}
