import { copyFile, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import typescript from '@rollup/plugin-typescript';
import { asyncContext } from 'hindlog/rollup';
import { rollup } from 'rollup';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Builds the demo against the built package, and returns its folder. */
export async function buildDemo() {
  const dir = here('dist');
  await rm(dir, { recursive: true, force: true });
  const bundle = await rollup({
    input: [here('page.ts'), here('worker.ts'), here('visitor.ts')],
    plugins: [
      nodeResolve(),
      typescript({
        tsconfig: here('tsconfig.json'),
        module: 'esnext',
        moduleResolution: 'bundler',
        noEmit: false,
        // `npm run types` does the checking.
        noCheck: true,
        outDir: dir,
        rootDir: here('.'),
        inlineSources: true,
      }),
      asyncContext({ include: /\.ts$/ }),
    ],
  });
  // An app has hindlog in node_modules, whose frames readers fold. Here it is the checkout's own dist/.
  const sourcemapIgnoreList = (source) => /dist|node_modules/.test(source);
  await bundle.write({ dir, format: 'es', sourcemap: true, sourcemapIgnoreList });
  await bundle.close();
  for (const file of ['index.html', 'visitor.html', 'style.css']) await copyFile(here(file), `${dir}/${file}`);
  // The demo's CSP forbids a worker from a blob.
  await copyFile(createRequire(import.meta.url).resolve('hindlog/watchdog.js'), `${dir}/watchdog.js`);
  return dir;
}
