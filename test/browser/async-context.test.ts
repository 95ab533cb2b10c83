import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { asyncContext } from 'hindlog/rollup';
import { build, createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { alias } from '../../vitest.config.mjs';
import { parsers, transform } from '../rollup/support/run.ts';
import { inBrowsers } from './support/suite.ts';

const TASKS = 200;
const root = fileURLToPath(new URL('async-context', import.meta.url));
const config = (plugins) => ({ root, configFile: false, logLevel: 'silent', resolve: { alias }, plugins });

/** For each plain record of a run in the page and one in a worker: whose it should be, and whose it is. */
async function placements(tab) {
  const runs = await tab.evaluate(
    async (count) => [await globalThis.inPage(count), await globalThis.inWorker(count)],
    TASKS,
  );
  const records = runs.flat();
  const started = records.filter(({ status }) => status === 'started');
  const owners = new Map(started.map(({ action, fields }) => [action, fields.owner]));
  const plain = records.filter(({ status }) => !status);
  expect(plain).toHaveLength(2 * (TASKS * 13 + 1));
  return {
    records: plain.map(({ message, fields, action }) => ({
      message,
      wanted: fields.owner,
      got: action ? owners.get(action) : null,
    })),
    orphans: started.filter(
      ({ message, fields, parent }) => message === 'step' && owners.get(parent) !== fields.owner.split('.')[0],
    ),
  };
}

async function expectNoneMisplaced(tab) {
  const { records, orphans } = await placements(tab);
  expect(records.filter(({ wanted, got }) => wanted !== got)).toEqual([]);
  expect(orphans).toEqual([]);
}

inBrowsers(
  'context across await',
  (web) => {
    async function openBuilt(plugins) {
      const { output } = await build({ ...config(plugins), build: { write: false } });
      for (const { fileName, code, source } of output) {
        // The app starts its worker from a plain URL, which the server's own policy would refuse.
        const type = fileName.endsWith('.html') ? 'text/html' : 'text/javascript';
        web.server.route(`/${fileName}`, (_, response) =>
          response.writeHead(200, { 'content-type': type }).end(code ?? source),
        );
      }
      return web.open('/index.html');
    }

    test('a Vite build misplaces no record of 200 concurrent tasks, in the page or in a worker', async () => {
      await expectNoneMisplaced(await openBuilt([asyncContext()]));
    });

    test("nor does Vite's dev server", async () => {
      const cacheDir = mkdtempSync(join(tmpdir(), 'hindlog-vite-'));
      const server = await createServer({
        ...config([asyncContext()]),
        cacheDir,
        server: { host: '127.0.0.1', port: 0, watch: null },
      });
      onTestFinished(async () => {
        await server.close();
        rmSync(cacheDir, { recursive: true, force: true });
      });
      await server.listen();
      await expectNoneMisplaced(await web.open(server.resolvedUrls.local[0]));
    });

    test('without the plugin, a record after an await has no action, and none has a wrong one', async () => {
      const { records } = await placements(await openBuilt([]));
      const due = ({ message, wanted }) => (message === 'before any await' ? wanted : null);
      expect(records.filter((record) => record.got !== due(record))).toEqual([]);
    });
  },
  ['chromium'],
);

const DISPOSING = `globalThis.main = async (log) => {
  const open = (name) => ({ async [Symbol.asyncDispose]() { log('closing ' + name); await 0; log('closed ' + name); } });
  { await using a = open('a'), none = null; } log('after a block');
  { await using none = null; } log('after nothing');
  let turn = 0;
  again: for (await using b = open('b'); turn++ < 2; ) continue again;
  for (await using c of [open('c')]) log('in a loop');
  await using d = open('d');
};`;

inBrowsers(
  'native await using',
  (web) => {
    async function trace(code) {
      const tab = await web.open(web.server.page(`() => {${code}}`));
      return tab.evaluate(async () => {
        const cell = (globalThis[Symbol.for('hindlog.context')] ??= { current: undefined });
        const lines = [];
        let tick = 0;
        cell.current = 'task';
        globalThis.main((message) => lines.push({ tick, message, context: cell.current }));
        cell.current = undefined;
        for (; tick < 100; tick++) if ((await 0, cell.current)) lines.push({ tick, message: 'leak' });
        return lines;
      });
    }

    test('disposes in context, in the same order and at the same ticks', async () => {
      const original = await trace(DISPOSING);
      expect(original).toHaveLength(11);
      const rewritten = await trace(transform(DISPOSING, { parse: parsers.vite }).code);
      expect(rewritten).toEqual(original.map((line) => ({ ...line, context: 'task' })));
    });
  },
  ['chromium'],
);
