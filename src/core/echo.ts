// An asynchronous sink that logs after an `await` feeds itself for ever, and nothing tells its records from the
// app's. So when a sink is never left in peace, its records are kept back and tried one at a time, with pauses.
// A record that comes during a pause is the app's, and everything goes on. If they only ever follow a write,
// they are the sink's own.

import { host } from './host.js';
import type { LogRecord } from './record.js';
import type { Outlet } from './state.js';
import { sleep } from './timeout.js';

const SUSPECT_STREAK = 50;
const TRIALS = 5;

interface Handlers {
  write(record: LogRecord): void;
  failed(error: unknown): void;
  looped(dropped: number): void;
}

async function probe(outlet: Outlet, handlers: Handlers): Promise<void> {
  const withheld: LogRecord[] = (outlet.withheld = []);
  outlet.streak = 0;
  for (let trial = 1; outlet.withheld === withheld; trial++) {
    const began = host.performance.now();
    await Promise.all(outlet.pending);
    // Pauses grow, so that an app that logs on a timer cannot keep missing them.
    const pause = trial * (host.performance.now() - began + 1);
    await sleep(pause);
    if (outlet.withheld !== withheld) return;
    const count = withheld.length;
    if (count && trial > TRIALS) {
      outlet.withheld = undefined;
      return handlers.looped(count);
    }
    if (count) handlers.write(withheld.shift()!);
    await Promise.all(outlet.pending);
    if (outlet.withheld === withheld && withheld.length < Math.max(count, 1)) {
      // That write was followed by nothing.
      outlet.withheld = undefined;
      withheld.forEach((record) => handlers.write(record));
    }
  }
}

export function watchWrite(outlet: Outlet, result: PromiseLike<unknown>, handlers: Handlers): void {
  outlet.fed = true;
  const settled: Promise<void> = Promise.resolve(result)
    .then(undefined, (error: unknown) => handlers.failed(error))
    .then(() => {
      outlet.pending.delete(settled);
      outlet.streak = outlet.pending.size ? outlet.streak + Number(outlet.fed) : 0;
      outlet.fed = false;
      if (outlet.streak >= SUSPECT_STREAK && !outlet.withheld) outlet.probing = probe(outlet, handlers);
    });
  outlet.pending.add(settled);
}
