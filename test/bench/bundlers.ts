// What a page loads first, as each bundler's production build makes it from the built package.
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import terser from '@rollup/plugin-terser';
import * as esbuild from 'esbuild';
import { rollup } from 'rollup';
import * as vite from 'vite';
import webpack from 'webpack';

/** The files of each app, and the most that it may load first, in gzipped bytes. */
export const APPS = {
  'getLogger from hindlog/api': {
    files: { 'main.js': "import { getLogger } from 'hindlog/api'; globalThis.log = getLogger('app');" },
    ceiling: 8000,
  },
  'an app that loads start() later': {
    files: {
      'main.js': `import { captureEarly, getLogger } from 'hindlog/api';
        captureEarly();
        globalThis.log = getLogger('app');
        import('./logging.js');`,
      'logging.js': `import { start } from 'hindlog/browser';
        import { ship } from 'hindlog/http';
        ship(start().ring, { url: '/logs' });`,
    },
    ceiling: 9500,
    // It adds its own loader of chunks.
    webpackCeiling: 10_700,
  },
};

/** From chunks in Rollup's form: the entry, and all that it imports statically. */
function loadedFirst(chunks) {
  const first = new Set(chunks.filter((chunk) => chunk.isEntry));
  for (const { imports } of first) for (const name of imports) first.add(chunks.find((each) => each.fileName === name));
  return [...first].map((chunk) => chunk.code);
}

/** Each takes an app's folder, and gives the text of each file that loads first. */
export const BUNDLERS = {
  async esbuild(root) {
    const options = { bundle: true, minify: true, splitting: true, format: 'esm', write: false, metafile: true };
    const built = await esbuild.build({ ...options, absWorkingDir: root, entryPoints: ['main.js'], outdir: 'out' });
    const chunks = Object.entries(built.metafile.outputs).map(([fileName, { entryPoint, imports }]) => ({
      fileName,
      isEntry: entryPoint === 'main.js',
      imports: imports.filter(({ kind }) => kind === 'import-statement').map(({ path }) => path),
      code: built.outputFiles.find(({ path }) => path === join(root, fileName)).text,
    }));
    return loadedFirst(chunks);
  },
  async Rollup(root) {
    const bundle = await rollup({ input: join(root, 'main.js'), plugins: [nodeResolve(), terser()] });
    return loadedFirst((await bundle.generate({ format: 'es' })).output);
  },
  async Vite(root) {
    const build = { write: false, rollupOptions: { input: join(root, 'main.js') } };
    return loadedFirst((await vite.build({ root, configFile: false, logLevel: 'silent', build })).output);
  },
  async webpack(root) {
    const path = join(root, 'out');
    const stats = await promisify(webpack)({ mode: 'production', context: root, entry: './main.js', output: { path } });
    if (stats.hasErrors()) throw new Error(stats.toString('errors-only'));
    const { assets } = stats.toJson({ all: false, entrypoints: true, chunkGroups: true }).entrypoints.main;
    return assets.map(({ name }) => readFileSync(join(path, name), 'utf8'));
  },
};

/** Each file is gzipped by itself, as it is served. */
export async function weighFirstLoad(bundler, files) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'hindlog-size-')));
  try {
    mkdirSync(join(root, 'node_modules'));
    symlinkSync(resolve('.'), join(root, 'node_modules/hindlog'), 'junction');
    for (const [name, text] of Object.entries(files)) writeFileSync(join(root, name), text);
    const texts = await BUNDLERS[bundler](root);
    return {
      code: texts.join('\n'),
      gzipped: texts.reduce((sum, text) => sum + gzipSync(text, { level: 9 }).length, 0),
    };
  } finally {
    rmSync(root, { recursive: true });
  }
}
