// Finds the way up from each kind of place: dedicated worker, shared worker, iframe and Node thread.

import { captureUncaught, recordUncaught } from '../../core/for/capture.js';
import { check, checkOrigin, intercept, listen, together } from '../../core/internal.js';

export interface Poster {
  postMessage(message: unknown, transfer: Transferable[]): void;
}

export interface ParentEvents {
  connect: (page: Poster) => void;
  /** A page of a shared worker sent the app a message. */
  spoke: (page: Poster) => void;
  /** What is pending must leave now: the page may end this worker on the message that follows. */
  drain: () => void;
  /** `exit` is false for a frame, which may leave in the middle of anything, as a page may. */
  closing: (exit?: boolean) => void;
}

export interface Parent {
  readonly shared: boolean;
  /** Returns its stop. */
  start(events: ParentEvents): () => void;
}

interface NodeProcess {
  getBuiltinModule?(name: string): { parentPort: Poster | null };
  on(event: string, listener: (error: unknown) => void): void;
  off(event: string, listener: (error: unknown) => void): void;
}

function dedicatedWorker(): Parent {
  return {
    shared: false,
    start(events) {
      events.connect(globalThis as unknown as Poster);
      return together(
        captureUncaught(),
        intercept(globalThis, 'postMessage', events.drain),
        intercept(globalThis, 'close', () => events.closing()),
      );
    },
  };
}

function sharedWorker(): Parent {
  return {
    shared: true,
    start: (events) =>
      together(
        captureUncaught(),
        intercept(globalThis, 'close', () => events.closing()),
        listen(globalThis, 'connect', ({ ports: [port] }: MessageEvent) => {
          port!.addEventListener('message', () => events.spoke(port!));
          events.connect(port!);
        }),
      ),
  };
}

function frame(origin: string): Parent {
  return {
    shared: false,
    start(events) {
      events.connect({ postMessage: (message, transfer) => parent.postMessage(message, origin, transfer) });
      const leaving = ({ persisted }: PageTransitionEvent): void =>
        persisted ? events.drain() : events.closing(false);
      return together(captureUncaught(), listen(globalThis, 'pagehide', leaving));
    },
  };
}

function nodeThread(process: NodeProcess, port: Poster): Parent {
  return {
    shared: false,
    start(events) {
      // Tinypool takes any message but its own `ready` for a fault of the thread, and a second `ready` does no harm.
      const more = '__tinypool_state__' in process && { ready: true };
      events.connect({
        postMessage: (hello, transfer) => port.postMessage({ ...(hello as object), ...more }, transfer),
      });
      const uncaught = (error: unknown): void => recordUncaught('Uncaught {error}', { error });
      process.on('uncaughtExceptionMonitor', uncaught);
      const exit = (): void => events.closing();
      process.on('exit', exit);
      // In Bun's web workers the port is a read-only stand-in for the global postMessage.
      const isStandIn = Object.getOwnPropertyDescriptor(port, 'postMessage')?.writable === false;
      return together(intercept(isStandIn ? globalThis : port, 'postMessage', events.drain), () => {
        process.off('uncaughtExceptionMonitor', uncaught);
        process.off('exit', exit);
      });
    },
  };
}

export function findParent(parentOrigin: string | undefined): Parent {
  if ('DedicatedWorkerGlobalScope' in globalThis) return dedicatedWorker();
  if ('SharedWorkerGlobalScope' in globalThis) return sharedWorker();
  if (typeof document !== 'undefined' && globalThis.parent && parent !== self) {
    return frame(checkOrigin(parentOrigin, 'forwardLogs.parentOrigin'));
  }
  const { process } = globalThis as unknown as { process?: NodeProcess };
  const port = process?.getBuiltinModule?.('node:worker_threads').parentPort;
  const place = 'ServiceWorkerGlobalScope' in globalThis ? 'a service worker' : 'the top page or main thread';
  check(
    port,
    'the caller of forwardLogs',
    place,
    'start() or configure() here, and forwardLogs() in a worker or iframe',
  );
  return nodeThread(process, port);
}
