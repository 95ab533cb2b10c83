// Runs each release's code against today's. In pages and workers, `old` is the release and `kit` is today's.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as tree from 'hindlog/tree';
import { parseAst } from 'rollup/parseAst';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { buildRelease, HAS_HISTORY, RELEASES } from './support/release.ts';
import { BRIEF } from './support/engines.ts';
import { inBrowsers } from './support/suite.ts';

if (!HAS_HISTORY) console.log("Left out: the tests against earlier releases, which this clone's history lacks.");

const BOTH_WAYS = [
  ['old', 'kit'],
  ['kit', 'old'],
];

async function readWith({ readLog }, bytes) {
  const records = [];
  const problems = [];
  for await (const each of readLog(bytes, { onProblem: (problem) => problems.push(problem) }))
    records.push(...[each].flat());
  expect(problems).toEqual([]);
  return records;
}

describe.runIf(HAS_HISTORY).each(Object.entries(RELEASES))('with release %s', (_, commit) => {
  let folder;
  let script;
  let oldTools;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'hindlog-release-'));
    const parts = ['core', 'idb', 'worker', 'browser', 'http'];
    script = `${await buildRelease(parts, { format: 'iife', globalName: 'old' }, commit)}\nglobalThis.old = old;`;
    const tools = await buildRelease(
      ['node', 'tree', 'rollup'],
      {
        format: 'esm',
        platform: 'node',
        mainFields: ['module', 'main'],
      },
      commit,
    );
    writeFileSync(join(folder, 'tools.mjs'), tools);
    oldTools = await import(pathToFileURL(join(folder, 'tools.mjs')).href);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  inBrowsers(
    'the two',
    (web) => {
      let tab;
      const worker = (fn, ...args) =>
        web.server.serve('/worker.mjs', `import '/kit.js'; import '/old.js';\n(${fn})(...${JSON.stringify(args)});`);
      beforeEach(async () => {
        web.server.serve('/old.js', script);
        const page = '<!doctype html><script src="/kit.js"></script><script src="/old.js"></script>';
        tab = await web.open(web.server.serve('/both.html', page, 'text/html'));
      });

      test.each(BOTH_WAYS)(
        "a page of %s takes the records, calls and errors of %s's worker",
        async (page, inWorker) => {
          const url = worker((name) => {
            const { forwardLogs, expose, getLogger } = globalThis[name];
            forwardLogs();
            expose({
              resize(width) {
                getLogger('w').debug('resizing to {width}', { width });
                if (width < 0) throw new RangeError('too small');
                setTimeout(() => width || JSON.parse('{'));
              },
            });
          }, inWorker);
          const seen = await tab.evaluate(
            async (name, url) => {
              const { configure, getLogger, receiveLogs, wrap, flush, stats } = globalThis[name];
              const sink = kit.collector();
              configure({ sinks: [sink], tracking: true });
              const spawned = kit.spawn(url);
              receiveLogs(spawned, { timeout: 20_000 });
              const remote = wrap(spawned);
              await flush();
              await getLogger().action('fine', {}, () => remote.resize(5));
              const failing = getLogger().action('bad', {}, () => remote.resize(-1));
              const thrown = await failing.catch((error) => error instanceof RangeError);
              await remote.resize(0);
              await kit.until(() => sink.records.some(({ logger }) => logger === 'hindlog.uncaught'));
              const task = sink.records.find(({ message }) => message === 'bad').task;
              return {
                thrown,
                story: sink.records
                  .filter((record) => record.task === task)
                  .map((r) => `${r.message} ${r.status ?? r.level}`),
                quiet: !sink.records.some(({ message }) => message === 'resizing to 5'),
                malformed: stats().dropped.malformed,
              };
            },
            page,
            url,
          );
          expect(seen).toEqual({
            thrown: true,
            story: ['bad started', 'resize started', 'resizing to -1 debug', 'resize failed', 'bad failed'],
            quiet: true,
            malformed: 0,
          });
        },
      );

      const roles = ['old', 'kit'].flatMap((first) => BOTH_WAYS.map(([app, library]) => [first, app, library]));

      test.each(roles)('in one page that %s used first, they share what %s configures', async (...names) => {
        const seen = await tab.evaluate(
          async (...names) => {
            const [first, app, library] = names.map((name) => globalThis[name]);
            const [own, lib] = [first, library].map(({ getLogger }) => getLogger('lib'));
            own.info('early');
            lib.info('early too', { iban: 'S3CRET' });
            const sink = kit.collector();
            const slow = { write: (record) => kit.sleep(20).then(() => (slow.last = record.message)) };
            app.configure({ sinks: [sink, slow], tracking: true, redact: { keys: ['iban'] }, fields: { release: 1 } });
            lib.debug('held', { iban: 'S3CRET' });
            app.getLogger().track(() => lib.debug('in a track that succeeds'));
            const held = [app, library].map(({ stats }) => stats().held);
            app.getLogger('app').action('work', {}, () => {
              lib.action('inner', {}, () => app.getLogger('app').debug('in the task'));
              lib.error('failed');
            });
            app.getLogger('lib').setLevel('debug');
            lib.debug('shown');
            await library.flush();
            const { records } = sink;
            const result = {
              held,
              flushed: slow.last,
              lines: records.map(({ message, released }) => message + (released ? '*' : '')),
              secret: JSON.stringify(records).includes('S3CRET'),
              distinct: [(r) => r.source, (r) => r.task ?? records[2].task, (r) => r.fields.release, (r) => r.seq].map(
                (read) => new Set(records.map(read)).size,
              ),
            };
            await library.shutdown();
            app.getLogger().error('after the end');
            return { ...result, count: records.length };
          },
          ...names,
        );
        expect(seen).toEqual({
          held: [1, 1],
          flushed: 'shown',
          lines: ['early', 'early too', 'work', 'inner', 'inner', 'held*', 'in the task*', 'failed', 'work', 'shown'],
          secret: false,
          distinct: [1, 1, 1, 10],
          count: 10,
        });
      });

      test.each(BOTH_WAYS)('under a start() of %s, a library that loads %s later joins in', async (...names) => {
        const lines = await tab.evaluate(
          async (...names) => {
            const [app, library] = names.map((name) => globalThis[name]);
            const { ring, stop } = app.start({ console: false });
            app.getLogger().debug('held before');
            library.getLogger().debug('held after');
            library.getLogger().error('failed');
            await library.flush();
            await stop();
            library.getLogger().error('after the stop');
            return kit.messages(ring);
          },
          ...names,
        );
        expect(lines).toEqual(['held before', 'held after', 'failed']);
      });

      test.each(BOTH_WAYS)('a worker that forwards with %s sends what %s logs', async (...names) => {
        const url = worker(
          (...names) => {
            const [app, library] = names.map((name) => globalThis[name]);
            app.forwardLogs();
            library.getLogger().track((log) => (log.debug('why'), app.getLogger().error('failed')));
          },
          ...names,
        );
        const lines = await tab.evaluate(async (url) => {
          const sink = kit.collector();
          kit.configure({ sinks: [sink] });
          kit.receiveLogs(kit.spawn(url));
          await kit.flush();
          return sink.records.map(({ message }) => message);
        }, url);
        expect(lines).toEqual(['why', 'failed']);
      });

      test("its plugin's output carries our context across await", async () => {
        const source = `globalThis.run = (name) => kit.getLogger().action(name, async () => {
          await kit.sleep(1);
          kit.getLogger().info('in ' + name);
        });`;
        const { code } = oldTools.asyncContext().transform.handler.call({ parse: parseAst }, source, '/app/main.js');
        const page = `<script src="/kit.js"></script><script src="${web.server.serve('/app.js', code)}"></script>`;
        const app = await web.open(web.server.serve('/app.html', page, 'text/html'));
        const records = await app.evaluate(async () => {
          const sink = kit.collector();
          kit.configure({ sinks: [sink] });
          await Promise.all(['a', 'b'].map(globalThis.run));
          return sink.records;
        });
        const taskOf = (message) => records.find((record) => record.message === message).task;
        expect([taskOf('in a'), taskOf('in b')]).toEqual([taskOf('a'), taskOf('b')]);
      });

      test.each(BOTH_WAYS)(
        'the ring, export and collector file that %s wrote are read whole by %s',
        async (writer, reader) => {
          const collector = (writer === 'old' ? oldTools : await import('hindlog/node')).createCollector({
            file: { path: join(folder, writer + web.engine, 'app.jsonl') },
          });
          web.server.route('/logs', collector);
          const { written, exported } = await tab.evaluate(async (name) => {
            const { start, ship, getLogger } = globalThis[name];
            const sink = kit.collector();
            const { ring, stop } = start({
              console: false,
              sinks: [sink],
              tracking: { capacity: 5 },
              fields: { release: '1' },
            });
            const log = getLogger('app');
            for (let n = 0; n < 300; n++) log[n % 3 ? 'info' : 'debug']('line {n}', { n, text: 'é😀'.repeat(n) });
            log.startAction('pay', { amount: 1 }).fail(new TypeError('no', { cause: new Error('why') }));
            log.startAction('search').fail(new DOMException('stop', 'AbortError'));
            await ship(ring, { url: '/logs' }).flush();
            const exported = await (await ring.export()).text();
            await stop();
            return { written: JSON.stringify(sink.records), exported };
          }, writer);
          await collector.close();
          const records = JSON.parse(written);
          expect(records).toHaveLength(210);

          await tab.reload();
          const inRing = await tab.evaluate(
            async (name) => JSON.stringify(await kit.all(globalThis[name].ringBuffer())),
            reader,
          );
          expect(JSON.parse(inRing)).toEqual(records);
          const tools = reader === 'old' ? oldTools : tree;
          expect(await readWith(tools, new Blob([exported]).stream())).toEqual(records);
          const [file] = readdirSync(join(folder, writer + web.engine));
          const collected = readFileSync(join(folder, writer + web.engine, file));
          expect(await readWith(tools, new Blob([collected]).stream())).toMatchObject(records);
        },
      );
    },
    BRIEF,
  );
});
