import { test } from 'vitest';
import { buildRelease, HAS_HISTORY, RELEASES } from '../browser/support/release.ts';
import { against, FIELDS, KEEP, print, profile, race, useChromium } from './measure.ts';

const lab = useChromium();
const ROUNDS = 15;

const hindlog = (config = '') => `import { configure, getLogger, stats } from 'hindlog';
  configure({ sinks: [{ write: keep }], ${config} }); const log = getLogger('shop.cart');`;
const logtape = (sink, level) => `import { configureSync, fingersCrossed, getLogger } from '@logtape/logtape';
  configureSync({ sinks: { out: ${sink} }, loggers: [{ category: ['logtape', 'meta'], sinks: [] }, { category: 'shop', sinks: ['out'], lowestLevel: '${level}' }] });
  const log = getLogger(['shop', 'cart']);`;
const pino = "import pino from 'pino'; const log = pino({ level: 'info', browser: { write: keep } });";

/** Each logger, set to info, with its way to log at a level. */
const LOGGERS = {
  hindlog: [hindlog(), (level) => `log.${level}('added to the cart', ${FIELDS})`],
  pino: [pino, (level) => `log.${level}(${FIELDS}, 'added to the cart')`],
  LogTape: [logtape('keep', 'info'), (level) => `log.${level}('added to the cart', ${FIELDS})`],
  loglevel: [
    "import log from 'loglevel'; log.methodFactory = () => (...args) => keep(args); log.setLevel('info', false);",
    (level) => `log.${level}('added to the cart', ${FIELDS})`,
  ],
  tslog: [
    "import { Logger } from 'tslog'; const log = new Logger({ type: 'hidden', minLevel: 3 }); log.attachTransport(keep);",
    (level) => `log.${level}('added to the cart', ${FIELDS})`,
  ],
  OpenTelemetry: [
    `import { createLoggerConfigurator, LoggerProvider } from '@opentelemetry/sdk-logs';
     const loggerConfigurator = createLoggerConfigurator([{ pattern: '*', config: { minimumSeverity: 9 } }]);
     const log = new LoggerProvider({ loggerConfigurator, processors: [{ onEmit: keep }] }).getLogger('shop.cart');`,
    (level) =>
      `log.emit({ severityNumber: ${level === 'info' ? 9 : 5}, body: 'added to the cart', attributes: ${FIELDS} })`,
  ],
};

/** A round takes about 100 ms, gives nanoseconds for each call, and checks that each one kept `records`. */
const timed = (setUp, call, records) => `${KEEP} ${setUp}
  let calls = 2000;
  const run = (calls) => { for (let n = 0; n < calls; n++) ${call}; };
  export function round() {
    for (;;) {
      count = 0;
      const began = performance.now();
      run(calls);
      const took = performance.now() - began;
      if (count !== calls * ${records}) throw new Error(count + ' records for ' + calls + ' calls');
      if (took > 60 || calls > 1e8) return (took * 1e6) / calls;
      calls *= 2;
    }
  }`;

const everyLogger = (level, records) =>
  Object.fromEntries(
    Object.entries(LOGGERS).map(([name, [setUp, call]]) => [name, timed(setUp, call(level), records)]),
  );

/** The least that a call which copies its fields can do: no checks, bounds or redaction. */
const COPY = `function copy(from) { const to = {}; for (const key in from) to[key] = typeof from[key] === 'object' ? copy(from[key]) : from[key]; return to; }`;

test('a disabled call', async () => {
  const results = await race(lab, everyLogger('debug', 0), ROUNDS);
  print(
    'A disabled call',
    'ns',
    results,
    against('ns more than pino', results.hindlog.median - results.pino.median, '≤', 5),
  );
});

test('an enabled call', async () => {
  const results = await race(
    lab,
    {
      ...everyLogger('info', 1),
      'a bare copy and Date.now()': timed(COPY, `keep({ time: Date.now(), fields: copy(${FIELDS}) })`, 1),
      'hindlog, with a placeholder': timed(hindlog(), `log.info('added {sku} to the cart', ${FIELDS})`, 1),
    },
    ROUNDS,
  );
  print('An enabled call', 'ns', results, against('× pino', results.hindlog.median / results.pino.median, '≤', 1));
});

test('an enabled call, from many places with fields of many shapes', async () => {
  const places = (call) =>
    `switch (n & 63) { ${Array.from({ length: 64 }, (_, at) => {
      const fields = `{ sku${at}: 'A-1042', qty${at % 7}: n, gift: false, user${at % 5}: { id${at}: 7, plan: 'team' } }`;
      return `case ${at}: ${call(`'step ${at} is done'`, fields)}; break;`;
    }).join('')} }`;
  const results = await race(
    lab,
    {
      hindlog: timed(
        hindlog(),
        places((message, fields) => `log.info(${message}, ${fields})`),
        1,
      ),
      pino: timed(
        pino,
        places((message, fields) => `log.info(${fields}, ${message})`),
        1,
      ),
    },
    ROUNDS,
  );
  print(
    'An enabled call, of 64 shapes',
    'ns',
    results,
    against('× pino', results.hindlog.median / results.pino.median, '≤', 1),
  );
});

