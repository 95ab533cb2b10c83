// The caller's end of a Comlink channel, on which every request is answered: one that would come before the other
// side listens waits for it, and one to a worker that is dead gets an error.

import type { Endpoint } from 'comlink';
import { deadline, intercept, later, listen, microtask, randomHex } from '../../core/internal.js';
import { whenExited } from '../receive/downlink.js';
import { addCaller, deadWorkers, startErrors } from '../receive/receive.js';
import type { Incoming, Message } from './messages.js';
import { rejection } from './thrown.js';

/** A Worker or MessagePort of Node's. */
export interface Emitter {
  postMessage(message: never, transfer?: never): void;
  on(type: string, listener: (value: unknown) => void): unknown;
}

/** How long a worker that threw before its first answer has to come to `expose` after all. */
const GRACE = 5000;
const FIRST_PING = 20;
const MAX_PING = 1000;

type Request = [message: Message, transfer: Transferable[]];

/** As `postMessage` would take it now, so that what the caller does next does not change it. */
function snapshot(request: Request): Request {
  return typeof structuredClone === 'function' ? structuredClone(request, { transfer: request[1] }) : request;
}

/** Returns the function that sends a request. `answer` gets each reply. */
export function connect(endpoint: Endpoint | Emitter, answer: (reply: Message) => void): (...request: Request) => void {
  const post = (...request: Request): void => (endpoint as Endpoint).postMessage(...request);
  const dead = deadWorkers();
  const ping = { id: randomHex(16), type: 'GET', path: ['hindlogPing'] };
  /** By id, whether it is a release, which Comlink sends by itself and whose rejection nobody would catch. */
  const unanswered = new Map<string, boolean>();
  /** Until the other side is known to listen. */
  let waiting: Request[] | undefined = [];
  let cancelPing: (() => void) | undefined;
  /** The first thing that the worker threw before it was known to listen. */
  let thrown = startErrors().get(endpoint);
  let cancelGrace: (() => void) | undefined;

  function rejectAll(reason: string): void {
    cancelPing?.();
    cancelGrace?.();
    cancelPing = cancelGrace = undefined;
    waiting?.splice(0);
    for (const [id, isRelease] of unanswered) {
      unanswered.delete(id);
      answer(isRelease ? { id, type: 'RAW' } : rejection(id, new Error(`hindlog: the worker ${reason}`)));
    }
  }

  function exited(): void {
    dead.add(endpoint);
    rejectAll('has ended, so this call gets no answer');
  }

  /** Any version of `expose` answers this, and so does Comlink's own. */
  function sendPing(delay: number): void {
    cancelPing = later(() => sendPing(Math.min(delay * 1.5, MAX_PING)), delay);
    post(ping, []);
  }

  function receive(reply: Message | null): void {
    if (!reply?.id) return;
    if (reply.hindlogPosition) whenExited(reply.hindlogPosition, exited);
    if (reply.id !== ping.id) {
      if (unanswered.delete(reply.id)) answer(reply);
    } else if (reply.type !== ping.type) {
      cancelPing?.();
      cancelGrace?.();
      startErrors().set(endpoint, undefined);
      const requests = waiting ?? [];
      waiting = undefined;
      for (const request of requests) post(...request);
    }
  }

  /** The ping comes even with no call waiting, so that a worker that is well is not doubted later, when it is busy. */
  function awaitExpose(): void {
    if (!cancelPing) sendPing(FIRST_PING);
    if (thrown !== undefined)
      cancelGrace ??= deadline(() => rejectAll(`threw before it called expose(): ${thrown}`), GRACE);
  }

  function threw(message: string): void {
    if (!waiting || thrown !== undefined) return;
    thrown = message;
    awaitExpose();
  }

  function failed({ message }: { message?: string }): void {
    // Only a script that failed to load gives an error with no message.
    if (message === undefined) exited();
    else threw(message);
  }

  addCaller(endpoint, { threw, exited });
  if ('addEventListener' in endpoint) {
    listen(endpoint, 'message', ({ data }: Incoming) => receive(data));
    if ('terminate' in endpoint) {
      listen(endpoint, 'error', failed);
      intercept(endpoint, 'terminate', exited);
    }
    endpoint.start?.();
  } else {
    endpoint.on('message', (reply) => receive(reply as Message));
    endpoint.on('exit', exited);
    if ((endpoint as { threadId?: number }).threadId === -1) exited();
  }

  return (message, transfer) => {
    const isRelease = message.type === 'RELEASE';
    if (dead.has(endpoint)) microtask(exited);
    else if (!waiting || (isRelease && !waiting.length)) post(message, transfer);
    else waiting.push(snapshot([message, transfer]));
    unanswered.set(message.id!, isRelease);
    if (waiting?.length) awaitExpose();
  };
}
