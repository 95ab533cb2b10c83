import { build } from 'esbuild';
import { afterAll, beforeAll } from 'vitest';
import { launchChromium } from '../browser/support/engines.ts';
import { startServer } from '../browser/support/server.ts';

/** Four fields, one of them nested, for a loop whose counter is `n`. */
export const FIELDS = "{ sku: 'A-1042', qty: n, gift: false, user: { id: 7, plan: 'team' } }";

/** A sink's work: it keeps the newest 1,024 records alive. */
export const KEEP =
  'const kept = new Array(1024); let count = 0; const keep = (record) => { kept[count++ & 1023] = record; };';

/** Bundles source text against the built package, as an app's production build would. */
export async function pack(contents, options = {}) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    write: false,
    minify: true,
    format: 'esm',
    target: 'es2022',
    ...options,
  });
  return outputFiles[0].text;
}

/** One Chromium for a file of benchmarks. `open(source)` gives a tab of its own to each contestant. */
export function useChromium() {
  const lab = {
    serve: async (source, options) => lab.server.serve(`/bench-${Math.random()}.mjs`, await pack(source, options)),
    async open(source, options) {
      const tab = await lab.browser.newPage();
      await tab.goto(lab.server.origin + lab.server.serve('/blank', '<!doctype html>', 'text/html'));
      await tab.evaluate(
        `import(${JSON.stringify(await lab.serve(source, options))}).then((exported) => void Object.assign(window, exported))`,
      );
      return tab;
    },
  };
  beforeAll(async () => {
    lab.server = await startServer({ policy: "default-src 'self'" });
    lab.browser = await launchChromium({ protocolTimeout: 900_000 });
  });
  afterAll(async () => {
    await lab.browser.close();
    lab.server.close();
  });
  return lab;
}

export function summary(values) {
  const sorted = [...values].sort((a, b) => a - b);
  const at = (share) => sorted[Math.round((sorted.length - 1) * share)];
  return { median: at(0.5), low: at(0.25), high: at(0.75) };
}

/** Runs each contestant's `round()` in turn, after a round to warm up, and returns the summaries by name. */
export async function race(lab, contestants, rounds) {
  const tabs = [];
  for (const [name, source] of Object.entries(contestants))
    tabs.push({ name, tab: await lab.open(source), values: [] });
  for (let round = -1; round < rounds; round++) {
    for (const { tab, values } of tabs) {
      await tab.bringToFront();
      const value = await tab.evaluate(() => window.round());
      if (round >= 0) values.push(value);
    }
  }
  for (const { tab } of tabs) await tab.close();
  return Object.fromEntries(tabs.map(({ name, values }) => [name, summary(values)]));
}

/** Prints the functions in which a contestant's rounds spend most time. Each includes what the engine inlined in it. */
export async function profile(lab, title, source) {
  const tab = await lab.open(source, { minify: false });
  const devTools = await tab.createCDPSession();
  const run = () => tab.evaluate(() => Array.from({ length: 15 }, () => window.round()));
  await run();
  await devTools.send('Profiler.enable');
  await devTools.send('Profiler.start');
  await run();
  const { nodes } = (await devTools.send('Profiler.stop')).profile;
  const hits = new Map();
  for (const { callFrame, hitCount } of nodes) {
    const name = callFrame.functionName || '(closures)';
    hits.set(name, (hits.get(name) ?? 0) + hitCount);
  }
  const total = [...hits.values()].reduce((sum, count) => sum + count);
  const top = [...hits].sort((a, b) => b[1] - a[1]).slice(0, 8);
  console.log(
    `\n${title}, profiled\n  ${top.map(([name, count]) => `${name} ${Math.round((100 * count) / total)}%`).join(', ')}`,
  );
  await tab.close();
}

const rounded = (value) => Number(value.toPrecision(3)).toLocaleString('en');

export function print(title, unit, results, verdict) {
  const rows = Object.entries(results).map(
    ([name, { median, low, high }]) =>
      `  ${name.padEnd(28)}${rounded(median).padStart(10)} ${unit}  (${rounded(low)} to ${rounded(high)})`,
  );
  console.log([`\n${title}: median, and the middle half`, ...rows, ...(verdict ? [`  ${verdict}`] : [])].join('\n'));
}

export function against(what, value, sign, target) {
  return `${what}: ${rounded(value)}; the target is ${sign} ${target}: ${(sign === '≤' ? value <= target : value >= target) ? 'met' : 'MISSED'}`;
}
