// A minified app fails in each engine, and all their records are grouped as one log.

import { transform } from 'esbuild';
import { createProblemFinder, createStackMapper } from 'hindlog/tree';
import { describe, expect, test } from 'vitest';
import { engines } from './support/engines.ts';
import { startServer } from './support/server.ts';
import { inBrowsers } from './support/suite.ts';

const section = (id, ...items) => [id, items.flat().length + 1, items.length, ...items.flat()];
const TRAPS = {
  load: [0x41, 0x7f, 0x28, 2, 0, 0x1a],
  store: [0x41, 0x7f, 0x41, 0, 0x36, 2, 0],
  unreachable: [0],
  remainder: [0x41, 1, 0x41, 0, 0x6f, 0x1a],
  truncate: [0x43, 0, 0, 0xc0, 0x7f, 0xa8, 0x1a],
};
const bodies = Object.values(TRAPS);
/** A module with one memory, that exports each trap as a function named 'a', 'b' and so on. */
const WASM = [
  ...[0, 97, 115, 109, 1, 0, 0, 0],
  ...section(1, [0x60, 0, 0]),
  ...section(3, ...bodies.map(() => [0])),
  ...section(5, [0, 1]),
  ...section(7, ...bodies.map((_, at) => [1, 97 + at, 0, at])),
  ...section(10, ...bodies.map((body) => [body.length + 2, 0, ...body, 0x0b])),
];

const APP = `
export class OutOfStock extends Error {}
const Refusal = class extends OutOfStock {};
class Overdue extends Error {
  name = 'Late';
  constructor(days) {
    super(days + ' days late');
  }
}
function must(holds, text) {
  if (!holds) throw new Refusal(text);
}
const make = (tag) => document.createElement(tag);
const wasm = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(${JSON.stringify(WASM)}))).exports;
const save = (work) => async () => {
  try {
    await work();
  } catch (cause) {
    throw new Error('Saving failed', { cause });
  }
};
function reserve() { throw new OutOfStock('none left'); }
function refuse() { throw new Refusal('refused today'); }
function remind() { throw new Overdue(3); }
function wrapGift() { must(false, 'the paper fits small boxes'); }
function pickCarrier() { must(false, 'a zone has its rates'); }
function closeMenu() { document.body.removeChild(make('p')); }
function closeDialog() { document.body.removeChild(make('div')); }
function decode() { return atob('*'); }
function addClass() { make('p').classList.add('on sale'); }
function select() { return document.querySelector('a['); }
function append() { make('p').appendChild(null); }
function edit() { make('p').contentEditable = 'maybe'; }
function leave() { history.pushState(0, '', 'http://localhost/'); }
globalThis.faults = [
  reserve, refuse, remind, wrapGift, pickCarrier, closeMenu, closeDialog, decode, addClass, select, append, edit, leave,
  ...Object.values(wasm),
  ...['/prices/1', '/basket'].map((path) => () => fetch(path)),
  () => import('/Cart-Bx1k9QzA.js'),
  save(() => JSON.parse('{,')),
  save(() => make('p').parentNode.id),
  save(() => fetch('/basket')),
];`;

async function failAll() {
  const records = [];
  kit.configure({ level: 'debug', sinks: [{ write: (record) => void records.push(record) }] });
  kit.captureBreadcrumbs();
  for (const [fault, run] of faults.entries()) {
    try {
      await run();
    } catch (error) {
      kit.getLogger('app').error('failed', { error, fault });
    }
  }
  return { records, count: faults.length, userAgent: navigator.userAgent };
}

const built = await transform(APP, { minify: true, format: 'iife', sourcemap: true, sourcefile: 'src/app.js' });
const log = [];
let faultCount;

inBrowsers('grouping', (web) => {
  test('the app fails', async () => {
    const server = await startServer({ policy: "script-src 'self' 'wasm-unsafe-eval'" });
    try {
      for (const path of ['/prices/1', '/basket']) server.route(path, ({ socket }) => socket.destroy());
      const script = server.serve('/main.js', built.code);
      server.serve('/app', `<script src="/kit.js"></script><script src="${script}"></script><body>`, 'text/html');
      const tab = await web.open(`${server.origin}/app`);
      const { records, count, userAgent } = await tab.evaluate(failAll);
      expect(records.filter(({ error }) => error)).toHaveLength((faultCount = count));
      // Each engine had a server of its own.
      const asOneSite = JSON.parse(JSON.stringify(records).replaceAll(server.origin, 'https://shop.test'));
      log.push(...asOneSite.map((record) => ({ ...record, page: { url: 'https://shop.test/app', userAgent } })));
    } finally {
      server.close();
    }
  });
});

describe('each fault is one problem, with all the engines', () => {
  test.each(['without', 'with'])('%s source maps', async (how) => {
    const finder = createProblemFinder();
    const mapStacks = createStackMapper((script) =>
      how === 'with' && script.endsWith('/main.js') ? built.map : undefined,
    );
    for (const record of log) finder.add(record, await mapStacks(record));
    const problems = finder.list();
    const faults = problems.map(({ occurrences }) => occurrences.map(({ record }) => record.fields.fault));
    const expected = Array.from({ length: faultCount }, (_, fault) => engines.map(() => fault));
    expect(faults.toSorted((a, b) => a[0] - b[0])).toEqual(expected);
    if (how === 'with')
      expect(problems.map(({ location }) => location.split(' ')[0])).toEqual(
        expect.arrayContaining(['reserve', 'refuse', 'remind', 'wrapGift', 'pickCarrier']),
      );
  });
});
