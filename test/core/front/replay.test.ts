// A program on `hindlog/api` gives the same records whenever the engine and its configuration come.
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { collector, SEEDED } from '../../support/capture.ts';
import { forgetCopies, loaderOfEntry } from '../../support/copies.ts';

const some = (...values) => fc.constantFrom(...values);
const withStack = (error, more) => Object.assign(error, { stack: `${error}\n    at f (/app.js?a=1:1:2)`, ...more });
const nested = (depth) => (depth ? { inner: nested(depth - 1) } : 'bottom');

class Order {
  id = 7;
  ssn = 'S3CRET';
}

/** Each run needs values of its own, since it changes them after the call. */
const ODD_VALUES = {
  secrets: () => ({ ssn: 'S3CRET', password: 'S3CRET', nextPageToken: 'allowed', t: 'for a placeholder' }),
  text: () => 'ssn=S3CRET and CUS-123',
  error: () => withStack(new TypeError('no CUS-1'), { code: 'E1', cause: withStack(new Error('why')) }),
  inFields: () => ({ error: withStack(new RangeError('no')), n: 1 }),
  client: () => withStack(new Error('failed'), { response: { status: 500, data: 'S3CRET' } }),
  collections: () => ({ map: new Map([['ssn', 'S3CRET']]), set: new Set([1]), bytes: new Uint8Array(3) }),
  builtIns: () => [new Date(0), new URL('https://a.example/?ssn=S3CRET'), /a/g, 1n, Symbol('s'), NaN, nested],
  date: () => new Date(0),
  instance: () => new Order(),
  toJSON: () => ({ toJSON: () => ({ ssn: 'S3CRET', n: 1 }) }),
  circular: () => ((self) => Object.assign(self, { self }))({}),
  getter: () => Object.defineProperty({}, 'bad', { enumerable: true, get: () => JSON.parse('{') }),
  deep: () => nested(12),
  wide: () => Array.from({ length: 150 }, (_, index) => index),
  long: () => ({ text: 'word '.repeat(9000) }),
  longError: () => withStack(new Error('word '.repeat(9000))),
  lazy: () => () => ({ ssn: 'S3CRET', n: 2 }),
  nothing: () => undefined,
};
const value = fc.oneof(
  { weight: 3, arbitrary: some(...Object.keys(ODD_VALUES)).map((odd) => ({ odd })) },
  { weight: 1, arbitrary: fc.json({ maxDepth: 2 }).map((json) => ({ json })) },
);
const message = some('plain', 'n is {n}', '{ssn}', 'token={t}', 'ssn:', 'ssn=%s', '%d of %o', 'CUS-9 failed: {error}');
const rules = fc.record(
  { level: some('trace', 'debug'), capacity: some(1, 3, 50), trigger: some('warn', 'error') },
  { requiredKeys: [] },
);
const pick = fc.nat(7);
const step = (weight, op, parts) => ({ weight, arbitrary: fc.record({ op: fc.constant(op), logger: pick, ...parts }) });
const level = some('trace', 'debug', 'debug', 'info', 'warn', 'error');
const { steps } = fc.letrec((tie) => ({
  steps: fc.array(tie('step'), { maxLength: 6 }),
  step: fc.oneof(
    { maxDepth: 3 },
    step(10, 'log', { level, message: fc.option(message), values: fc.array(value, { maxLength: 3 }) }),
    step(2, 'with', { value }),
    step(1, 'setLevel', { level: some('debug', 'warn', 'off', undefined) }),
    step(1, 'trackingLogger', { rules }),
    step(1, 'releaseOrDiscard', { method: some('release', 'discard') }),
    step(3, 'startAction', { value, wide: fc.boolean(), level: some('debug', 'info') }),
    step(2, 'gather', { message, value }),
    step(3, 'end', { method: some('succeed', 'fail'), value }),
    step(2, 'track', { rules, fails: fc.boolean(), inside: tie('steps') }),
    step(2, 'action', { continues: fc.boolean(), fails: fc.boolean(), inside: tie('steps') }),
  ),
}));
const config = fc.record({
  level: some('debug', 'info', 'error'),
  tracking: fc.oneof(rules, fc.constant(false)),
  fields: some(undefined, { release: 1 }),
  redact: fc.constant({ keys: ['ssn'], allow: ['nextPageToken'], patterns: [/CUS-\d+/] }),
});

