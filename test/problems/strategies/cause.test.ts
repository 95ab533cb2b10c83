import { breadcrumb, chrome, firefox, groups, safari, thrown, visit } from '../cases.ts';

const wrap = (inner, text = 'Error: Saving failed') => ({
  ...inner,
  error: thrown(text, { cause: inner.error }).error,
});
const quote = (inner) => wrap(inner, `Error: Saving failed with ${inner.error.message}`);
const missing = () => [
  chrome("TypeError: Cannot read properties of undefined (reading 'name')", ['a@10']),
  firefox('TypeError: can\'t access property "name", e.author is undefined', ['a@8']),
  safari("TypeError: undefined is not an object (evaluating 'e.author.name')", ['a@8']),
];
const offline = () => [chrome('TypeError: Failed to fetch', ['sendDraft@70']), safari('TypeError: Load failed')];

groups({
  'one wrapper with several causes': [
    missing().map((inner) => wrap(inner)),
    offline().map((inner) => wrap(inner)),
    [1, 2].map((id) => wrap(thrown(`Error: Draft ${id} is locked`))),
    [wrap(thrown('Error: HTTP 401'))],
    [wrap(thrown('Error: HTTP 500'))],
    [thrown('Error: Saving failed', { cause: 'the disk is full' })],
    ['Error: Saving failed', thrown('Error: Saving failed', { cause: { draft: 7 } })],
  ],
  'two wrappers with one cause': ['Error: Saving failed', 'Error: Printing failed'].map((text) =>
    missing().map((inner) => wrap(inner, text)),
  ),
  'a wrapper that quotes its cause': [missing().map(quote)],
  'the cause of a cause': [missing().map((inner) => wrap(wrap(inner))), offline().map((inner) => wrap(wrap(inner)))],
  'causes from two functions': ['readDraft', 'readTags'].map((name) => [wrap(chrome('Error: no data', [`${name}@5`]))]),
  'a name in the wrapper or in the cause': [
    ['ann', 'bo'].map((name) =>
      wrap(thrown(`Error: user ${name} has no plan`), `Error: cannot bill ${name} this month`),
    ),
  ],
  'a request as the cause': ['GET /a', 'GET /b'].map((request) =>
    offline().map((inner) => visit(breadcrumb(request, 'network error'), wrap(inner))),
  ),
});
