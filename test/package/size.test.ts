import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { APPS, BUNDLERS, weighFirstLoad } from '../bench/bundlers.ts';
import { BUNDLES, weigh } from '../bench/bundles.ts';

test.each(Object.entries(BUNDLES))('%s has not grown', async (_, { source, ceiling }) => {
  expect((await weigh(source)).gzipped).toBeLessThanOrEqual(ceiling);
});

describe.each(Object.entries(APPS))('%s', (_, { files, ceiling, webpackCeiling = ceiling }) => {
  test.each(Object.keys(BUNDLERS))('loads little first, and none of the engine, under %s', async (bundler) => {
    const { code, gzipped } = await weighFirstLoad(bundler, files);
    expect(code).toContain('hindlog.front.1');
    expect(code).not.toContain('[redacted]');
    expect(gzipped).toBeLessThanOrEqual(bundler === 'webpack' ? webpackCeiling : ceiling);
  });
});

test('no built module has a bare import, which would keep its target in a bundle', () => {
  const modules = readdirSync('dist', { recursive: true }).filter((file) => file.endsWith('.js'));
  expect(modules.length).toBeGreaterThan(100);
  expect(modules.filter((file) => /^import ['"]/m.test(readFileSync(`dist/${file}`, 'utf8')))).toEqual([]);
});

const filesIn = ({ inputs }) =>
  Object.entries(inputs)
    .filter(([, { bytesInOutput }]) => bytesInOutput)
    .map(([file]) => file);

test('what is not imported costs nothing', async () => {
  const browserParts = ['', '/idb', '/worker', '/browser', '/http', '/tree', '/inspector', '/testing'];
  expect(filesIn(await weigh(browserParts.map((part) => `import {} from 'hindlog${part}';`).join('')))).toEqual([]);
  const optional =
    /\/(filters|formats|text-format|json-config|patterns|call-site|dev-console|log-call|memory-ring)\.js/;
  const files = filesIn(await weigh(BUNDLES.core.source));
  expect(files).toContain('dist/core/front/logger.js');
  expect(files.filter((file) => optional.test(file) || !file.startsWith('dist/core/'))).toEqual([]);
});

test('an app that calls start() and receiveLogs() builds as one file, with no import()', async () => {
  const { code } = await weigh("export { start } from 'hindlog/browser'; export * from 'hindlog/worker';");
  expect(code).not.toContain('import(');
});

test('nothing meant for Node reaches a browser bundle', async () => {
  const parts = ['', '/idb', '/worker', '/browser', '/http', '/tree', '/inspector', '/testing'];
  const files = filesIn(
    await weigh(parts.map((part, index) => `export * as part${index} from 'hindlog${part}';`).join(''), { lazy: true }),
  );
  const packages = new Set(files.flatMap((file) => /node_modules\/((@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? []));
  expect([...packages].sort()).toEqual([
    '@jmespath-community/jmespath',
    '@jridgewell/resolve-uri',
    '@jridgewell/sourcemap-codec',
    '@jridgewell/trace-mapping',
    '@lezer/common',
    '@lezer/highlight',
    '@lezer/javascript',
    '@lezer/lr',
    'comlink',
    'idb-keyval',
  ]);
  expect(files.filter((file) => /^dist\/(node|cli|rollup)\//.test(file))).toEqual([]);
});
