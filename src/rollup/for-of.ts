import type { ForOfStatement } from 'estree';
import { type Editor, type Range, thenUnwind, wrap } from './editor.js';
import { guardResource, isUsing } from './resources.js';

/** Rewrites a `for await`, or a `for of` that suspends. `whole` takes in its labels, which must stay next to it. */
export function rewriteForOf(editor: Editor, node: ForOfStatement, whole: Range): void {
  const { frame, features } = editor;
  const { left, right, body } = node;
  if (isUsing(left) || !node.await) {
    // A rejection in the body closes the iterator before it reaches any `catch`.
    const guard = isUsing(left) ? guardResource(editor, left, left.declarations[0]!) : '';
    wrap(editor, body, `{ try { ${guard}`, ` ${thenUnwind(editor)} }`);
  }
  if (!node.await) return;
  features.add('iterate');
  wrap(editor, right, ` ${frame}.iterate((`, '))');
  resumeEachTurn(editor, node);
  wrap(editor, whole, 'try { ', ` ${thenUnwind(editor)}`);
}

function resumeEachTurn(editor: Editor, { left, body }: ForOfStatement): void {
  const { text, frame } = editor;
  const open = `{ ${frame}.resume(); `;
  const declares = left.type === 'VariableDeclaration';
  if ((declares ? left.declarations[0]!.id : left).type === 'Identifier') {
    wrap(editor, body, open, ' }');
    return;
  }
  // Defaults, getters and setters run code, so the binding moves to where the frame has resumed.
  wrap(editor, left, declares ? open : `${open}(`, ` = ${frame}.item${declares ? '' : ')'}; `);
  text.appendLeft(left.start, `${frame}.item `).move(left.start, left.end, body.start).appendLeft(body.end, ' }');
}
