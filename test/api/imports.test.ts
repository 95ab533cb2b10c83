import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';

/** What each folder may import: other folders, packages, and 'node' for Node's own modules. */
const ALLOWED = {
  core: [],
  api: ['core', 'browser'],
  idb: ['core', 'idb-keyval'],
  worker: ['core', 'comlink'],
  browser: ['core', 'idb', 'idb-keyval'],
  http: ['core'],
  read: ['core', '@jmespath-community/jmespath'],
  stacks: ['core', 'read', '@jridgewell/trace-mapping', '@lezer/javascript'],
  problems: ['core', 'read', 'stacks'],
  tree: ['core', 'read', 'stacks', 'problems'],
  sources: ['core', 'read', 'stacks', 'problems', 'tree', 'node'],
  inspector: ['core', 'idb', 'read', 'stacks', 'problems', 'sources', 'tree', '@tanstack/virtual-core'],
  node: ['core', 'http', 'read', 'stacks', 'problems', 'sources', 'node'],
  rollup: ['@rollup/pluginutils', 'magic-string', 'estree', 'node'],
  loader: ['rollup', '@jridgewell/trace-mapping', 'magic-string', 'estree', 'oxc-parser'],
  testing: ['core'],
  cli: ['core', 'read', 'stacks', 'problems', 'sources', 'tree', 'node', 'http'],
};

const files = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'));
/** After some regular expressions, TypeScript's quick scanner takes a doc comment for code. */
const withoutExamples = (source) => source.replace(/^ *\* import .*/gm, '');
const imports = new Map(
  files.map((file) => [
    file,
    ts
      .preProcessFile(withoutExamples(readFileSync(`src/${file}`, 'utf8')))
      .importedFiles.map(({ fileName }) =>
        fileName.startsWith('.') ? posix.join(posix.dirname(file), fileName).replace(/\.js$/, '.ts') : fileName,
      ),
  ]),
);
const ownerOf = (id) => (imports.has(id) ? id.split('/')[0] : id.startsWith('node:') ? 'node' : id);

test('each folder imports only what it may', () => {
  expect([...new Set(files.map(ownerOf))].sort()).toEqual(Object.keys(ALLOWED).sort());
  const refused = [...imports].flatMap(([file, ids]) =>
    ids
      .filter((id) => ![ownerOf(file), ...ALLOWED[ownerOf(file)]].includes(ownerOf(id)))
      .map((id) => `${file} imports ${id}`),
  );
  expect(refused).toEqual([]);
});

/** Each folder of the core may import only those before it. */
const CORE_ORDER =
  'host util sanitize record format sinks shared compat front tracking pipeline engine rings logger filters capture config for'.split(
    ' ',
  );

test("the core's folders import only those before them", () => {
  const folderOf = (file) => /^core\/(\w+)\//.exec(file)?.[1];
  const inCore = files.filter(folderOf);
  expect([...new Set(inCore.map(folderOf))].sort()).toEqual(CORE_ORDER.toSorted());
  const place = (file) => (folderOf(file) ? CORE_ORDER.indexOf(folderOf(file)) : Infinity);
  const refused = inCore.flatMap((file) =>
    imports
      .get(file)
      .filter((id) => place(id) > place(file))
      .map((id) => `${file} imports ${id}`),
  );
  expect(refused).toEqual([]);
});

test('other folders reach the core through its entries, and only a few through those in core/for', () => {
  const users = {};
  for (const [file, ids] of imports)
    for (const id of ids.filter((each) => each.startsWith('core/') && ownerOf(file) !== 'core'))
      users[id] = [...new Set([...(users[id] ?? []), ownerOf(file)])].sort();
  expect(users).toEqual({
    'core/api.ts': expect.any(Array),
    'core/index.ts': expect.any(Array),
    'core/internal.ts': expect.any(Array),
    'core/for/capture.ts': ['browser', 'node', 'worker'],
    'core/for/config.ts': ['browser', 'http', 'testing', 'worker'],
    'core/for/sinks.ts': ['browser', 'http', 'idb', 'node', 'worker'],
    'core/for/threads.ts': ['node', 'worker'],
  });
});

test('no file imports itself by way of others, even for types', () => {
  const cycles = [];
  const done = new Set();
  function visit(file, path) {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    else if (!done.has(file)) for (const next of imports.get(file) ?? []) visit(next, [...path, file]);
    done.add(file);
  }
  for (const file of files) visit(file, []);
  expect(cycles).toEqual([]);
});

test('every dependency is used', () => {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const used = [...imports.values()].flat();
  expect(Object.keys(dependencies).filter((name) => !used.includes(name))).toEqual([]);
});
