// Fisher's exact test, one-sided.

/** Exact for small numbers, and by Stirling's series for the rest. */
function logFactorial(n: number): number {
  if (n < 10) return n < 2 ? 0 : Math.log(n) + logFactorial(n - 1);
  return n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n) - 1 / (360 * n ** 3);
}

const logChoose = (n: number, k: number): number => logFactorial(n) - logFactorial(k) - logFactorial(n - k);

/**
 * The logarithm of the chance that `drawn` stories, picked at random from `all`, hold at least `hits` of the `marked` ones.
 * `hits` must be above the expected number, where the terms of the sum fall.
 */
export function logChance(hits: number, drawn: number, marked: number, all: number): number {
  let [sum, term] = [1, 1];
  for (let k = hits; k < Math.min(drawn, marked) && term > sum * 1e-9; k++) {
    term *= ((marked - k) * (drawn - k)) / ((k + 1) * (all - marked - drawn + k + 1));
    sum += term;
  }
  return logChoose(marked, hits) + logChoose(all - marked, drawn - hits) - logChoose(all, drawn) + Math.log(sum);
}
