// Which function a place in the original source is in. Maps do not say: their `names` are those of single tokens.

import { parser } from '@lezer/javascript';
import { type Call, callAt, classAt, isFunction, type Node } from './calls.js';

export interface FunctionName {
  readonly name: string;
  /** The place is in a function with no name, and `name` is that of the nearest around it. */
  readonly nested: boolean;
}

/** Each takes an offset in the source. */
export interface SourceIndex {
  /** Undefined at the top level. */
  functionAt(offset: number): FunctionName | undefined;
  callAt(offset: number): Call | undefined;
}

const NAME = /^(VariableDefinition|(Private)?PropertyDefinition)$/;
/** What may stand between a function and the name it is given, as in `const pay = useCallback(() => {})`. */
const WRAPPERS = /^(ParenthesizedExpression|BinaryExpression|ConditionalExpression)$/;
const WRAPPING_CALL = /^(React\.)?(useCallback|memo|forwardRef)$/;
const MAX_NAME = 100;

/** Blanks all but the scripts of a Vue, Svelte or HTML file, so that places stay as they were. */
function scriptsOf(markup: string): string {
  let inScript = false;
  const parts = markup.split(/(<script\b[^>]{0,500}>|<\/script>)/).map((part, at) => {
    if (at % 2) inScript = part !== '</script>';
    return inScript && !(at % 2) ? part : ' '.repeat(part.length);
  });
  return parts.join('');
}

/** Parses the source once. */
export function indexSource(source: string, file: string): SourceIndex {
  const isMarkup = /\.(vue|svelte|astro|html)(\?|$)/.test(file);
  const dialect = isMarkup || /\.[cm]?ts(\?|$)/.test(file) ? 'ts' : /\.tsx(\?|$)/.test(file) ? 'ts jsx' : 'jsx';
  const tree = parser.configure({ dialect }).parse(isMarkup ? scriptsOf(source) : source);
  const textOf = (node: Node): string => source.slice(node.from, node.to);

  function ownName(node: Node): string | undefined {
    if (node.name === 'ArrowFunction') return undefined;
    for (let child = node.firstChild; child && child.name !== 'ParamList'; child = child.nextSibling)
      if (NAME.test(child.name) || child.name === 'String') return textOf(child).replace(/^['"]|['"]$/g, '');
    return undefined;
  }

  /** The name of the variable, property or JSX attribute that an expression is the value of. */
  function givenName(node: Node): string | undefined {
    const { parent } = node;
    if (!parent) return undefined;
    if (WRAPPERS.test(parent.name)) return givenName(parent);
    if (parent.name === 'ArgList' && WRAPPING_CALL.test(textOf(parent.parent!.firstChild!)))
      return givenName(parent.parent!);
    if (parent.name === 'Property' || parent.name === 'PropertyDeclaration') return ownName(parent);
    if (parent.name === 'AssignmentExpression')
      return /[\w$#]+$/.exec(textOf(parent.firstChild!).slice(-MAX_NAME))?.[0];
    if (parent.name === 'JSXEscape' && parent.parent?.name === 'JSXAttribute') return textOf(parent.parent.firstChild!);
    if (parent.name !== 'VariableDeclaration') return undefined;
    let before = node.prevSibling;
    while (before && before.name !== 'VariableDefinition') before = before.prevSibling;
    return before ? textOf(before) : undefined;
  }

  function nameOf(node: Node): string | undefined {
    const name = ownName(node) ?? givenName(node);
    const member = node.parent?.name === 'PropertyDeclaration' ? node.parent : node;
    const type = member.parent?.name === 'ClassBody' && member.parent.parent;
    const typeName = type && (ownName(type) ?? givenName(type));
    return name && typeName ? (name === 'constructor' ? typeName : `${typeName}.${name}`) : name;
  }

  function functionAt(offset: number): FunctionName | undefined {
    const type = classAt(tree.resolveInner(offset, 1));
    const typeName = type && (ownName(type) ?? givenName(type));
    if (typeName) return { name: typeName.slice(0, MAX_NAME), nested: false };
    let nested = false;
    for (let node: Node | null = tree.resolveInner(offset, 1); node; node = node.parent) {
      if (!isFunction(node)) continue;
      const name = nameOf(node);
      if (name) return { name: name.slice(0, MAX_NAME), nested };
      nested = true;
    }
    return undefined;
  }

  // A log has the same few places many times.
  const calls = new Map<number, Call | undefined>();
  return {
    functionAt,
    callAt(offset) {
      if (!calls.has(offset)) calls.set(offset, callAt(tree.resolveInner(offset, 1), textOf));
      return calls.get(offset);
    },
  };
}
