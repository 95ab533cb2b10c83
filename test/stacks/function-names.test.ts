import { expect, test } from 'vitest';
import { indexSource } from '../../src/stacks/function-names.ts';

test.each([
  ['a.js', 'function pay() { const f = () => {}; HERE }', 'pay'],
  ['a.js', 'export default async function* pay() { HERE }', 'pay'],
  ['a.js', 'const one = 1, pay = async (id) => HERE', 'pay'],
  ['a.js', 'const pay = function charge() { HERE }', 'charge'],
  ['a.js', 'function pay() { items.map((item) => HERE) }', 'pay', true],
  ['a.js', 'const cart = { pay() { HERE } }', 'pay'],
  ['a.js', 'const cart = { "pay now": () => HERE }', 'pay now'],
  ['a.js', 'button.onclick = () => HERE', 'onclick'],
  ['a.js', 'class Cart { get total() { HERE } }', 'Cart.total'],
  ['a.js', 'class Cart { constructor() { HERE } }', 'Cart'],
  ['a.js', 'class Cart { #pay = () => HERE }', 'Cart.#pay'],
  ['a.js', 'function f() { /}/.test(`${"}"}`) } HERE', undefined],
  ['a.js', 'function Cart() { const pay = useCallback(() => HERE, []) }', 'pay'],
  ['a.jsx', "function Cart() { return <p>it's <b onClick={() => HERE} /></p> }", 'onClick'],
  ['a.ts', 'const pay: Pay<{ a: 1 }> = <T,>(id: T): { b: 2 } => { HERE }', 'pay'],
  ['a.tsx', 'function Cart({ id }: { id: string }): JSX.Element { return <p>{HERE}</p> }', 'Cart'],
  ['a.vue', '<template><p>{</p></template>\n<script setup lang="ts">\nfunction pay(id: 1) { HERE }\n</script>', 'pay'],
])('in %s, %j is in %s', (file, source, name, nested = false) => {
  expect(indexSource(source, file).functionAt(source.indexOf('HERE'))).toEqual(name && { name, nested });
});
