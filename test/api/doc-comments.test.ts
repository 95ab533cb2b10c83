// The doc comments are the reference, so each public name must have one, and each example in one must compile.
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ENTRIES } from './entries.ts';

const OPTIONS_TYPE = /(Options|Config|Factories)$/;

/** The code of each `@example`, as a module of its own that is named for where it stands. */
const examples = new Map(
  readdirSync('src', { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) =>
      [...readFileSync(join('src', file), 'utf8').matchAll(/@example\b([^]*?)(?=^ *\* @\w+ *$|\*\/)/gm)].map(
        ([, comment], index) => {
          const text = comment.replace(/^ *\* ?/gm, '');
          const code = /^```\w*\n([^]*?)^```/m.exec(text)?.[1] ?? text;
          return [resolve('src', `${file}.example-${index + 1}.ts`), `${code}\nexport {};`];
        },
      ),
    ),
);

const options = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts', 'lib.esnext.decorators.d.ts', 'lib.dom.d.ts'],
  types: ['node'],
  paths: Object.fromEntries(Object.entries(ENTRIES).map(([name, file]) => [name, [resolve(file)]])),
};
const host = ts.createCompilerHost(options);
host.readFile = (file) => examples.get(resolve(file)) ?? ts.sys.readFile(file);
const program = ts.createProgram([...Object.values(ENTRIES), ...examples.keys()], options, host);
const checker = program.getTypeChecker();

const exported = Object.entries(ENTRIES).flatMap(([entry, file]) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map((symbol) => ({
    name: `${entry}: ${symbol.name}`,
    symbol: symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
  })),
);
const undocumented = (all) =>
  all.filter(({ symbol }) => !symbol.getDocumentationComment(checker).length).map(({ name }) => name);

/** The members that hindlog declares in a type, and in the types of those members that have no export to name them. */
function membersOf(type, path) {
  return (type.isUnion() ? type.types : [type])
    .flatMap((each) => checker.getPropertiesOfType(each))
    .filter(({ declarations }) => declarations?.some((node) => !node.getSourceFile().isDeclarationFile))
    .flatMap((symbol) => {
      const name = `${path}.${symbol.name}`;
      const inner = checker.getNonNullableType(checker.getTypeOfSymbol(symbol));
      const isLiteral = inner.symbol?.flags & ts.SymbolFlags.TypeLiteral && !inner.aliasSymbol;
      return [{ name, symbol }, ...(isLiteral ? membersOf(inner, name) : [])];
    });
}

test('every export has a doc comment', () => {
  expect(exported.length).toBeGreaterThan(100);
  expect(undocumented(exported)).toEqual([]);
});

test('every option has a doc comment', () => {
  const members = exported
    .filter(({ name }) => OPTIONS_TYPE.test(name))
    .flatMap(({ name, symbol }) => membersOf(checker.getDeclaredTypeOfSymbol(symbol), name));
  expect(members.length).toBeGreaterThan(100);
  expect(undocumented(members)).toEqual([]);
});

test('every example compiles strictly', () => {
  expect(examples.size).toBeGreaterThan(30);
  const errors = [...examples.keys()]
    .map((file) => program.getSourceFile(file))
    .flatMap((source) => [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)]);
  expect(ts.formatDiagnostics(errors, host)).toBe('');
});
