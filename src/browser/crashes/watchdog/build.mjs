// Bundles the watchdog into a string, so that it needs nothing of an app's bundler and no minifier can alter it.
// `npm run watchdog` runs this, and a test fails if script.ts is out of date.

import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** What script.ts should have. */
export async function scriptModule() {
  const { outputFiles } = await build({
    entryPoints: [here('main.ts')],
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2020',
    write: false,
  });
  return `// Made from main.ts by \`npm run watchdog\`. Do not edit.

// prettier-ignore
export const SCRIPT: string = '${outputFiles[0].text.trim().replace(/[\\']/g, '\\$&').replaceAll('\n', '\\n')}';
`;
}

if (process.argv[1] === here('build.mjs')) writeFileSync(here('script.ts'), await scriptModule());
