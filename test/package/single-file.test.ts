// Rollup refuses to write one file for a program that has an import().
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { rollup } from 'rollup';
import { expect, test } from 'vitest';
import { inBrowsers } from '../browser/support/suite.ts';
import { tempDir } from '../node/support.ts';

const SIGNS = {
  ndjson: '"status":"succeeded"',
  otlp: 'resourceLogs',
  'otlp-spans': 'resourceSpans',
  elasticsearch: '@timestamp',
};

async function buildApp() {
  const input = join(tempDir(), 'app.js');
  const dist = (part) => JSON.stringify(resolve(`dist/${part}/index.js`));
  writeFileSync(
    input,
    `import { getLogger } from ${dist('core')};
    import { start } from ${dist('browser')};
    import { ship } from ${dist('http')};
    const { ring } = start({ console: false });
    for (const format of ${JSON.stringify(Object.keys(SIGNS))}) ship(ring, { url: '/' + format, format, interval: 50 });
    getLogger('app').action('pay', {}, () => {});`,
  );
  const warnings = [];
  const bundle = await rollup({ input, plugins: [nodeResolve()], onwarn: ({ message }) => warnings.push(message) });
  const { output } = await bundle.generate({ file: 'app.js', format: 'iife' });
  expect([warnings, output.length]).toEqual([[], 1]);
  return output[0].code;
}

inBrowsers(
  'start() with ship()',
  (web) => {
    test('builds as one file with Rollup, and sends in every format', async () => {
      const bodies = {};
      for (const format of Object.keys(SIGNS))
        web.server.route(`/${format}`, async (request, response) => {
          bodies[format] += await text(request);
          response.end('{"errors":false}');
        });
      web.server.serve('/app.js', await buildApp());
      await web.open(web.server.serve('/app.html', '<script src="/app.js"></script>', 'text/html'));
      for (const [format, sign] of Object.entries(SIGNS)) await expect.poll(() => bodies[format]).toContain(sign);
    });
  },
  ['chromium'],
);
