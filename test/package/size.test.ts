import { expect, test } from 'vitest';
import { BUNDLES, weigh } from '../bench/bundles.ts';

test.each(Object.entries(BUNDLES))('%s has not grown', async (_, { source, ceiling }) => {
  expect((await weigh(source)).gzipped).toBeLessThanOrEqual(ceiling);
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
