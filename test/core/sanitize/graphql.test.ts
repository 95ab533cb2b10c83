import { expect, test } from 'vitest';
import { operationOf } from '../../../src/core/for/capture.ts';

test.each([
  [{ operationName: 'Cart', query: 'query Other { a } query Cart { b }' }, 'Cart'],
  [{ query: 'mutation Pay($to: String = "Ann") { pay }' }, 'Pay'],
  [{ query: '# a comment\nfragment F on A { query }\n  query Cart { ...F }' }, 'Cart'],
  [{ query: '{ me { id } }', operationName: null }, 'me'],
  [{ query: 'query ($id: ID) { order(id: $id) { id } }' }, 'order'],
  [{ operationName: 'Cart', extensions: { persistedQuery: {} } }, 'Cart'],
  [[{ query: 'query A { a }' }, { query: 'query B { b }' }], 'A,B'],
  [{ query: 'query about a rash' }, undefined],
  [{ operationName: 'Rent', amount: 900 }, undefined],
  [{ operationName: 'Ann Lee', variables: {} }, undefined],
  [{ variables: { query: 'query Private { a }' } }, undefined],
])('%j is named %s', (body, name) => {
  expect([operationOf(body), operationOf(JSON.stringify(body))]).toEqual([name, name]);
});

test('text that is no JSON has no name', () => {
  expect(operationOf('"query": {')).toBeUndefined();
});
