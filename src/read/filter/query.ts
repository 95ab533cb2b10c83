import { compile, isRegistered, type JSONValue, TreeInterpreter } from '@jmespath-community/jmespath';

type Syntax = ReturnType<typeof compile>;

/** The library finds a wrong call only when it runs, and lets `=` pass. They would match nothing, or everything. */
function checkSyntax(node: unknown): void {
  if (typeof node !== 'object' || node === null) return;
  const syntax = node as Syntax;
  if (syntax.type === 'Literal') return;
  if (syntax.type === 'LetExpression')
    return checkSyntax([syntax.bindings.map(({ reference }) => reference), syntax.expression]);
  if (syntax.type === 'Binding') throw new Error('equality is ==');
  if (syntax.type === 'Function') {
    if (!isRegistered(syntax.name)) throw new Error(`there is no function ${syntax.name}()`);
    try {
      TreeInterpreter.search({ ...syntax, children: syntax.children.map(() => ({ type: 'Current' })) }, null);
    } catch (error) {
      if (/arity/i.test((error as Error).message)) throw error;
    }
  }
  Object.values(node).forEach(checkSyntax);
}

/** A test from a JMESPath expression. Throws a SyntaxError for a bad one. */
export function compileQuery(query: string): (value: object) => boolean {
  let syntax: Syntax;
  try {
    // eliot-tree's manual writes `text` for a string.
    syntax = compile(query, { enable_legacy_literals: true });
    checkSyntax(syntax);
  } catch (cause) {
    const { message } = cause as Error;
    const reason = /\bEOF\b/.test(message) ? 'it ends too soon' : message.replace(/^Syntax error: |\.$/gi, '');
    throw new SyntaxError(
      `${JSON.stringify(query)} is not JMESPath: ${reason}. Write it like level == 'error' or fields.size > \`100\`.`,
      {
        cause,
      },
    );
  }
  return (value) => {
    try {
      const result = TreeInterpreter.search(syntax, value as JSONValue);
      return typeof result === 'object' && result ? Object.keys(result).length > 0 : !!result;
    } catch {
      // A function met a field that is missing or of another type.
      return false;
    }
  };
}
