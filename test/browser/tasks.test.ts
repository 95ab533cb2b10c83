import { expect, test } from 'vitest';
import { BRIEF } from './support/engines.ts';
import { openReceiver } from './support/receiver.ts';
import { inBrowsers } from './support/suite.ts';

inBrowsers(
  'a task across threads',
  (web) => {
    const manual = () =>
      web.server.module(() => {
        kit.forwardLogs();
        onmessage = ({ data: { token, name, fails } }) => {
          try {
            kit.getLogger().continueTask(token, 'part', {}, (action) => {
              action.debug(name);
              if (fails) throw new Error('no');
            });
          } catch {
            // The page hears of it from the reply.
          }
          postMessage(name);
        };
      });
    const released = (records) => records.filter((record) => record.released).map((record) => record.message);

    test('that fails is released from the page and from workers that succeeded and are gone; others stay quiet', async () => {
      const tab = await openReceiver(web, { tracking: true });
      const records = await tab.evaluate(async (url) => {
        const ask = (worker, action, name) => (
          worker.postMessage({ token: action.token(), name }),
          kit.nextMessage(worker)
        );
        const [one, two] = [attach(url), attach(url)];
        const other = kit.getLogger().startAction('other');
        await ask(one, other, 'quiet');
        const job = kit.getLogger().startAction('job');
        job.debug('page');
        await ask(one, job, 'one');
        one.terminate();
        await ask(two, job, 'two');
        two.terminate();
        job.fail(new Error('no'));
        await kit.flush();
        other.succeed();
        return records;
      }, manual());
      expect(released(records).sort()).toEqual(['one', 'page', 'two']);
    });

    test("whose worker's part fails is released, though the page has heard and moved on", async () => {
      const tab = await openReceiver(web, { tracking: true });
      const records = await tab.evaluate(async (url) => {
        const worker = attach(url);
        for (const fails of [false, true]) {
          await kit.getLogger().action('job', {}, (job) => {
            job.debug(`page ${fails}`);
            worker.postMessage({ token: job.token(), name: `worker ${fails}`, fails });
            return kit.nextMessage(worker);
          });
        }
        await kit.flush();
        return records;
      }, manual());
      expect(released(records)).toEqual(['page true', 'worker true']);
    });

    const exposed = (options = { args: true, result: true }) =>
      web.server.module((options) => {
        kit.forwardLogs();
        const log = kit.getLogger('w');
        class Api {
          #scale = 2;
          images = {
            resize: (width) => (log.debug('resizing'), width * this.#scale),
          };
          get scale() {
            return this.#scale;
          }
          async fail() {
            const cause = new AggregateError([new DOMException('full', 'QuotaExceededError')], 'many');
            throw Object.assign(new RangeError('too wide', { cause }), { width: 9n, password: 'kept', retry() {} });
          }
          async fill(buffer, progress) {
            await progress(50);
            new Uint8Array(buffer).fill(7);
            this.sent = buffer;
            return kit.Comlink.transfer(buffer, [buffer]);
          }
          sentLength() {
            return this.sent.byteLength;
          }
        }
        kit.expose(new Api(), undefined, options);
      }, options);

    test("through wrap and expose, each call is a child action, in order with the caller's records", async () => {
      const tab = await openReceiver(web, { tracking: true });
      const { records, messages } = await tab.evaluate(async (url) => {
        const api = kit.wrap(attach(url));
        await api.images.resize(1);
        await kit
          .getLogger()
          .action('job', {}, async (job) => {
            job.debug('got {width}', { width: await api.images.resize(21) });
            throw new Error('no');
          })
          .catch(() => {});
        return { records, messages: messages() };
      }, exposed());
      const call = ['images.resize started', 'images.resize succeeded'];
      expect(messages).toEqual([...call, 'job started', ...call, 'resizing', 'got 42', 'job failed']);
      expect(records[0]).not.toHaveProperty('parent');
      expect(records.slice(3, 6)).toMatchObject([
        {
          task: records[2].task,
          parent: records[2].action,
          fields: { args: [21] },
          source: expect.stringMatching(/^worker-/),
        },
        { fields: { result: 42 } },
        { action: records[3].action },
      ]);
    });

    test("a call's records have the caller's context fields, and its values only if asked", async () => {
      const tab = await openReceiver(web);
      const fields = await tab.evaluate(async (url) => {
        await kit.withContext({ fields: { order: 7 } }, () => kit.wrap(attach(url)).images.resize(21));
        return records.map((record) => record.fields);
      }, exposed({}));
      expect(fields).toEqual([{ order: 7 }, { order: 7 }]);
    });

    test('wrap says once that receiveLogs is missing', async () => {
      const tab = await openReceiver(web);
      const messages = await tab.evaluate(async (url) => {
        const api = kit.wrap(kit.spawn(url));
        for (const width of [1, 2]) await api.images.resize(width);
        return messages();
      }, exposed());
      expect(messages).toEqual([expect.stringContaining('Call receiveLogs()')]);
    });

    test("a track in the page holds the worker's part, with tracking off", async () => {
      const tab = await openReceiver(web);
      const records = await tab.evaluate(async (url) => {
        const api = kit.wrap(attach(url));
        await kit.flush();
        await kit.getLogger().track(async (log) => {
          await log.action('job', {}, () => api.images.resize(1));
          log.error('e');
        });
        return records;
      }, exposed());
      expect(released(records)).toEqual(['resizing']);
    });

    test('errors come back whole; transfers, callbacks, getters and plain Comlink still work', async () => {
      const tab = await openReceiver(web);
      const result = await tab.evaluate(async (url) => {
        const worker = attach(url);
        const api = kit.wrap(worker);
        const error = await api.fail().catch((thrown) => thrown);
        const [child] = error.cause.errors;
        const buffer = new ArrayBuffer(4);
        const progress = [];
        const filled = await api.fill(
          kit.Comlink.transfer(buffer, [buffer]),
          kit.Comlink.proxy((percent) => progress.push(percent)),
        );
        const plain = kit.Comlink.wrap(worker);
        return {
          error: [
            error instanceof RangeError,
            error.message,
            error.stack.includes(url),
            error.width === 9n,
            error.password,
            Object.keys(error).includes('width'),
          ],
          causes: [
            error.cause instanceof AggregateError,
            error.cause.message,
            child instanceof DOMException,
            child.name,
          ],
          transfer: [buffer.byteLength, [...new Uint8Array(filled)], await api.sentLength(), progress],
          others: [await api.scale, await plain.images.resize(2), await plain.fail().catch((thrown) => thrown.message)],
        };
      }, exposed());
      expect(result).toEqual({
        error: [true, 'too wide', true, true, 'kept', true],
        causes: [true, 'many', true, 'QuotaExceededError'],
        transfer: [0, [7, 7, 7, 7], 0, [50]],
        others: [2, 4, 'too wide'],
      });
    });
  },
  BRIEF,
);
