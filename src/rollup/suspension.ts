import type { Function as FunctionNode, Node, TryStatement, YieldExpression } from 'estree';
import { type Editor, type Range, wrap, wrapInside } from './editor.js';
import { rewriteForOf } from './for-of.js';
import { guardBlock, guardLoopHead, isUsing } from './resources.js';
import { afterToken } from './syntax.js';

/** True if this node, apart from its children, suspends the async function `owner`. */
export function suspends(node: Node, owner: FunctionNode): boolean {
  switch (node.type) {
    case 'AwaitExpression':
    case 'YieldExpression':
      return true;
    case 'ForOfStatement':
      return node.await;
    case 'ReturnStatement':
      return Boolean(owner.generator && node.argument);
    case 'VariableDeclaration':
      return node.kind === 'await using';
    default:
      return false;
  }
}

/** Rewrites a node that suspends `owner`, or has a child that does. `path` is its ancestors, the nearest last. */
export function rewriteSuspending(editor: Editor, node: Node, owner: FunctionNode, path: readonly Node[]): void {
  const { text, frame } = editor;
  switch (node.type) {
    case 'AwaitExpression':
      text.appendLeft(node.start + 'await'.length, ` ${frame}.leave(`);
      return wrap(editor, node, `${frame}.resume(`, '))');
    case 'YieldExpression':
      return rewriteYield(editor, node);
    case 'ReturnStatement':
      // A generator awaits what it returns.
      if (owner.generator) wrap(editor, node.argument!, ` ${frame}.leave((`, '))');
      return terminate(editor, node);
    case 'ExpressionStatement':
    case 'ThrowStatement':
      return terminate(editor, node);
    case 'VariableDeclaration':
      if (!isLoopHead(node, path.at(-1)!)) terminate(editor, node);
      return;
    case 'TryStatement':
      return rewriteTry(editor, node);
    case 'ForOfStatement':
      return rewriteForOf(editor, node, withLabels(node, path));
    case 'ForStatement':
      if (isUsing(node.init)) guardLoopHead(editor, node.init, withLabels(node, path));
      return;
    case 'BlockStatement':
      return guardBlock(editor, node, node === owner.body);
  }
}

function rewriteYield(editor: Editor, node: YieldExpression): void {
  const { code, text, frame, features } = editor;
  features.add('offer');
  if (node.delegate) {
    features.add('iterate');
    text.appendLeft(afterToken(code, node.start, '*'), ` ${frame}.iterate(`);
  } else {
    text.appendLeft(node.start + 'yield'.length, ` ${frame}.offer(`);
  }
  wrap(editor, node, `${frame}.resume(`, node.delegate ? ', true))' : '))');
}

/** A rejection skips the `resume` around its `await`, and lands in one of these. */
function rewriteTry(editor: Editor, { block, handler, finalizer }: TryStatement): void {
  const { frame } = editor;
  if (handler?.param && handler.param.type !== 'Identifier') {
    // A pattern runs code before the handler's first statement.
    wrap(editor, block, '{ try ', ` catch (error) { throw ${frame}.resume(error); } }`);
  } else if (handler) {
    wrapInside(editor, handler.body, ` ${frame}.resume();`);
  }
  if (finalizer) wrapInside(editor, finalizer, ` ${frame}.unwind();`);
}

/** The next line could not continue `yield` or `await x++`, but it could continue the `)` that now ends them. */
function terminate({ code, text }: Editor, node: Node): void {
  if (code[node.end - 1] !== ';') text.appendLeft(node.end, ';');
}

function isLoopHead(node: Node, parent: Node): boolean {
  return ('init' in parent && parent.init === node) || ('left' in parent && parent.left === node);
}

function withLabels(node: Node, path: readonly Node[]): Range {
  return path[path.findLastIndex(({ type }) => type !== 'LabeledStatement') + 1] ?? node;
}
