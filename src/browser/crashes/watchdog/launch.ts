// Starts the watchdog's worker, where it can serve and the site allows it.

import { get, set } from 'idb-keyval';
import {
  isFirstOccurrence,
  isSimulatedPage,
  later,
  listen,
  outsideZone,
  randomHex,
  report,
  together,
} from '../../../core/internal.js';
import type { Database } from '../../../idb/database.js';
import { type Reply, type Setup, VERSION } from './protocol.js';
import { SCRIPT } from './script.js';

/** An address, or what a Trusted Types policy has made of one. */
export type ScriptUrl = string | { toString(): string };

export interface LaunchEvents {
  ready(worker: Worker): void;
  heard(reply: Reply): void;
  /** It has stopped by itself. */
  ended(): void;
}

/** In `meta`: the script that the site's policy refused. Each try would cost the site a report of a violation. */
const REFUSED = 'refused';

/** WebKit's workers reach IndexedDB and the network through the page's thread, so they wait for a frozen page. */
const isWebKit = (): boolean => 'webkitConvertPointFromNodeToPage' in globalThis || /^Apple/.test(navigator.vendor);

export const canLaunch = (): boolean => typeof Worker === 'function' && !isSimulatedPage() && !isWebKit();

/** A hidden page is not painted until it is shown. */
function afterPaint(callback: () => void): void {
  // eslint-disable-next-line no-restricted-globals -- only a page has it
  outsideZone(() => requestAnimationFrame(() => later(callback, 0)));
}

/** Whether a violation is that of starting a worker from `url`, be it of a CSP's sources or of Trusted Types. */
function isAbout(url: string, { blockedURI, effectiveDirective, sample }: SecurityPolicyViolationEvent): boolean {
  const { href, protocol } = new URL(url, document.baseURI);
  const [sink, value] = (sample || '').split('|');
  if (sink!.startsWith('Worker') && value) return url.startsWith(value);
  return effectiveDirective === 'worker-src' && (protocol === 'blob:' ? /^blob/.test(blockedURI) : href === blockedURI);
}

/** Without a `script`, it runs the one in this bundle. Returns its stop, which takes effect at once. */
export function launch(
  database: Database,
  id: string,
  script: ScriptUrl | undefined,
  events: LaunchEvents,
): () => void {
  const name = script?.toString() ?? 'blob';
  const meta = database.store('meta');
  const undos: (() => void)[] = [];
  let stopped = false;

  function stop(): void {
    stopped = true;
    together(...undos.splice(0))();
  }

  function remember(): void {
    if (database.current) set(REFUSED, name, meta).catch(() => {});
  }

  /** A script that the app has named is meant to work, so its failure is news. */
  function warn(reason: string): void {
    if (script && isFirstOccurrence(database, 'watchdog'))
      report('config', 'crashes.worker {reason}, so freezes are not reported', { reason, url: name });
  }

  function run(db: IDBDatabase): void {
    const url = script ?? URL.createObjectURL(new Blob([SCRIPT], { type: 'text/javascript' }));
    if (!script) undos.push(() => URL.revokeObjectURL(url as string));
    // The event can come after the worker's error. Under a policy that only reports, it is the only sign.
    const violated = (event: SecurityPolicyViolationEvent): unknown => isAbout(url.toString(), event) && remember();
    undos.push(listen(globalThis, 'securitypolicyviolation', violated, true));
    let worker: Worker;
    try {
      worker = new Worker(url as string, { name: 'hindlog-watchdog' });
    } catch {
      remember();
      return warn('was refused: it must be of this origin, and under Trusted Types it must come from a policy');
    }

    const endWorker = together(
      () => worker.terminate(),
      listen(worker, 'message', ({ data }: MessageEvent<Reply | null>) => {
        if (data?.failed) fail();
        else if (data?.ready === undefined) events.heard(data ?? {});
        else if (data.ready === VERSION) events.ready(worker);
        else fail('is from another release: serve this one’s hindlog/watchdog.js');
      }),
      listen(worker, 'error', (event: Event) => {
        // Otherwise it would be an uncaught error of the page.
        event.preventDefault();
        fail('did not load');
      }),
    );
    function fail(reason?: string): void {
      endWorker();
      events.ended();
      if (reason) warn(reason);
    }
    undos.push(endWorker);
    const setup: Setup = { id, database: db.name, source: `watchdog-${randomHex(16)}` };
    worker.postMessage(setup);
  }

  async function begin(): Promise<void> {
    if (stopped) return;
    const db = await database.open();
    if (stopped) return;
    const refused = await get<unknown>(REFUSED, meta);
    if (!stopped && refused !== name) run(db);
  }

  // A database that cannot be opened has been reported by the ring.
  afterPaint(() => void begin().catch(() => {}));
  return stop;
}
