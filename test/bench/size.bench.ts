import { test } from 'vitest';
import { BUNDLES, weigh } from './bundles.ts';
import { against } from './measure.ts';

const PEERS = {
  pino: "export { default } from 'pino';",
  LogTape: "export { configure, fingersCrossed, getConsoleSink, getLogger } from '@logtape/logtape';",
  loglevel: "export { default } from 'loglevel';",
  tslog: "export { Logger } from 'tslog';",
  OpenTelemetry:
    "export { ConsoleLogRecordExporter, LoggerProvider, SimpleLogRecordProcessor } from '@opentelemetry/sdk-logs';",
};

/** Each file counts towards the first part that names it. */
const PARTS = {
  'copying values and errors': /core\/(snapshot|summary|template)\./,
  redaction: /core\/(redact|adopt)\./,
  tracking: /core\/(held|holding|scope|track)\./,
  'actions and context': /core\/(span|token|id|ambient|settle|stand-in|context)\./,
  'containing faults of sinks': /core\/(deliver|echo|notice|timeout)\./,
  'checking the configuration': /core\/(check|settings|sink-options|level)\./,
  'the console sink': /core\/(console-sink|line)\./,
  'error capture and breadcrumbs': /core\/(uncaught|fold)\.|browser\/(breadcrumbs|request)/,
  'the ring': /dist\/idb\/|idb-keyval/,
  'start() and crash reports': /dist\/browser\//,
  Comlink: /comlink/,
  "the page's end of the transport": /dist\/worker\//,
  'delivery, with all its formats': /dist\/http\//,
  'loggers, routing and the rest': /./,
};

const row = (name, bytes) => `  ${name.padEnd(34)}${(bytes / 1000).toFixed(1).padStart(6)} kB`;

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
    console.log([`\n${against(`${name}, in kB`, gzipped / 1000, '≤', target / 1000)}`, ...rows].join('\n'));
  }
});
