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

const RUN = 1024;

/** A stable merge sort. The built-in one cannot be interrupted, so it gets only short runs. */
export function* sortSliced<Item>(items: Item[], compare: (a: Item, b: Item) => number): Work {
  for (let from = 0; from < items.length; from += RUN) {
    items
      .slice(from, from + RUN)
      .sort(compare)
      .forEach((item, at) => (items[from + at] = item));
    yield;
  }
  for (let run = RUN; run < items.length; run *= 2) {
    for (let from = 0; from + run < items.length; from += 2 * run) {
      const left = items.slice(from, from + run);
      const end = Math.min(from + 2 * run, items.length);
      for (let taken = 0, right = from + run, to = from; taken < run; to++) {
        items[to] = right < end && compare(left[taken]!, items[right]!) > 0 ? items[right++]! : left[taken++]!;
        if (to % RUN === 0) yield;
      }
    }
  }
}
