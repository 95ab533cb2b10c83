import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));

/** The source file of each entry point, by the name that users import. */
export const ENTRIES = Object.fromEntries(
  Object.entries(exports)
    .filter(([, entry]) => entry.import)
    .map(([name, entry]) => [
      `hindlog${name.slice(1)}`,
      entry.import.default.replace(/^\.\/dist\/(.*)\.js$/, 'src/$1.ts'),
    ]),
);
