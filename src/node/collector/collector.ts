import type { IncomingMessage, ServerResponse } from 'node:http';
import { report } from '../../core/internal.js';
import type { SendError } from '../../http/send.js';
import { clockIn } from '../../http/sender-clock.js';
import { type Entry, parseBatch } from './batch.js';
import { readBody, type Reserve } from './body.js';
import { createReportParser, isBrowserReport } from './browser-reports.js';
import { createClockCorrector } from './clocks.js';
import { openDestinations } from './destinations.js';
import type { Answer, Incoming } from './exchange.js';
import { fromNodeRequest, fromWebRequest, toWebResponse, writeNodeResponse } from './exchange.js';
import { answerPreflight, createGate } from './gate.js';
import { answerLevels } from './levels.js';
import { answerMetrics } from './metrics.js';
import { type CollectorOptions, parseCollectorOptions } from './options.js';
import { Refusal } from './refusal.js';
import { createSenders, type Sender } from './senders.js';
import { createStore } from './store.js';

/** The most that all requests under way may hold. */
const MAX_HELD = 64 * 2 ** 20;
const CANNOT_STORE = 'The records cannot be stored now.';
const PLAIN_TEXT = { 'content-type': 'text/plain; charset=utf-8', 'x-content-type-options': 'nosniff' };

/** What a collector has done since it was made. `GET /metrics` has more. */
export interface CollectorStats {
  /** Records written or relayed. */
  readonly stored: number;
  /** Records dropped because they had come before. */
  readonly repeats: number;
  /** Requests answered with an error. */
  readonly refusals: number;
}

/** A request handler for `node:http`, Express and their kind. */
export interface Collector {
  (request: IncomingMessage, response: ServerResponse): void;
  /**
   * The same handler for a web `Request`. It never rejects. `connection` is the second argument that `Bun.serve` and
   * `Deno.serve` give. Without it, all senders share one allowance, unless `trustedProxies` has 'unknown'.
   */
  fetch(this: void, request: Request, connection?: unknown): Promise<Response>;
  /** A copy of the counts as they are now. */
  stats(): CollectorStats;
  /** Waits for the writes under way, then closes the file and the sinks. */
  close(): Promise<void>;
}

function textAnswer(status: number, text: string, headers = {}): Answer {
  return { status, headers: { ...PLAIN_TEXT, ...headers }, text: `${text}\n` };
}

/** The collector may be mounted under any path, so only the last part counts. */
function routeOf({ method, url }: Incoming): string | undefined {
  return method === 'GET' || method === 'HEAD' ? /^[^?]*\/(healthz|metrics)(?:\?|$)/.exec(url)?.[1] : undefined;
}

/**
 * Takes what `ship()` sends as 'ndjson', and acknowledges it once the file, the relay and the sinks have it. It also
 * answers a GET of any path that ends in `/healthz` or `/metrics`. Mount it before any body parser, or it answers 500.
 *
 * The requests under way may hold 64 MiB in all, and past that the answer is 503. A write that fails leaves no part of
 * a line, and the file has no raw control characters, so it is safe to print.
 *
 * @example
 * ```ts
 * import { createServer } from 'node:http';
 * import { createCollector } from 'hindlog/node';
 *
 * const collector = createCollector({ file: { path: 'logs/web.jsonl' }, origins: ['https://shop.example.com'] });
 * createServer(collector).listen(4680, '127.0.0.1');
 * ```
 */
