import type { Function as FunctionNode, Node } from 'estree';

declare module 'estree' {
  // Both bundlers' parsers add offsets into the source.
  interface BaseNodeWithoutComments {
    start: number;
    end: number;
  }
}

export function isFunction(node: Node): node is FunctionNode {
  return /^(FunctionDeclaration|FunctionExpression|ArrowFunctionExpression)$/.test(node.type);
}

function isNode(value: unknown): value is Node {
  return typeof (value as Partial<Node> | null | undefined)?.type === 'string';
}

/** Found by shape, so that syntax newer than this file is walked too. */
export function childrenOf(node: Node): Node[] {
  return Object.values(node).flat().filter(isNode);
}

/** The offset just after the first `token` from `from` on, where there is nothing but punctuation, words and comments. */
export function afterToken(code: string, from: number, token: '=>' | '*'): number {
  const scanner = /\/\*[^]*?\*\/|\/\/.*|=>|\*/g;
  scanner.lastIndex = from;
  for (let match = scanner.exec(code); match; match = scanner.exec(code)) {
    if (match[0] === token) return scanner.lastIndex;
  }
  throw new SyntaxError(`hindlog: expected ${token} after offset ${from}.`);
}

/** The names that a pattern binds. */
export function boundNames(node: Node | null): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'ObjectPattern':
      return node.properties.flatMap(boundNames);
    case 'ArrayPattern':
      return node.elements.flatMap(boundNames);
    case 'Property':
      return boundNames(node.value);
    case 'AssignmentPattern':
      return boundNames(node.left);
    case 'RestElement':
      return boundNames(node.argument);
    default:
      return [];
  }
}
