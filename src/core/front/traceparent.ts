// W3C Trace Context.

import type { SpanContext } from '../shared/contract.js';
import { isObject } from '../util/check.js';

/** What carries a task to another thread or server. */
export type TraceHeaders = { traceparent: string; tracestate?: string };

/** A token, or the headers of a request: a `Headers`, or an object with lower-case names as in Node. */
export type TraceInput = string | { get(name: string): string | null | undefined } | Readonly<Record<string, unknown>>;

// Version ff and ids of zeros are invalid, and only a later version may carry more parts.
const TRACEPARENT = /^(?!ff|00.{53}.)[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})([\da-f]{16})-([\da-f]{2})(-|$)/;
/** The length that the specification asks everyone to pass on. */
const TRACESTATE = /^[\t -~]{1,512}$/;
const SAMPLED = 1;
/** Sampled and random. The specification says to clear the others. */
const KNOWN_FLAGS = 3;

export function formatTraceHeaders({ task, action, flags = SAMPLED, state }: SpanContext): TraceHeaders {
  return { traceparent: `00-${task}-${action}-0${flags}`, ...(state && { tracestate: state }) };
}

/** One header of a TraceInput. A token is its own `traceparent`. */
export function traceHeader(input: unknown, name: keyof TraceHeaders): unknown {
  if (!isObject(input)) return name === 'traceparent' ? input : undefined;
  return typeof input.get === 'function' ? (input as { get(name: string): unknown }).get(name) : input[name];
}

export function parseTraceHeaders(input: unknown): SpanContext | undefined {
  const token = traceHeader(input, 'traceparent');
  const match = typeof token === 'string' && TRACEPARENT.exec(token.trim());
  if (!match) return undefined;
  const state = traceHeader(input, 'tracestate');
  return {
    task: match[1]!,
    action: match[2]!,
    flags: parseInt(match[3]!, 16) & KNOWN_FLAGS,
    state: typeof state === 'string' && TRACESTATE.test(state) ? state : undefined,
  };
}
