// One try at getting a batch to a receiver. Browsers and the relaying collector share it.

import type { LogRecord } from '../core/index.js';
import { deliver, type Receiver, testRecord, type Verdict } from './isolate.js';
import { request, type Target } from './request.js';
import type { Protocol } from './protocol.js';

export type { HeaderMap, Target } from './request.js';

/** No answer silences delivery for longer. */
const MAX_RETRY_AFTER = 3_600_000;

export type Settle = Receiver<LogRecord>['settle'];

export interface SendError extends Error {
  readonly status?: number;
  /** How long the receiver asked to be left alone. */
  readonly retryAfter?: number;
  /** The protocol forbids another try. */
  readonly final?: boolean | undefined;
  /** The likely cause is in the options, and the message says what to change. */
  readonly misconfigured?: boolean;
}

/** By address. */
const memories: Record<string, object> = {};

function retryAfter({ headers }: Response): number {
  const value = headers.get('retry-after') ?? '';
  // A date is on the receiver's clock, which need not agree with ours.
  const ms = +value * 1000 || Date.parse(value) - (Date.parse(headers.get('date')!) || Date.now());
  return Math.min(ms > 0 ? ms : 0, MAX_RETRY_AFTER);
}

/** Throws for an answer that is not a receiver's. */
function checkAnswer({ ok, status, headers }: Response, answer: string): void {
  // The type is not enough: Express calls any text HTML.
  const isPage = ok && /^\s*</.test(answer) && /html/i.test(headers.get('content-type') + answer.slice(0, 200));
  // A browser gives a redirect the status 0.
  if (isPage || (!ok && status < 400)) {
    const message = `the answer was ${ok ? 'an HTML page' : 'a redirect'}, so \`url\` is probably wrong`;
    throw Object.assign(new Error(message), { misconfigured: true });
  }
}

function verdictOf(
  protocol: Protocol,
  batch: readonly LogRecord[],
  response: Response,
  answer: string,
): Verdict<LogRecord> {
  const { status, ok } = response;
  const reason = `${status} ${answer.slice(0, 200)}`.trim();
  if (ok) return { reason, itemized: true, ...protocol.remainder?.(answer, batch) };
  if (protocol.isRetryable(status)) return { reason, again: batch };
  // A relay of ours has split the batch already, and has passed on the rest.
  const relayed = status === 422 && /^The backend refused (\d+) of (?!\1 )/.exec(answer);
  return { reason, refused: relayed ? +relayed[1]! : batch.length, tooLarge: status === 413 };
}

/** Rejects if some records are left to be sent again. */
export async function send(
  target: Target,
  protocol: Protocol,
  records: readonly LogRecord[],
  settle: Settle,
): Promise<void> {
  let last: { response: Response; reason: string | undefined } | undefined;
  async function post(batch: readonly LogRecord[]): Promise<Verdict<LogRecord>> {
    const [response, answer] = await request(target, protocol.type, protocol.encode(batch));
    checkAnswer(response, answer);
    const verdict = verdictOf(protocol, batch, response, answer);
    last = { response, reason: verdict.reason };
    return verdict;
  }
  const memory = (memories[target.url] ??= {});
  if (await deliver(records, { send: post, settle, testItem: testRecord, memory })) return;
  const { response, reason } = last!;
  const { status } = response;
  throw Object.assign(new Error(reason), {
    status,
    retryAfter: retryAfter(response),
    final: protocol.forbidsRetry?.(status),
  });
}
