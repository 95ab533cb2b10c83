// Stacks that V8 wrote for minified builds, mapped through what each bundler left in its folder.

import { mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { expect, test, vi } from 'vitest';
import webpack from 'webpack';
import { stackMapperOf } from '../../src/cli/source-maps.ts';
import { framesOf } from '../../src/stacks/frames.ts';
import { folderWith } from '../cli/support.ts';
import { record } from '../support/capture.ts';

const APP = {
  'package.json': '{ "name": "shop" }',
  'node_modules/each/index.js': 'export function each(list, visit) {\n  for (const item of list) visit(item);\n}\n',
  'src/(shop)/cart.js': `import { each } from 'each';

globalThis.notInlined = each;
export class Cart {
  get total() {
    each(globalThis.lines, (line) => {
      globalThis.sum += line.price.amount;
    });
    return globalThis.sum;
  }
}
`,
  'src/main.js': `import { Cart } from './(shop)/cart.js';

globalThis.run = function checkOut() {
  globalThis.shown = new Cart().total;
};
`,
};

const BUILDS = {
  esbuild: (root) =>
    esbuild.build({
      absWorkingDir: root,
      entryPoints: ['src/main.js'],
      outdir: 'dist/(shop)',
      bundle: true,
      minify: true,
      sourcemap: true,
    }),
  vite: (root, output?) =>
    vite.build({
      root,
      configFile: false,
      logLevel: 'silent',
      build: { sourcemap: output ? 'hidden' : true, rolldownOptions: { input: join(root, 'src/main.js'), output } },
    }),
  webpack: (context, devtool = 'source-map') =>
    promisify(webpack)({
      context,
      mode: 'production',
      devtool,
      entry: './src/main.js',
      output: { path: join(context, 'dist'), filename: 'js/[name].[contenthash].js' },
    }),
};

function moveMap(root) {
  const map = readdirSync(join(root, 'dist'), { recursive: true }).find((name) => name.endsWith('.map'));
  mkdirSync(join(root, 'dist/private'));
  renameSync(join(root, 'dist', map), join(root, 'dist/private/renamed.map'));
}

async function mapFailure(root) {
  const dist = join(root, 'dist');
  const script = readdirSync(dist, { recursive: true }).find((name) => name.endsWith('.js'));
  const page = { lines: [{}], performance, crypto };
  runInNewContext(readFileSync(join(dist, script), 'utf8'), page, { filename: `https://shop.example/${script}` });
  const { name, message, stack } = await Promise.resolve()
    .then(page.run)
    .catch((error) => error);
  const mapStacks = await stackMapperOf('tree', [dist]);
  const other = '\n    at track (https://ads.example/tag.js:1:1)';
  return (await mapStacks(record(1, { error: { name, message, stack: stack + other } }))).error;
}

test.each([
  ['esbuild', BUILDS.esbuild],
  ['Vite', BUILDS.vite],
  [
    'Vite, with a debug id and the map moved',
    (root) => BUILDS.vite(root, { sourcemapDebugIds: true }).then(() => moveMap(root)),
  ],
  ['webpack', BUILDS.webpack],
  [
    'webpack, with a debug id and the map moved',
    (root) => BUILDS.webpack(root, 'source-map-debugids').then(() => moveMap(root)),
  ],
  ['webpack, with an inline map', (root) => BUILDS.webpack(root, 'inline-source-map')],
])('%s', async (_, build) => {
  const warn = vi.spyOn(console, 'error').mockImplementation(() => {});
  const root = folderWith(APP);
  await build(root);
  const error = await mapFailure(root);
  const frames = framesOf(error).filter(({ mapped }) => mapped);
  expect(frames).toMatchObject([
    {
      function: 'Cart.total',
      file: 'src/(shop)/cart.js',
      line: 7,
      owner: 'app',
      code: 'globalThis.sum += line.price.amount;',
    },
    { function: 'each', file: 'node_modules/each/index.js', line: 2, owner: 'library' },
    { function: 'Cart.total', file: 'src/(shop)/cart.js', line: 6 },
    { function: 'checkOut', file: 'src/main.js', line: 4 },
  ]);
  expect(error.stack).toContain('\n    at Cart.total.<anonymous> (src/(shop)/cart.js:7:');
  expect(warn).toHaveBeenCalledWith(
    '%s',
    'hindlog tree: no source map for https://ads.example/tag.js: none was found.',
  );
  warn.mockRestore();
});

test("hindlog's frames are known as its own when it is linked from outside node_modules", async () => {
  vi.spyOn(console, 'error').mockImplementation(() => {});
  const root = folderWith({
    'src/main.js': `import { getLogger } from ${JSON.stringify(resolve('src/core/index.ts'))};
globalThis.run = () => getLogger('shop').action('pay', {}, () => globalThis.missing.price);`,
  });
  await BUILDS.esbuild(root);
  const owners = framesOf(await mapFailure(root)).flatMap(({ mapped, owner }) => (mapped ? owner : []));
  expect(owners.join(' ')).toMatch(/^app( hindlog)+ app$/);
  vi.restoreAllMocks();
});
