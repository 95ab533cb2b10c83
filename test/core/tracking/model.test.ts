import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { freshPackage, SEEDED } from '../../support/capture.ts';
import { Model } from './model.ts';

const pick = fc.nat(11);
const some = (...values) => fc.constantFrom(...values);
const rules = fc.record(
  { level: some('trace', 'debug', 'info'), capacity: some(1, 2, 3, 5), trigger: some('warn', 'error') },
  { requiredKeys: [] },
);
const config = fc.record({
  level: some('info', 'info', 'warn', 'debug', 'error'),
  tracking: fc.oneof({ weight: 4, arbitrary: rules }, { weight: 1, arbitrary: fc.constant(false) }),
});
/** Which logger is called, and inside which other work, if any. Both count back from the newest. */
const call = { logger: pick, inside: fc.option(pick, { freq: 2, nil: undefined }) };
const level = some('debug', 'debug', 'debug', 'debug', 'debug', 'trace', 'info', 'warn', 'error');
const outcome = some('succeeds', 'succeeds', 'succeeds', 'fails', 'fails', 'is cancelled');
const step = (weight, op, parts = {}) => ({ weight, arbitrary: fc.record({ op: fc.constant(op), ...parts }) });

const PAGE_STEPS = [
  step(16, 'log', { ...call, level }),
  step(4, 'track', { ...call, rules }),
  step(5, 'action', { ...call, level: some('info', 'debug'), newTask: some(false, false, false, true) }),
  step(7, 'end', { which: pick, outcome }),
  step(1, 'trackingLogger', { rules }),
  step(1, 'releaseOrDiscard', { logger: pick, release: fc.boolean() }),
  step(1, 'configure', { config }),
  step(1, 'uncaught'),
];
const WORKER_STEPS = [
  step(3, 'workerAction', { parent: pick }),
  step(6, 'workerLog', { which: pick, level }),
  step(2, 'workerEnd', { which: pick, outcome }),
  step(6, 'arrive'),
  step(1, 'expire'),
];

let page;
let worker;
let time = 0;

async function load() {
  const api = await freshPackage();
  const modules = await Promise.all([
    import('../../../src/core/internal.ts'),
    import('../../../src/core/for/capture.ts'),
    import('../../../src/core/for/threads.ts'),
    import('../../../src/worker/forward/encode.ts'),
    import('../../../src/worker/receive/mirror.ts'),
  ]);
  const loaded = Object.assign({}, api, ...modules);
  return { ...loaded, shared: loaded.getShared() };
}

beforeAll(async () => {
  [worker, page] = [await load(), await load()];
  vi.spyOn(Date, 'now').mockImplementation(() => time);
});
afterAll(() => void vi.restoreAllMocks());

const nth = (list, back) => list[list.length - 1 - (back % list.length)];
const ERRORS = { fails: new Error('no'), 'is cancelled': new DOMException('stop', 'AbortError') };

function describeRecord({ logger, message, fields, status, cancelled, released }) {
  const ending = { started: 'started', succeeded: 'succeeds', failed: cancelled ? 'is cancelled' : 'fails' }[status];
  const text = logger === 'hindlog.tracking' ? `${fields.dropped} lost` : ending ? `${message} ${ending}` : message;
  return released ? `${text}*` : text;
}

