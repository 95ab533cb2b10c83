import { readFileSync, rmSync } from 'node:fs';
import typescript from '@rollup/plugin-typescript';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const input = Object.values(exports).flatMap(
  (entry) => entry.default?.replace(/^\.\/dist\/(.*)\.js$/, 'src/$1.ts') ?? [],
);

export default {
  input,
  external: (id) => !/^(\.|\/|src\/|[A-Za-z]:)/.test(id),
  // One module for each source file, so that users' bundlers can leave out whole files.
  output: {
    dir: 'dist',
    format: 'es',
    preserveModules: true,
    preserveModulesRoot: 'src',
    sourcemap: true,
    // DevTools then credits a console line to the app's frame, not ours.
    sourcemapIgnoreList: () => true,
  },
  onwarn(warning) {
    throw new Error(warning.message);
  },
  plugins: [
    { name: 'clean', buildStart: () => rmSync('dist', { recursive: true, force: true }) },
    typescript({ noEmit: false, declaration: true, outDir: 'dist', rootDir: 'src', inlineSources: true }),
  ],
};
