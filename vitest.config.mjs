import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { isHeadlessShell } from './test/browser/support/find-browser.mjs';
import { retriesReporter } from './test/support/retries-reporter.ts';

const { exports } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'));

/** Tests import the package by its public names, and get the source. */
export const alias = Object.entries(exports)
  .filter(([, entry]) => entry.import)
  .map(([name, entry]) => ({
    find: new RegExp(`^hindlog${name.slice(1)}$`),
    replacement: fileURLToPath(new URL(entry.import.default.replace(/dist\/(.*)\.js$/, 'src/$1.ts'), import.meta.url)),
  }));

const slow = { testTimeout: 120_000, hookTimeout: 120_000 };

/** So that a run does not end with one long file and idle workers. */
class LongestFirst extends BaseSequencer {
  sort(files) {
    const order = ['package/install', 'browser/transport', 'browser/ring', 'browser/crash', 'browser/', 'test/'];
    const rank = ({ moduleId }) => order.findIndex((part) => moduleId.includes(part));
    return files.toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  resolve: { alias },
  test: {
    // Browser tests spend much of their time waiting.
    maxWorkers: 3,
    reporters: ['default', retriesReporter],
    sequence: { sequencer: LongestFirst },
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/browser/**', 'test/package/**', 'test/apps/**'],
          testTimeout: 60_000,
          hookTimeout: 60_000,
          expect: { poll: { timeout: 10_000 } },
        },
      },
      {
        extends: true,
        test: {
          name: 'browser',
          include: ['test/browser/**/*.test.ts', 'test/package/**/*.test.ts'],
          exclude: isHeadlessShell() ? ['test/browser/crashes/{deaths,crash-context,watchdog/freezes}.test.ts'] : [],
          globalSetup: 'test/browser/support/announce.ts',
          expect: { poll: { timeout: 20_000 } },
          // Browsers have rare hangs of their own. The reporter names each test that needed this.
          retry: process.env.HINDLOG_THOROUGH ? 0 : 1,
          ...slow,
        },
      },
      {
        extends: true,
        test: {
          // Real frameworks, runtimes and servers. Each installs its own, which takes minutes.
          name: 'apps',
          include: process.env.HINDLOG_APPS ? ['test/apps/*.test.ts'] : [],
          expect: { poll: { timeout: 30_000 } },
          // Apart from the others, whose waits would run out beside a framework's build.
          sequence: { groupOrder: 1 },
          testTimeout: 180_000,
          hookTimeout: 600_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'bench',
          include: ['test/bench/*.bench.ts'],
          fileParallelism: false,
          disableConsoleIntercept: true,
          sequence: { groupOrder: 2 },
          testTimeout: 900_000,
          hookTimeout: 120_000,
        },
      },
    ],
  },
});
