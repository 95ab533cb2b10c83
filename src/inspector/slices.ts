// Long work is done a slice at a time, so that the page keeps answering.

/** Work that yields wherever it may be interrupted. */
export type Work<Result = void> = Generator<undefined, Result>;

const SLICE = 8;

/** Unlike a timer, a message is not delayed by nesting or in a hidden tab. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

/** Returns a function to await often. It lets the page run when a slice of time is used up. */
export function createPace(): () => Promise<void> | undefined {
  let since = performance.now();
  return () =>
    performance.now() - since < SLICE ? undefined : nextTask().then(() => void (since = performance.now()));
}

export async function runSliced(work: Work, isStale: () => boolean): Promise<void> {
  const pace = createPace();
  while (!isStale() && !work.next().done) {
    const pause = pace();
    if (pause) await pause;
  }
}

export function* each<Item>(items: Iterable<Item>, visit: (item: Item) => unknown, every = 256): Work {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % every === 0) yield;
  }
}

/** Sorts short runs, then merges ever longer ones, which the built-in sort does in linear time. */
export function* sortSliced<Item>(items: Item[], compare: (a: Item, b: Item) => number): Work {
  for (let run = 4096; ; run *= 4) {
    for (let from = 0; from < items.length; from += run) {
      const sorted = items.slice(from, from + run).sort(compare);
      sorted.forEach((item, at) => (items[from + at] = item));
      yield;
    }
    if (run >= items.length) return;
  }
}
