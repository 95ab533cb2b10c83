import { getShared } from '../engine/get-shared.js';
import { getLogger, type Logger } from '../front/logger.js';
import { settle } from '../front/settle.js';
import { ACTION_OPTIONS, type ActionOptions, checkActionOptions } from '../front/span.js';
import type { Fields } from '../record/record.js';
import { check, checkFlag, checkFunction, checkKeys } from '../util/check.js';
import { wrapFunction } from '../util/wrap-function.js';

/** The options of `logCall`. */
export interface LogCallOptions extends ActionOptions {
  /** The logger of the actions. Default: the root logger. */
  logger?: Logger;
  /** The action's type. Default: the function's name. */
  type?: string;
  /**
   * `true` logs every argument, as `args`, and `false` none. A list names them by position and leaves out those with
   * `null` or no name. Leave out a secret, which has no key here for redaction to find. Default: true.
   */
  args?: boolean | readonly (string | null)[];
  /** Log what the function returns, as `result`. Default: true. */
  result?: boolean;
}

type Method<This, Args extends unknown[], Result> = (this: This, ...args: Args) => Result;
type Decorator = <This, Args extends unknown[], Result>(
  target: Method<This, Args, Result>,
  context?: ClassMethodDecoratorContext<This>,
) => Method<This, Args, Result>;

function inputsOf(choice: NonNullable<LogCallOptions['args']>, args: unknown[]): Fields {
  if (typeof choice === 'boolean') return choice ? { args } : {};
  return Object.fromEntries(
    choice.flatMap((name, index) => (name && index < args.length ? [[name, args[index]]] : [])),
  );
}

function decorator(options: LogCallOptions): Decorator {
  // Wherever its logger came from, this is an export of `hindlog`, and brings the engine.
  getShared();
  checkKeys(options, 'logCall', ['logger', 'type', 'args', 'result', ...ACTION_OPTIONS]);
  const { logger = getLogger(), type, args: choice = true, result = true, ...actionOptions } = options;
  check(typeof logger?.action === 'function', 'logCall.logger', logger, 'a logger from getLogger()');
  check(type === undefined || typeof type === 'string', 'logCall.type', type, 'a string');
  const isNames = Array.isArray(choice) && choice.every((name) => name === null || typeof name === 'string');
  check(typeof choice === 'boolean' || isNames, 'logCall.args', choice, 'true, false or a list of names');
  checkFlag(result, 'logCall.result');
  checkActionOptions(actionOptions, 'logCall');

  return (target) => {
    checkFunction(target, 'the target of logCall');
    return wrapFunction(target, (self, args) => {
      const action = logger.startAction(type ?? (target.name || 'anonymous'), inputsOf(choice, args), actionOptions);
      return settle(() => action.run(() => target.apply(self, args)), {
        succeed: (value) => action.succeed(result && value !== undefined ? { result: value } : undefined),
        fail: (error) => action.fail(error),
      });
    });
  };
}

/**
 * Makes each call of a function an action. Also a method decorator: `@logCall` or `@logCall(options)`.
 *
 * @example
 * ```ts
 * import { logCall } from 'hindlog';
 *
 * const total = logCall((price: number, count: number) => price * count, { type: 'total', args: ['price', 'count'] });
 * total(4, 2);
 * ```
 */
export function logCall<Target extends (this: never, ...args: never[]) => unknown>(
  target: Target,
  options?: LogCallOptions | { kind: 'method' },
): Target;
/** Makes a decorator with these options. */
export function logCall(options?: LogCallOptions): Decorator;
export function logCall(first: unknown = {}, second: LogCallOptions | { kind: 'method' } = {}): unknown {
  if (typeof first !== 'function') return decorator(first as LogCallOptions);
  return decorator('kind' in second ? {} : second)(first as () => unknown);
}