export function createCollector(options: CollectorOptions = {}): Collector {
  const settings = parseCollectorOptions(options);
  const gate = createGate(settings);
  const store = createStore(openDestinations(settings));
  const parseReports = createReportParser(settings);
  const senders = createSenders(settings);
  const correctTimes = createClockCorrector();
  /** By status. The two that are worth an alert are there from the start, so that their first is an increase. */
  const refusals = new Map([429, 503].map((status) => [status, 0]));
  const maxHeld = Math.max(MAX_HELD, settings.maxBodyBytes + settings.maxUnpackedBytes);
  const reported = new Set<number | string>();
  let repeats = 0;
  let held = 0;
  let failing = false;

  async function save(entries: Entry[], sender: Sender): Promise<Answer> {
    try {
      const fresh = await store.add(entries, sender.spend);
      if (fresh) failing = false;
      repeats += entries.length - fresh;
      return textAnswer(200, `${fresh} stored, ${entries.length - fresh} repeats`);
    } catch (error) {
      if (error instanceof Refusal) return textAnswer(error.status, error.message);
      if (!failing) report('collector', 'Records cannot be stored, so senders keep them: {error}', { error });
      failing = true;
      // The cause may name paths and hosts, which are not the sender's business.
      const seconds = Math.ceil(((error as SendError | undefined)?.retryAfter ?? 0) / 1000);
      return textAnswer(503, CANNOT_STORE, seconds ? { 'retry-after': `${seconds}` } : {});
    }
  }

  /** A page often cannot read a refusal, so the first of each kind is told here too. */
  function refuse(error: unknown, origin: string | undefined): Answer {
    if (!(error instanceof Refusal)) {
      report('collector', 'A request failed: {error}', { error });
      return textAnswer(500, 'The collector failed.');
    }
    const { status, message: reason, headers, sender } = error;
    const message = 'A request was refused with {status}, and more like it are only counted: {reason}';
    const kind = sender ? reason : status;
    if (!reported.has(kind))
      report('collector', message, { status, reason, ...(origin && { origin }), ...(sender && { sender }) });
    reported.add(kind);
    return textAnswer(status, reason, headers);
  }

  async function receive(request: Incoming, sender: Sender): Promise<Answer> {
    const [sent, received] = [clockIn(request.header('accept')), Date.now()];
    sender.checkBytes();
    let reserved = 0;
    const reserve: Reserve = (bytes) => {
      if (held + bytes > maxHeld) throw new Refusal(503, 'The collector is busy.', { 'retry-after': '1' });
      held += bytes;
      reserved += bytes;
    };
    try {
      const body = await readBody(request, settings, reserve);
      // Requests that came side by side all passed the first check.
      sender.checkBytes();
      if (isBrowserReport(request)) return await save(parseReports(body), sender);
      const entries = parseBatch(body, settings);
      return await save(sent === undefined ? entries : correctTimes(entries, sent, received), sender);
    } finally {
      held -= reserved;
    }
  }

  async function answerHealth(): Promise<Answer> {
    const headers = { 'cache-control': 'no-store' };
    return (await store.isHealthy()) ? textAnswer(200, 'ok', headers) : textAnswer(503, CANNOT_STORE, headers);
  }

  function dispatch(request: Incoming, route: string | undefined): Answer | Promise<Answer> {
    const { method } = request;
    if (method === 'OPTIONS') return answerPreflight(request);
    if (route === 'healthz') return answerHealth();
    const levels = method === 'GET' && settings.levels;
    if (method !== 'POST' && !levels && !route)
      throw new Refusal(405, 'The collector only takes logs in. Use POST.', { allow: 'POST, OPTIONS' });
    // First, so that a wrong token uses up nobody's allowance.
    gate.checkToken(request);
    if (route === 'metrics')
      return answerMetrics({ ...store.state(), repeats, refusals, senders: senders.count(), heldBytes: held });
    const sender = senders.of(request);
    sender.checkRate();
    return levels ? answerLevels(levels) : receive(request, sender);
  }

  async function handle(request: Incoming): Promise<Answer> {
    const route = routeOf(request);
    let cors = {};
    let answer: Answer;
    try {
      cors = gate.corsHeaders(request);
      answer = await dispatch(request, route);
    } catch (error) {
      answer = refuse(error, request.header('origin'));
    }
    const { status } = answer;
    if (status >= 400 && route !== 'healthz') refusals.set(status, (refusals.get(status) ?? 0) + 1);
    return { ...answer, headers: { ...cors, ...answer.headers } };
  }

  function handleNode(request: IncomingMessage, response: ServerResponse): void {
    handle(fromNodeRequest(request))
      .then((answer) => writeNodeResponse(response, answer))
      .catch((error: unknown) => report('collector', 'A request could not be answered: {error}', { error }));
  }

  return Object.assign(handleNode, {
    fetch: (request: Request, connection?: unknown) => handle(fromWebRequest(request, connection)).then(toWebResponse),
    stats: () => ({ stored: store.state().stored, repeats, refusals: [...refusals.values()].reduce((a, b) => a + b) }),
    close: () => store.close(),
  });
}
