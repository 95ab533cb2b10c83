import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

/** In bytes, minified and gzipped. The tests hold each to its `ceiling`; the `target` is the aim. */
export const BUNDLES = {
  'getLogger from hindlog/api': { source: "export { getLogger } from 'hindlog/api';", target: 8000, ceiling: 8000 },
  'getLogger from hindlog': { source: "export { getLogger } from 'hindlog';", ceiling: 28_000 },
  core: { source: "export { configure, consoleSink, getLogger, TrackingLogger } from 'hindlog';", ceiling: 29_500 },
  'start + receiveLogs + ship': {
    source:
      "export { start } from 'hindlog/browser'; export { receiveLogs } from 'hindlog/worker'; export { ship } from 'hindlog/http';",
    target: 60_000,
    ceiling: 71_000,
  },
};

/**
 * Bundles source text against the built package, and weighs what loads before its first line runs: all but what is
 * behind an `import()`. With `lazy`, that counts too. The benchmark and the ceilings must weigh in the same way.
 */
export async function weigh(contents, { lazy = false, ...options } = {}) {
  const leaveOutLazy = {
    name: 'lazy',
    setup: ({ onResolve }) =>
      onResolve({ filter: /./ }, ({ kind, path }) =>
        kind === 'dynamic-import' ? { path, external: true } : undefined,
      ),
  };
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
    metafile: true,
    plugins: lazy ? [] : [leaveOutLazy],
    ...options,
  });
  const [{ contents: bytes, text }] = outputFiles;
  return {
    code: text,
    minified: bytes.length,
    gzipped: gzipSync(bytes, { level: 9 }).length,
    inputs: Object.values(metafile.outputs)[0].inputs,
  };
}