test('10,000 actions that fail', async () => {
  const failing = (together) => `${KEEP} ${hindlog('tracking: true')}
    const error = new Error('offline');
    const begin = (n) => { const action = log.startAction('request'); action.debug('sending', ${FIELDS}); return action; };
    export function round() {
      count = 0;
      const began = performance.now();
      if (${together}) Array.from({ length: 10000 }, (_, n) => begin(n)).forEach((action) => action.fail(error));
      else for (let n = 0; n < 10000; n++) begin(n).fail(error);
      if (count !== 30000) throw new Error(count + ' records');
      return performance.now() - began;
    }`;
  const results = await race(lab, { 'all open, then all failing': failing(true), 'one by one': failing(false) }, 7);
  const [together, apart] = Object.values(results);
  print('10,000 actions that fail', 'ms', results, against('× one by one', together.median / apart.median, '≤', 2));
});

test('a held call', async () => {
  const call = LOGGERS.hindlog[1]('debug');
  const results = await race(
    lab,
    {
      hindlog: timed(
        `${hindlog('tracking: true')} log.debug('first'); if (!stats().held) throw new Error('nothing is held');`,
        call,
        0,
      ),
      'LogTape fingersCrossed': timed(logtape('fingersCrossed(keep, { maxBufferSize: 500 })', 'debug'), call, 0),
    },
    ROUNDS,
  );
  print(
    'A held debug call',
    'ns',
    results,
    against('× LogTape', results.hindlog.median / results['LogTape fingersCrossed'].median, '≤', 0.1),
  );
});

test('an action', async () => {
  const tracer = `import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';
    const tracer = new BasicTracerProvider({ spanProcessors: [{ onStart() {}, onEnd: keep }] }).getTracer('shop');`;
  // A span's attributes cannot nest, so it gets the same values flat.
  const attributes = "{ sku: 'A-1042', qty: n, gift: false, 'user.id': 7, 'user.plan': 'team' }";
  const results = await race(
    lab,
    {
      hindlog: timed(hindlog('tracking: true'), `log.action('pay', ${FIELDS}, () => n)`, 2),
      'OpenTelemetry span': timed(
        tracer,
        `tracer.startActiveSpan('pay', { attributes: ${attributes} }, (span) => span.end())`,
        1,
      ),
    },
    ROUNDS,
  );
  print(
    'An action, start to end',
    'ns',
    results,
    against('× OpenTelemetry', results.hindlog.median / results['OpenTelemetry span'].median, '≤', 1),
  );
});

if (!HAS_HISTORY) console.log("Left out: the comparison of calls with release 0.2, which this clone's history lacks.");

test.runIf(HAS_HISTORY)('calls, against release 0.2', async () => {
  const released = await buildRelease(['core'], { format: 'esm' }, RELEASES[0.2]);
  const url = JSON.stringify(`data:text/javascript;base64,${Buffer.from(released).toString('base64')}`);
  const call = LOGGERS.hindlog[1];
  const KINDS = {
    'A disabled call': ['', call('debug'), 0],
    'An enabled call': ['', call('info'), 1],
    'A call with a placeholder': ['', `log.info('added {sku} to the cart', ${FIELDS})`, 1],
    'A call with bound fields': ['', `bound.info('added to the cart', ${FIELDS})`, 1],
    'A held call': ['tracking: true', call('debug'), 0],
    'An action': ['tracking: true', `log.action('pay', ${FIELDS}, () => n)`, 2],
  };
  for (const [kind, [config, work, records]] of Object.entries(KINDS)) {
    const setUp = (api, core) => `import { getLogger } from ${api}; import { configure } from ${core};
      const log = getLogger('shop.cart');
      configure({ sinks: [{ write: keep }], ${config} });
      const bound = log.with({ cart: 'C-7' });`;
    const contestants = {
      'hindlog/api': timed(setUp("'hindlog/api'", "'hindlog'"), work, records),
      'release 0.2': timed(setUp(url, url), work, records),
    };
    const results = await race(lab, contestants, ROUNDS);
    const [today, before] = Object.values(results);
    print(kind, 'ns', results, against('× release 0.2', today.median / before.median, '≤', 1));
  }
});

test('where the time goes', async () => {
  await profile(lab, 'An enabled call', timed(hindlog(), LOGGERS.hindlog[1]('info'), 1));
  await profile(lab, 'A held call', timed(hindlog('tracking: true'), LOGGERS.hindlog[1]('debug'), 0));
  await profile(lab, 'An action', timed(hindlog('tracking: true'), `log.action('pay', ${FIELDS}, () => n)`, 2));
});
