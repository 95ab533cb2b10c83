import { check, checkCount, checkKeys, tagOf } from '../../core/internal.js';
import type { ScriptUrl } from './watchdog/launch.js';

/** What the `crashes` option of `start()` takes. */
export interface CrashOptions {
  /**
   * The watchdog, a small worker that takes the writing off the main thread and reports a freeze while it lasts.
   * `false` turns it off. Where a CSP forbids a worker from a `blob:`, serve the package's `hindlog/watchdog.js` from
   * your own origin and give its address. Under Trusted Types, give what your policy makes of that address. Default:
   * true.
   *
   * @example
   * ```ts
   * import { start } from 'hindlog/browser';
   *
   * start({ crashes: { worker: '/hindlog-watchdog.js' } });
   * ```
   */
  worker?: boolean | string | URL | { toJSON(): string };
  /**
   * Milliseconds that a page which holds more than 50 records a second may wait with storing them. So may the start of
   * a held action whose type took 50 ms or less the last time. If that one freezes the page after all, no report names
   * it but Chromium's own. It saves most where the watchdog does not run. Default: it does not wait.
   */
  throttle?: number;
}

export interface CrashSettings {
  readonly throttle: number | undefined;
  readonly worker: boolean;
  /** Undefined for the one in the bundle. */
  readonly script: ScriptUrl | undefined;
}

export function parseCrashOptions(options: CrashOptions): CrashSettings {
  checkKeys(options, 'crashes', ['throttle', 'worker']);
  const { throttle, worker = true } = options;
  if (throttle !== undefined) checkCount(throttle, 'crashes.throttle');
  if (typeof worker === 'boolean') return { throttle, worker, script: undefined };
  const isAddress = worker && /^(String|URL|TrustedScriptURL)$/.test(tagOf(worker));
  check(isAddress, 'crashes.worker', worker, 'false, or the address of hindlog/watchdog.js');
  return { throttle, worker: true, script: worker };
}
