import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import terser from '@rollup/plugin-terser';
import typescript from '@rollup/plugin-typescript';

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
const entryPoints = Object.values(exports).flatMap((entry) => entry.import?.default ?? []);
const VIEW_PAGE = 'dist/inspector/view-page.js';
const sourceOf = (file) => file.replace(/^(?:\.\/)?dist\/(.*)\.js$/, 'src/$1.ts');
const isPackage = (id) => !/^(\.|\/|src\/|[A-Za-z]:)/.test(id);
const GLOBAL_PARTS = ['core', 'idb', 'worker', 'browser', 'http'];

// The virtual list reads process.env, which a page lacks unless its bundler fills it in. So it is built in.
const BUILT_IN = '@tanstack/virtual-core';
const production = {
  name: 'production',
  transform: (code, id) =>
    id.includes(BUILT_IN)
      ? { code: code.replaceAll('process.env.NODE_ENV', '"production"'.padEnd(20)), map: null }
      : null,
};

/** The licences of the packages whose code is in a file. */
function licences({ moduleIds }) {
  const folders = moduleIds.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []);
  const notices = [...new Set(folders)].map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    const text = file ? readFileSync(`${folder}/${file}`, 'utf8').replaceAll('*/', '* /') : '';
    return `/*! ${name} ${version} (${license}). Its source is in the npm package of that name.\n\n${text}*/`;
  });
  return notices.join('\n');
}

function onwarn(warning) {
  throw new Error(warning.message);
}

export default [
  {
    input: [...entryPoints, bin.hindlog, VIEW_PAGE].map(sourceOf),
    external: (id) => id !== BUILT_IN && isPackage(id),
    // Or Rollup leaves bare imports in the files, which bundlers warn of in a package with no side effects.
    treeshake: { moduleSideEffects: false },
    // One module for each source file, so that users' bundlers can leave out whole files.
    output: {
      dir: 'dist',
      format: 'es',
      preserveModules: true,
      preserveModulesRoot: 'src',
      sourcemap: true,
      // DevTools then credits a console line to the app's frame, not ours.
      sourcemapIgnoreList: () => true,
      // npm packs no folder named node_modules.
      entryFileNames: ({ name }) => `${name.replace(/^.*node_modules/, 'vendor')}.js`,
      footer: licences,
    },
    onwarn,
    plugins: [
      {
        name: 'dist',
        buildStart: () => rmSync('dist', { recursive: true, force: true }),
        writeBundle: () => chmodSync(bin.hindlog, 0o755),
      },
      nodeResolve({ resolveOnly: [BUILT_IN] }),
      production,
      // `npm run types` does the checking.
      typescript({
        noEmit: false,
        noCheck: true,
        declaration: true,
        outDir: 'dist',
        rootDir: 'src',
        inlineSources: true,
      }),
    ],
  },
  {
    input: entryPoints,
    external: isPackage,
    output: {
      dir: 'dist/cjs',
      format: 'cjs',
      exports: 'named',
      // Jest has no import() in CommonJS.
      dynamicImportInCjs: false,
      interop: 'auto',
      preserveModules: true,
      preserveModulesRoot: 'dist',
    },
    onwarn,
    plugins: [
      {
        // TypeScript takes a declaration's kind from the package.json above it, so CommonJS needs copies.
        name: 'declarations',
        writeBundle() {
          const filter = (file) => file.endsWith('.d.ts') || statSync(file).isDirectory();
          // Entry points' declarations refer to folders that are no entry point.
          for (const folder of readdirSync('src').filter((name) => name !== 'cli'))
            cpSync(`dist/${folder}`, `dist/cjs/${folder}`, { recursive: true, filter });
          writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
        },
      },
    ],
  },
  // For a script tag or importScripts.
  {
    input: 'global',
    output: {
      file: 'dist/hindlog.global.js',
      format: 'iife',
      name: 'hindlog',
      inlineDynamicImports: true,
      footer: licences,
    },
    onwarn,
    plugins: [
      {
        name: 'global',
        resolveId: (id) => (id === 'global' ? id : null),
        load: (id) =>
          id === 'global' ? GLOBAL_PARTS.map((part) => `export * from './dist/${part}/index.js';`).join('') : null,
      },
      nodeResolve(),
      terser(),
    ],
  },
  // For a site whose CSP forbids a worker from a blob.
  {
    input: 'src/browser/crashes/watchdog/main.ts',
    output: { file: 'dist/watchdog.js' },
    onwarn,
    plugins: [
      { name: 'watchdog', load: async () => (await import('./dist/browser/crashes/watchdog/script.js')).SCRIPT },
    ],
  },
  // What `hindlog view` serves.
  {
    input: VIEW_PAGE,
    output: { file: 'dist/cli/view-page.bundle.js', format: 'es', inlineDynamicImports: true, footer: licences },
    onwarn,
    plugins: [nodeResolve({ exportConditions: ['import'], mainFields: ['module', 'main'] })],
  },
];