/** Runs a program on the package and on the model, and compares them after each step. */
async function compare(first, program, hasWorker) {
  const model = new Model({ hasWorker });
  const output = [];
  const sinks = [{ write: (record) => void output.push(describeRecord(record)) }];
  const { getLogger, bind, TrackingLogger, shared } = page;
  const loggers = [{ real: getLogger('app') }];
  const works = [];
  const open = [];
  const waiting = [];

  // The worker's commands wait in `inFlight`, each step's beside what the model does when they arrive.
  const inFlight = [];
  const workerActions = [];
  let sent;
  const mirror = page.createMirror(shared, worker.shared.identity.source, (source) => source);
  worker.shared.config.upstream = {
    levels: new Map([['', 0]]),
    holdLevel: 0,
    take(command) {
      sent.push(JSON.stringify(worker.encodeCommand(command, worker.shared.identity.source).wire));
      if (command.op !== 'end') return;
      command.scope.closed = true;
      worker.forgetTask(worker.shared, command.scope);
    },
  };
  worker.shared.pipeline.activate();
  function inWorker(onArrival) {
    const remote = { thread: 'worker', time };
    inFlight.push({ texts: (sent = []), onArrival: () => onArrival(remote) });
  }

  /** Calls `work` with the chosen logger, inside the chosen work, and with the model's place for that call. */
  function at({ logger, inside }, work) {
    const chosen = nth(loggers, logger);
    const around = inside === undefined ? undefined : nth(works, inside);
    return (around?.run ?? ((run) => run()))(() => work(chosen.real, model.placeOf(chosen, around?.place), chosen));
  }

  const steps = {
    configure({ config }) {
      page.configure({ ...config, sinks });
      model.configure(config);
    },
    log: (step, name) =>
      at(step, (real, place) => {
        real[step.level](name);
        model.log(place, step.level, name);
      }),
    uncaught(_, name) {
      page.recordUncaught(name, {});
      model.uncaught(name);
    },
    trackingLogger({ rules }) {
      loggers.push({ real: new TrackingLogger('app', rules), place: model.trackingLogger(rules) });
    },
    releaseOrDiscard({ logger, release }) {
      const chosen = nth(
        loggers.filter(({ real }) => real.release),
        logger,
      );
      chosen?.real[release ? 'release' : 'discard']();
      if (chosen) model.releaseOrDiscard(chosen.place, release);
    },
    track: (step) =>
      at(step, (real, around) => {
        const place = model.startTrack(around, step.rules);
        let settle;
        const done = real.track((inner) => {
          loggers.push({ real: inner, place });
          works.push({ run: bind((run) => run()), place });
          return new Promise((resolve, reject) => (settle = (error) => (error ? reject : resolve)(error)));
        }, step.rules);
        open.push(async (outcome) => {
          settle(ERRORS[outcome]);
          await done.catch(() => {});
          model.endTrack(place, outcome);
        });
      }),
    action: ({ level, newTask, ...step }, name) =>
      at(step, (real, around) => {
        const action = real.startAction(name, {}, { level, newTask });
        const expected = model.startAction(around, { name, level, newTask });
        const { place } = expected;
        loggers.push({ real: action, place, isAction: true, expected });
        works.push({ run: (run) => action.run(run), place });
        open.push((outcome) => {
          if (ERRORS[outcome]) action.fail(ERRORS[outcome]);
          else action.succeed();
          model.endAction(expected, outcome);
        });
      }),
    end: ({ which, outcome }) => open.length && open.splice(which % open.length, 1)[0](outcome),

    workerAction({ parent }, name) {
      const caller = nth(
        loggers.filter(({ isAction }) => isAction),
        parent,
      );
      if (!caller) return;
      const token = caller.real.token();
      model.giveToken(caller.expected);
      const started = {};
      inWorker((remote) => {
        started.expected = model.startAction({ task: caller.place.task }, { name, level: 'info' }, remote);
      });
      void worker.getLogger('app').continueTask(token, name, (action) => {
        workerActions.push(Object.assign(started, { action }));
        return new Promise(() => {});
      });
    },
    workerLog({ which, level }, name) {
      const inAction = which % 3 ? nth(workerActions, which) : undefined;
      inWorker((remote) => model.log(inAction?.expected.place ?? {}, level, name, remote));
      (inAction?.action ?? worker.getLogger('app'))[level](name);
    },
    workerEnd({ which, outcome }) {
      const [ending] = workerActions.splice(which % workerActions.length, 1);
      if (!ending) return;
      inWorker((remote) => model.endAction(ending.expected, outcome, remote));
      if (ERRORS[outcome]) ending.action.fail(ERRORS[outcome]);
      else ending.action.succeed();
    },
    arrive() {
      const { texts = [], onArrival } = inFlight.shift() ?? {};
      for (const text of texts) expect(mirror.take(JSON.parse(text), text.length)).toBe(true);
      onArrival?.();
    },
    expire() {
      waiting.shift()?.();
      model.waiting.shift()?.();
    },
  };

  await page.shutdown();
  shared.config.linger = hasWorker ? (drop) => waiting.push(drop) : undefined;
  steps.configure({ config: first });
  for (const [index, step] of program.entries()) {
    model.time = ++time;
    await steps[step.op](step, `#${index}`);
    const [got, wanted] = [
      [output, page.stats().held],
      [model.output, model.held.length],
    ].map((each) => each.join(' | '));
    expect(got, `after step #${index}`).toBe(wanted);
    output.length = model.output.length = 0;
  }
}

test.each([
  ['in a page', PAGE_STEPS, false],
  ['with a worker whose steps come late', [...PAGE_STEPS, ...WORKER_STEPS], true],
])('any program %s gives what the model gives', async (_, steps, hasWorker) => {
  const programs = fc.array(fc.oneof(...steps), { maxLength: 70, size: 'max' });
  await fc.assert(
    fc.asyncProperty(config, programs, (first, program) => compare(first, program, hasWorker)),
    { ...SEEDED, numRuns: process.env.HINDLOG_THOROUGH ? 5000 : 1500 },
  );
});
