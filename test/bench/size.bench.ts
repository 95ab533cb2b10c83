import { test } from 'vitest';
import { APPS, BUNDLERS, weighFirstLoad } from './bundlers.ts';
import { BUNDLES, weigh } from './bundles.ts';
import { against } from './measure.ts';

const OFFLINE = 'init, captureException, addBreadcrumb, makeBrowserOfflineTransport, makeFetchTransport';
const PEERS = {
  'Sentry, offline': `export { ${OFFLINE} } from '@sentry/browser';`,
  'Sentry, offline, with spans': `export { ${OFFLINE}, startSpan } from '@sentry/browser';`,
  pino: "export { default } from 'pino';",
  "LogTape's getLogger": "export { getLogger } from '@logtape/logtape';",
  LogTape: "export { configure, fingersCrossed, getConsoleSink, getLogger } from '@logtape/logtape';",
  loglevel: "export { default } from 'loglevel';",
  tslog: "export { Logger } from 'tslog';",
  OpenTelemetry:
    "export { ConsoleLogRecordExporter, LoggerProvider, SimpleLogRecordProcessor } from '@opentelemetry/sdk-logs';",
};

/** Each file counts towards the first part that names it. */
const PARTS = {
  'loggers, actions and the journal': /core.(front.|engine.replay)/,
  'copying values and errors': /core.sanitize.(cop|summary|vue|contents|limits|error-parts|stack|http-error|graphql)/,
  redaction: /core.(sanitize.|shared.adopt|record.message)/,
  'making records': /core.(engine|record)./,
  tracking: /core.tracking./,
  'bridges to earlier releases': /core.compat./,
  'routing, sinks and their faults': /core.(pipeline|sinks|format|shared)./,
  'checking the configuration': /core.(config.|util.check|record.level)/,
  'the ring': /dist.idb.|idb-keyval/,
  'crash reports': /dist.browser.crashes./,
  'start(), errors and breadcrumbs': /dist.browser.|core.(capture|filters)./,
  "the page's end of workers, and Comlink": /dist.worker.|comlink/,
  delivery: /dist.http./,
  'the rest': /./,
};

const row = (name, bytes) => `  ${name.padEnd(40)}${(bytes / 1000).toFixed(1).padStart(6)} kB`;

test('sizes', async () => {
  console.log('\nPeers, minified and gzipped');
  for (const [name, source] of Object.entries(PEERS)) console.log(row(name, (await weigh(source)).gzipped));
  for (const [name, { source, target }] of Object.entries(BUNDLES)) {
    const { minified, gzipped, inputs } = await weigh(source);
    const shares = new Map();
    for (const [file, { bytesInOutput }] of Object.entries(inputs)) {
      const part = Object.keys(PARTS).find((each) => PARTS[each].test(file));
      if (bytesInOutput) shares.set(part, (shares.get(part) ?? 0) + (bytesInOutput / minified) * gzipped);
    }
    const rows = [...shares].sort((a, b) => b[1] - a[1]).map(([part, bytes]) => row(part, bytes));
    // No program would survive this, so it is the most that shorter names could save.
    rows.push(row('with every property name mangled', (await weigh(source, { mangleProps: /./ })).gzipped));
    const title = target ? against(`${name}, in kB`, gzipped / 1000, '≤', target / 1000) : `${name}: ${gzipped} bytes`;
    console.log(['', title, ...rows].join('\n'));
  }
});

test('what loads first, by bundler', async () => {
  for (const [name, { files }] of Object.entries(APPS)) {
    console.log(`\n${name}`);
    for (const bundler of Object.keys(BUNDLERS))
      console.log(row(bundler, (await weighFirstLoad(bundler, files)).gzipped));
  }
});
