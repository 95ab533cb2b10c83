import { tagOf } from '../sanitize/summary.js';

export interface Ending {
  succeed(value: unknown): void;
  fail(error: unknown): void;
}

/** Other thenables are left alone: calling `then` on a query builder would run the query. */
function isPromise(value: unknown): value is Promise<unknown> {
  try {
    return value instanceof Promise || (typeof value === 'object' && tagOf(value) === 'Promise');
  } catch {
    return false;
  }
}

/** Runs `work` and tells `ending` how it went, now or when its promise settles. The caller gets the same outcome. */
export function settle<T>(work: () => T, ending: Ending): T {
  const succeed = <Value>(value: Value): Value => {
    ending.succeed(value);
    return value;
  };
  const fail = (error: unknown): never => {
    ending.fail(error);
    throw error;
  };
  let result: T;
  try {
    result = work();
  } catch (error) {
    return fail(error);
  }
  if (!isPromise(result)) return succeed(result);
  // A new promise, because watching the old one would mark its rejection as handled. It keeps members such as `abort`.
  const next = result.then(succeed, fail);
  // Data that both have is the state of a promise library, such as zone.js. Sharing it would run callbacks twice.
  const members = Object.entries(result).filter(([key, value]) => typeof value === 'function' || !(key in next));
  return Object.assign(next, Object.fromEntries(members)) as T;
}