let loadApi;
let loadCore;
beforeAll(async () => {
  [loadApi, loadCore] = await Promise.all(['api', 'core'].map(loaderOfEntry));
});

/** Runs a program. The app's own copy is loaded and configured before step number `arrival`, or else at the end. */
function run(program, config, arrival) {
  forgetCopies();
  const { getLogger, TrackingLogger } = loadApi();
  const sink = collector();
  const loggers = [getLogger('lib')];
  const actions = [];
  const given = [];
  const nth = (list, back) => list[list.length - 1 - (back % list.length)];
  const make = ({ odd, json }) => given[given.push(odd ? ODD_VALUES[odd]() : JSON.parse(json)) - 1];
  const arrive = () => loadCore().configure({ ...config, sinks: [sink] });
  let count = 0;

  function runInside(start, { inside, fails }) {
    const failure = ODD_VALUES.error();
    try {
      start((inner) => {
        loggers.push(inner);
        inside.forEach(runStep);
        if (fails) throw failure;
      });
    } catch (thrown) {
      if (thrown !== failure) throw thrown;
    }
  }

  const OPS = {
    log: (log, { level, message, values }) => log[level](...(message ? [message] : []), ...values.map(make)),
    with: (log, { value }) => loggers.push(log.with(make(value))),
    setLevel: (log, { level }) => log.setLevel(level),
    trackingLogger: (_, { rules }) => loggers.push(new TrackingLogger('lib.sync', rules)),
    releaseOrDiscard: (log, { method }) => log[method]?.(),
    startAction(log, { value, wide, level }) {
      actions.push(log.startAction('open', make(value), { wide, level }));
      loggers.push(actions.at(-1));
    },
    gather(_, { logger, message, value }) {
      nth(actions, logger)?.note(message, make(value));
      nth(actions, logger)?.result(make(value));
    },
    end: (_, { logger, method, value }) => nth(actions, logger)?.[method](make(value)),
    track: (log, step) => runInside((work) => log.track(work, step.rules), step),
    action(log, step) {
      const token = step.continues && nth(actions, step.logger)?.token();
      runInside((work) => (token ? log.continueTask(token, 'continued', work) : log.action('work', work)), step);
    },
  };

  function runStep(step) {
    if (count++ === arrival) arrive();
    OPS[step.op](nth(loggers, step.logger), step);
    for (const each of given.splice(0))
      if (Object(each) === each) Object.assign(each, { message: 'changed later', added: true });
  }

  program.forEach(runStep);
  if (count <= arrival) arrive();
  return comparable(sink.records);
}

/** Without times, and with ids numbered in the order in which they appear. */
function comparable(records) {
  const ids = new Map();
  return JSON.parse(JSON.stringify(records), (key, value) => {
    if (['time', 'duration', 'elapsed', 'source'].includes(key)) return typeof value;
    if (!['task', 'action', 'parent'].includes(key)) return value;
    return ids.get(value) ?? ids.set(value, ids.size).get(value);
  });
}

test('a program gives the same records whether the engine came first, last or in the middle', () => {
  let compared = 0;
  const program = fc.array(steps, { minLength: 3, maxLength: 5 }).map((parts) => parts.flat());
  fc.assert(
    fc.property(program, config, fc.nat(20), (program, config, middle) => {
      const first = run(program, config, 0);
      expect(run(program, config, Infinity)).toEqual(first);
      expect(run(program, config, middle)).toEqual(first);
      compared += first.length;
    }),
    { ...SEEDED, ...(process.env.HINDLOG_THOROUGH && { numRuns: 2000 }) },
  );
  expect(compared).toBeGreaterThan(1000);
});

test('a long chain of `with` before the configuration keeps its fields', () => {
  forgetCopies();
  let log = loadApi().getLogger().with({ first: 1 });
  for (let n = 0; n < 5000; n++) log = log.with({ n });
  log.info('early');
  const sink = collector();
  loadCore().configure({ sinks: [sink] });
  log.with({ text: 'later' }).info('late');
  expect(sink.records.map(({ fields }) => fields)).toEqual([
    { first: 1, n: 4999 },
    { first: 1, n: 4999, text: 'later' },
  ]);
});
