// What the call at a place in the original source does with its function's parameters.
// It tells a helper that throws the message it was given from a function that words an error of its own.

import type { parser } from '@lezer/javascript';

export type Node = ReturnType<typeof parser.parse>['topNode'];

export interface Call {
  /** 'error' makes an error. 'super' is a constructor that calls its base class's, in so many words or implicitly. */
  readonly kind: 'error' | 'super' | 'other';
  /** Whether its arguments use a parameter of the function around it, and whether that is plainly a message. */
  readonly passes: 'message' | 'data' | undefined;
  /** The fixed texts among its arguments. */
  readonly texts: readonly string[];
}

const FUNCTIONS = ['FunctionDeclaration', 'FunctionExpression', 'ArrowFunction', 'MethodDeclaration'];
export const isFunction = (node: Node): boolean =>
  FUNCTIONS.includes(node.name) || (node.name === 'Property' && !!node.getChild('ParamList'));

const CALLS = ['CallExpression', 'NewExpression'];
const MESSAGE_NAME = /^(?:msg|why|explanation)$|message$/i;
const BUILT_IN_ERROR = /^(?:Type|Range|Syntax|Reference)?Error$|^DOMException$/;
/** Longer arguments are callbacks or data. */
const MAX_ARGUMENTS = 2000;

function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

/** The node and all inside it, but for the bodies of functions, which run at another time. */
const partsOf = (node: Node): Node[] => [node, ...(node.name === 'Block' ? [] : childrenOf(node).flatMap(partsOf))];

/** The class whose head the node is in. Firefox puts the frame of an implicit constructor there. */
export function classAt(node: Node): Node | undefined {
  const isClass = ({ name }: Node): boolean => name === 'ClassDeclaration' || name === 'ClassExpression';
  const { parent } = node;
  if (!parent || parent.name === 'Script') return undefined;
  const isDeclaration = parent.name === 'ExportDeclaration' || parent.name === 'VariableDeclaration';
  const found = isDeclaration ? childrenOf(parent).find(isClass) : isClass(parent) ? parent : undefined;
  return found?.getChild('extends') && node.name !== 'ClassBody' ? found : undefined;
}

function callAround(start: Node): Node | undefined {
  for (let node: Node | null = start; node && !isFunction(node); node = node.parent) {
    if (CALLS.includes(node.name)) return node;
    if (node.name === 'ThrowStatement') return childrenOf(node).find(({ name }) => CALLS.includes(name));
  }
  return undefined;
}

export function callAt(start: Node, textOf: (node: Node) => string): Call | undefined {
  if (classAt(start)) return { kind: 'super', passes: undefined, texts: [] };
  const call = callAround(start);
  const list = call?.getChild('ArgList');
  if (!call || !list || list.to - list.from > MAX_ARGUMENTS) return undefined;
  let around = call.parent;
  while (around && !isFunction(around)) around = around.parent;
  const definitions = around?.getChild('ParamList');
  const parameters = (definitions ? partsOf(definitions) : [])
    .filter(({ name, parent }) => name === 'VariableDefinition' || parent?.name === 'PatternProperty')
    .map(textOf);
  const locals = around?.getChild('Block')?.getChildren('VariableDeclaration') ?? [];

  /** For a local variable, the expression that it was declared with. */
  function valueOf(node: Node): Node {
    const isIt = (each: Node): boolean => each.name === 'VariableDefinition' && textOf(each) === textOf(node);
    const value = node.name === 'VariableName' && locals.flatMap(childrenOf).find(isIt)?.nextSibling?.nextSibling;
    return value && value.to - value.from <= MAX_ARGUMENTS ? value : node;
  }
  const isParameter = (node: Node): boolean => node.name === 'VariableName' && parameters.includes(textOf(node));

  /** Whether the expression can be a parameter as it stands, as in `text ?? 'failed'` or `String(text)`. */
  function isRelayed(node: Node): boolean {
    const [first, second, ...others] = childrenOf(node);
    if (node.name === 'ConditionalExpression') return others.some(isRelayed);
    if (node.name === 'BinaryExpression') return second?.name === 'LogicOp' && isRelayed(first!);
    if (node.name === 'ParenthesizedExpression') return !!second && isRelayed(second);
    if (node.name === 'CallExpression' && textOf(first!) === 'String') return childrenOf(second!).some(isRelayed);
    return isParameter(node);
  }

  const callee = textOf(childrenOf(call).find(({ name }) => name !== 'new')!);
  const given = childrenOf(list).slice(1, -1).map(valueOf);
  const parts = given.flatMap(partsOf);
  const used = parts.filter(isParameter);
  // `message.id` is a use of data that happens to be called so.
  const isMessage = (node: Node): boolean =>
    MESSAGE_NAME.test(textOf(node)) && node.parent?.name !== 'MemberExpression';
  const isError = /(?:Error|Exception)$/.test(callee) || call.parent?.name === 'ThrowStatement';
  const texts = parts
    .filter(({ name }) => name === 'String' || name === 'TemplateString')
    .flatMap((node) =>
      textOf(node)
        .slice(1, -1)
        .split(/\$\{[^}]*\}|%[sd]/),
    )
    .map((text) => text.replace(/\\(['"`])/g, '$1').trim())
    .filter(Boolean);
  // In `Cannot send ${message}` it is data too, and in `Assertion failed: ${message}` it is not.
  const isWorded = texts.some((text) => /\p{L}[^:\]]*$/u.test(text)) && !given.some(isRelayed);
  const passesMessage =
    (BUILT_IN_ERROR.test(callee) && !!given[0] && isRelayed(given[0])) || (used.some(isMessage) && !isWorded);
  return {
    kind: callee === 'super' ? 'super' : isError ? 'error' : 'other',
    passes: passesMessage ? 'message' : used.length ? 'data' : undefined,
    texts,
  };
}
