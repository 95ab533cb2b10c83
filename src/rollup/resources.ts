// `using x = y` becomes `const x = y` and a second declaration, of a stand-in that disposes of `x` in context.

import type { BlockStatement, Identifier, Node, VariableDeclaration, VariableDeclarator } from 'estree';
import { type Editor, type Range, thenUnwind, wrapInside } from './editor.js';

export type Using = VariableDeclaration & { kind: 'using' | 'await using' };

export function isUsing(node: Node | null | undefined): node is Using {
  return node?.type === 'VariableDeclaration' && node.kind.endsWith('using');
}

/** Makes the declarator a constant, and returns the statements that must follow it. */
export function guardResource(editor: Editor, node: Using, declarator: VariableDeclarator): string {
  const { text, frame, features } = editor;
  const previous = node.declarations[node.declarations.indexOf(declarator) - 1];
  text.update(previous?.end ?? node.start, declarator.id.start, 'const ');
  features.add('guard');
  const { name } = declarator.id as Identifier;
  const standIn = `${frame}_${declarator.start}`;
  const guard = `${node.kind} ${standIn} = ${frame}.guard(${name});`;
  return node.kind === 'using' ? guard : `${guard} using ${standIn}_ = ${frame}.vacate(${name});`;
}

function guardDeclaration(editor: Editor, node: Using): void {
  for (const declarator of node.declarations) {
    editor.text.appendLeft(declarator.end, `; ${guardResource(editor, node, declarator)}`);
  }
}

export function guardBlock(editor: Editor, block: BlockStatement, isFunctionBody: boolean): void {
  const declarations = block.body.filter(isUsing);
  for (const node of declarations) guardDeclaration(editor, node);
  if (declarations.length && !isFunctionBody) wrapInside(editor, block, ' try {', `${thenUnwind(editor)} `);
}

/** The head of `for (using x = y; ; )` has no room for statements, so the loop's opening goes after them. */
export function guardLoopHead(editor: Editor, node: Using, loop: Range): void {
  guardDeclaration(editor, node);
  editor.text
    .update(loop.start, node.start, 'try { ')
    .appendLeft(node.end, ` ${editor.code.slice(loop.start, node.start)}`)
    .appendLeft(loop.end, ` ${thenUnwind(editor)}`);
}
