// One line on a terminal that says how far a long reading is. Anything else that is printed takes it away first.

/** Milliseconds of reading before it first shows, and between two drawings. */
const DELAY = 1000;
const INTERVAL = 200;

let due: number | undefined;
let isShown = false;

export function showProgress(text: () => string): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
  const now = performance.now();
  if (now < (due ??= now + DELAY)) return;
  due = now + INTERVAL;
  isShown = true;
  process.stderr.write(`\r${text()}\x1b[K`);
}

export function clearProgress(): void {
  if (isShown) process.stderr.write('\r\x1b[K');
  [due, isShown] = [undefined, false];
}
