import { SourceMap } from 'node:module';
import { fileURLToPath } from 'node:url';
import { asyncContext } from 'hindlog/rollup';
import ts from 'typescript';
import { describe, expect, test, vi } from 'vitest';
import { parsers, transform } from './support/run.ts';

const CODE = 'export async function f() { await 0; }';
const rewrites = (id, options) => transform(CODE, { id, options }) !== null;

describe('which modules are rewritten', () => {
  test("by default the app's, whatever their extension or query", () => {
    const own = [
      '/app/a.ts',
      '/app/A.svelte',
      '/app/A.vue?vue&type=script&lang.ts',
      '/index.html?html-proxy&index=0.js',
    ];
    const others = ['/app/node_modules/lib/a.js', '/app/node_modules/.vite/deps/lib.js?v=1', '\0virtual'];
    expect([...own, ...others].filter((id) => rewrites(id))).toEqual(own);
  });

  test('include replaces the default, and exclude takes from either', () => {
    const ids = [`${process.cwd()}/src/a.ts?worker_file`, '/app/node_modules/lib/a.js', '/app/b.js', '/app/c.js'];
    const chosen = (options) => ids.filter((id) => rewrites(id, options));
    expect(chosen({ include: ['src/**/*.ts', /node_modules\/lib\//g] })).toEqual([ids[0], ids[1]]);
    expect(chosen({ exclude: '**/b.js' })).toEqual([ids[0], ids[3]]);
    expect(chosen({ include: '/app/*.js', exclude: [/c\.js$/] })).toEqual([ids[2]]);
  });

  test('one that cannot suspend is not even parsed', () => {
    const parse = vi.fn();
    for (const code of ['export const a = 1;', 'export const f = async () => 1;', 'await fetch("/");']) {
      expect(transform(code, { parse })).toBeNull();
    }
    expect(parse).not.toHaveBeenCalled();
  });

  test('nor is one that was just rewritten, and one that only says the words is left alone', () => {
    expect(transform(transform(CODE).code)).toBeNull();
    expect(transform('// async\nexport const word = "await";')).toBeNull();
  });

  test('one that does not parse is left with a warning, unless it is no script', () => {
    const warn = vi.fn();
    expect(transform('.async .await {}', { id: '/app/a.css?direct', warn })).toBeNull();
    expect(transform('async await', { warn })).toBeNull();
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/^hindlog: .* \/app\/main\.js, which did not parse/)]]);
  });

  test.each(Object.entries(parsers))("JSX and a return at the top level pass %s's parser", (_, parse) => {
    expect(transform('const A = async () => <p>{await 1}</p>;', { parse }).code).toContain('<p>{$hindlog.resume(');
    expect(transform('exports.f = async () => await 1; return;', { parse }).code).toContain('$hindlog.resume(');
  });

  test('so does TypeScript, from a bundler that strips types last', () => {
    const code = 'const f = async <T,>(a: T): Promise<() => T> => await (() => a);';
    const rewritten = transform(code, { parse: parsers.vite, meta: { moduleType: 'ts' } }).code;
    expect(rewritten).toContain('Promise<() => T> => { const $hindlog');
  });
});

test.each([
  [null, /^hindlog: the options of asyncContext cannot be null\. Use an object/],
  [/src/, /^hindlog: the options of asyncContext cannot be this object\. Use an object/],
  [{ includes: 'src/**' }, /^hindlog: an option of asyncContext cannot be "includes"\. Use one of include, exclude/],
  [{ include: 1 }, /^hindlog: asyncContext\.include cannot be 1\. Use a glob/],
  [{ include: [] }, /^hindlog: asyncContext\.include cannot be an empty array\. Use at least one/],
  [{ exclude: ['a', ''] }, /^hindlog: asyncContext\.exclude\[1\] cannot be ""\. Use a glob/],
  [{ exclude: () => true }, /^hindlog: asyncContext\.exclude cannot be this function\. Use a glob/],
])('the options %o are refused', (options, message) => {
  expect(() => asyncContext(options)).toThrow(TypeError);
  expect(() => asyncContext(options)).toThrow(message);
});

test('the source map leads each name back to its line and column', () => {
  const code = `const f = async (one) => await two(await three);
    async function* g() {
      for await (const { four } of five) try { yield* six; } catch ({ seven }) { return eight; }
      var again; function again() { nine; }
    }`;
  const result = transform(code);
  const map = new SourceMap(JSON.parse(result.map));
  function place(text, name) {
    const lines = text.slice(0, text.indexOf(name)).split('\n');
    return [lines.length - 1, lines.at(-1).length];
  }
  for (const name of ['one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine']) {
    const { originalSource, originalLine, originalColumn } = map.findEntry(...place(result.code, name));
    expect([name, originalSource, originalLine, originalColumn]).toEqual([name, '/app/main.js', ...place(code, name)]);
  }
});

test("the plugin fits Rollup's and Vite's types", () => {
  const program = ts.createProgram([fileURLToPath(new URL('support/assignable.ts', import.meta.url))], {
    strict: true,
    exactOptionalPropertyTypes: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: [],
  });
  const problems = ts.getPreEmitDiagnostics(program);
  expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});
