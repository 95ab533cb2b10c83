import * as Comlink from 'comlink';
import { getLogger, logCall, type LogCallOptions } from '../../core/index.js';
import { addFields, parseTraceHeaders, runInContext } from '../../core/for/threads.js';
import { checkKeys, checkList, checkOrigin, getShared, isFirstOccurrence, report } from '../../core/internal.js';
import type { Forwarder } from '../forward/forward.js';
import { closingAs, type Incoming, type Listener, type Message } from './messages.js';
import { isPacked, packError } from './whole-error.js';

/** For `expose`. `level` and `slow` are those of each call's action. */
export interface ExposeOptions extends Pick<LogCallOptions, 'level' | 'slow'> {
  /** The logger of the calls' actions. Default: the logger 'rpc'. */
  logger?: LogCallOptions['logger'];
  /** Log each call's arguments, where redaction cannot find a secret by its key. Default: false. */
  args?: boolean;
  /** Log what each call returns. Default: false. */
  result?: boolean;
  /** For a window endpoint, the origins that may call. Default: any, as in Comlink. */
  origins?: readonly string[];
}

/** An endpoint that passes what it sends through `outgoing`, and what it receives through `incoming`. */
function adapt(
  endpoint: Comlink.Endpoint,
  outgoing: (message: Message) => Message,
  incoming: (event: Incoming, deliver: Listener) => void,
): Comlink.Endpoint {
  const listeners = new Map<unknown, EventListener>();
  const adapted: Comlink.Endpoint = {
    postMessage: (message: Message, transfer) => endpoint.postMessage(outgoing(message), transfer),
    addEventListener(type, listener) {
      listeners.set(listener, (event) => incoming(event as MessageEvent<Message>, listener as unknown as Listener));
      endpoint.addEventListener(type, listeners.get(listener)!);
    },
    removeEventListener: (type, listener) => endpoint.removeEventListener(type, listeners.get(listener)!),
    start: () => endpoint.start?.(),
  };
  return closingAs(endpoint, adapted);
}

/**
 * Like Comlink's `expose`. Each call runs as an action, named for its method, under the caller's. The `endpoint` is the
 * worker's own scope by default. In a Node thread, give `parentPort`.
 *
 * @example
 * ```ts
 * import { expose, forwardLogs } from 'hindlog/worker';
 *
 * forwardLogs();
 * expose({ resize: (width: number) => width / 2 });
 * ```
 */
export function expose(api: object, endpoint = globalThis as Comlink.Endpoint, options: ExposeOptions = {}): void {
  checkKeys(options, 'expose', ['logger', 'level', 'slow', 'args', 'result', 'origins']);
  const { origins, logger = getLogger('rpc'), args = false, result = false, ...rest } = options;
  const logging = { ...rest, args, result };
  const allowed = origins && checkList(origins, 'expose.origins', checkOrigin);
  logCall({ logger, ...logging });
  const shared = getShared();
  let current: Message;
  let released = false;
  /** By the call's id, until its reply leaves. */
  const thrown = new Map<string | undefined, unknown>();

  async function call(...args: unknown[]): Promise<unknown> {
    const { id, path = [], hindlogCall: caller } = current;
    const at = (keys: readonly string[]): unknown =>
      keys.reduce<unknown>((object, key) => (object as Record<string, unknown>)[key], api);
    const run = (...values: unknown[]): unknown =>
      (at(path) as () => unknown).apply(at(path.slice(0, -1)), values as []);
    const context = {
      span: parseTraceHeaders({ traceparent: caller?.token, tracestate: caller?.state }),
      level: typeof caller?.level === 'number' ? caller.level : undefined,
      fields: caller?.fields && addFields(shared, undefined, caller.fields),
    };
    try {
      return await runInContext(context, () =>
        logCall(run, { logger, ...logging, type: path.join('.') || 'call' })(...args),
      );
    } catch (error) {
      if (caller?.readsError) thrown.set(id, packError(error));
      throw caller && !caller.readsError ? packError(error) : error;
    }
  }

  function outgoing(message: Message): Message {
    const hindlogError = thrown.get(message.id);
    thrown.delete(message.id);
    const hindlogPosition = (shared.config.upstream as Forwarder | undefined)?.position(endpoint);
    return { ...message, hindlogPosition, ...(isPacked(hindlogError) && { hindlogError }) };
  }

  // Checked here, because the app's Comlink may be older than that option of its own.
  const isAllowed = ({ origin }: Incoming): boolean => !allowed || allowed.includes(origin!);

  function incomingCall(event: Incoming, deliver: Listener): void {
    const { data, origin = '' } = event;
    if (data?.type !== 'APPLY' || released || !isAllowed(event)) return;
    current = data;
    deliver({ data: { ...data, path: [] }, origin });
  }

  function incomingOther(event: Incoming, deliver: Listener): void {
    if (!isAllowed(event)) {
      const { data, origin } = event;
      if (data?.id && data.type && isFirstOccurrence(api, 'origin'))
        report('worker', 'expose() ignores calls from {origin}, which is not among its origins', { origin });
      return;
    }
    if (event.data?.type === 'RELEASE') released = true;
    if (event.data?.type !== 'APPLY') deliver(event);
  }

  Comlink.expose(call, adapt(endpoint, outgoing, incomingCall));
  Comlink.expose(api, adapt(endpoint, outgoing, incomingOther));
}
