import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { transferHandlers } from 'comlink';
import { flush, getLogger, stats } from 'hindlog';
import { forwardLogs, receiveLogs, wrap } from 'hindlog/worker';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { bundle } from '../browser/support/bundle.ts';
import { capture, range } from '../support/capture.ts';

let kit;
beforeAll(async () => {
  kit = await bundle(fileURLToPath(new URL('thread-kit.ts', import.meta.url)), { format: 'iife', name: 'kit' });
});

function spawn(fn, options) {
  const worker = new Worker(`${kit}\n(${fn})(kit, require('node:worker_threads').parentPort)`, {
    eval: true,
    ...options,
  });
  receiveLogs(worker, { name: 'thread', timeout: 20_000 });
  return worker;
}

test("a thread's records arrive in order, unseen by the app, and do not keep it alive", async () => {
  const { records } = capture();
  const worker = spawn((kit, parent) => {
    kit.forwardLogs();
    for (let n = 0; n < 1000; n++) kit.getLogger().info('m', { n });
    parent.postMessage('mine');
    kit.getLogger().info('m', { n: 1000 });
  });
  const seen = [];
  worker.on('message', (message) => seen.push(message));
  expect(await once(worker, 'exit')).toEqual([0]);
  await flush();
  expect([seen, records.map((record) => record.fields.n)]).toEqual([['mine'], range(0, 1001)]);
  expect(records[0].source).toMatch(/^thread-/);
});

test('its uncaught error is recorded once, releases what it held, and still reaches the app', async () => {
  const sink = capture({ tracking: true });
  const worker = spawn((kit) => {
    kit.forwardLogs();
    kit.getLogger().debug('why');
    void Promise.reject(new RangeError('no'));
  });
  const [error] = await once(worker, 'error');
  await flush();
  expect([error.message, sink.messages()]).toEqual(['no', ['why', 'Uncaught RangeError: no']]);
  expect(sink.records[1].error.stack).toBe(error.stack);
});

test('one that fails before it forwards is recorded by the receiver', async () => {
  const sink = capture();
  await once(
    spawn(() => JSON.parse('{')),
    'error',
  );
  await expect
    .poll(() => sink.records)
    .toMatchObject([{ error: { name: 'SyntaxError' }, fields: { worker: 'thread' } }]);
});

test('one that is terminated on its reply loses nothing, and its task is released afterwards', async () => {
  const sink = capture({ tracking: true });
  const worker = spawn((kit, parent) => {
    kit.forwardLogs();
    parent.on('message', (token) => {
      kit.getLogger().continueTask(token, 'part', {}, (action) => {
        for (let n = 0; n < 333; n++) action.debug('m');
        parent.postMessage('done');
        for (;;);
      });
    });
  });
  const job = getLogger().startAction('job');
  worker.postMessage(job.token());
  await once(worker, 'message');
  await worker.terminate();
  job.fail(new Error('no'));
  await flush();
  expect(sink.records.filter((record) => record.released)).toHaveLength(333);
});

test('wrong use is refused at once', () => {
  expect(() => forwardLogs()).toThrow(/top page or main thread/);
  expect(() => receiveLogs({})).toThrow(/Use a Worker, a SharedWorker or an iframe/);
  expect(() => receiveLogs({ terminate() {} }, { timeout: 0 })).toThrow(/receiveLogs.timeout/);
});

test('a worker that is never heard from is reported', () => {
  const sink = capture();
  vi.useFakeTimers();
  const stop = receiveLogs({ terminate() {} }, { name: 'mute' });
  vi.advanceTimersByTime(30_000);
  vi.useRealTimers();
  stop();
  expect(sink.messages()).toEqual([expect.stringMatching(/^mute has not been heard from/)]);
});

test.each([
  ['is terminated', 'spin', undefined],
  ['exits', 'exit', undefined],
  ['runs out of memory', 'grow', 'ERR_WORKER_OUT_OF_MEMORY'],
])('one that %s in a call gets one error with its story, and the call rejects', async (_, method, code) => {
  const sink = capture({ tracking: true });
  const worker = spawn(
    (kit, parent) => {
      kit.forwardLogs();
      const first = (work) => () => (kit.getLogger().debug('why'), work());
      const endless = (step) => () => {
        for (const kept = []; ;) step(kept);
      };
      const api = {
        spin: endless(() => {}),
        exit: () => process.exit(3),
        grow: endless((kept) => kept.push({ text: `${Math.random()}` })),
      };
      kit.expose(Object.fromEntries(Object.entries(api).map(([name, work]) => [name, first(work)])), parent);
    },
    { resourceLimits: { maxOldGenerationSizeMb: 24 } },
  );
  worker.on('error', () => {});
  const call = wrap(worker)[method]();
  if (method === 'spin')
    await expect
      .poll(() => stats().held)
      .toBe(1)
      .then(() => void worker.terminate());
  await expect(call).rejects.toThrow(/the worker has ended/);
  await flush();
  expect(sink.messages()).toEqual([method, 'why', `thread ended during ${method}`]);
  expect(sink.records[2].error?.code).toBe(code);
  await expect(wrap(worker)[method]()).rejects.toThrow(/the worker has ended/);
});

describe("an app that has replaced Comlink's handler for thrown values", () => {
  /** It runs on both sides. */
  function replaceHandler(handlers, revive) {
    const { canHandle } = handlers.get('throw');
    handlers.set('throw', {
      canHandle,
      serialize: ({ value }) => [{ kind: value.constructor.name, text: value.message }, []],
      deserialize(data) {
        throw revive(data);
      },
    });
  }

  function connect(revive) {
    capture();
    const original = transferHandlers.get('throw');
    replaceHandler(transferHandlers, revive);
    const worker = spawn(`(kit, parent) => {
      (${replaceHandler})(kit.Comlink.transferHandlers);
      class StockError extends RangeError { code = 'E_STOCK'; }
      kit.forwardLogs();
      kit.expose({ buy() { throw new StockError('none left'); }, wait: () => new Promise(() => {}) }, parent);
    }`);
    onTestFinished(() => void (transferHandlers.set('throw', original), worker.terminate()));
    return { worker, remote: wrap(worker) };
  }

  test('gets its own class', async () => {
    class StockError extends Error {}
    const { remote } = connect(({ kind, text }) => (kind === 'StockError' ? new StockError(text) : new Error(text)));
    const error = await remote.buy().catch((thrown) => thrown);
    expect([error instanceof StockError, error.message]).toEqual([true, 'none left']);
  });

  test('gets the whole error where its handler makes a bare one', async () => {
    const { remote } = connect(({ kind, text }) => Object.assign(new Error(text), { kind }));
    const error = await remote.buy().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({ message: 'none left', code: 'E_STOCK', kind: 'StockError' });
  });

  test('still hears why a call gets no answer', async () => {
    const { worker, remote } = connect(({ text }) => new Error(text));
    const waiting = remote.wait();
    void worker.terminate();
    await expect(waiting).rejects.toThrow('the worker has ended');
  });
});
