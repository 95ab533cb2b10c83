// `wrap` and `expose` work by adding to Comlink's own messages, so values, transferables and proxies travel exactly
// as they do without us.

import type { Endpoint } from 'comlink';
import type { Context } from '../../core/for/threads.js';
import type { Position } from '../forward/forward.js';

/** The parts of Comlink's messages that are read here, and what is added to them. */
export interface Message {
  readonly id?: string;
  readonly type?: string;
  readonly name?: string;
  readonly path?: readonly string[];
  readonly value?: unknown;
  readonly hindlogCall?: Pick<Context, 'level' | 'fields'> & {
    readonly token?: string | undefined;
    readonly state?: string | undefined;
    /** The caller reads `hindlogError`, which release 0.2 does not. */
    readonly readsError?: true;
  };
  /** On a reply, the whole of what the call threw. */
  readonly hindlogError?: unknown;
  readonly hindlogPosition?: Position | undefined;
}

export interface Incoming {
  readonly data: Message | null;
  readonly origin?: string;
}

export type Listener = (event: Incoming) => void;

/** Comlink closes a released port, which it knows by the name of its class. */
export function closingAs(endpoint: object, adapted: Endpoint): Endpoint {
  return Object.assign(adapted, { constructor: endpoint.constructor, close: () => (endpoint as MessagePort).close() });
}
